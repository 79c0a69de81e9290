"""Executing a notebook with papermill, and rendering it as a page that needs no network."""

import os
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from jupyter_client.manager import KernelManager

from .._errors import JobError
from .._files import write_text
from .pages import render

_MAX_SOCKET_FOLDER = 60


class _ThisPython(KernelSpecManager):
    """Always this interpreter, whatever kernels the user has installed."""

    def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
        launch = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
        return KernelSpec(argv=[*launch, "--HistoryManager.enabled=False"], language="python")


def execute(template: Path, output: Path, parameters: dict[str, Any]) -> None:
    """Write the executed notebook to `output`, and its page beside it."""
    # Sockets in a private folder cannot collide as ports do, but their paths must be short.
    parent = None if len(tempfile.gettempdir()) < _MAX_SOCKET_FOLDER else "/tmp"
    with tempfile.TemporaryDirectory(dir=parent) as folder, ThreadPoolExecutor(1) as pool:
        os.environ |= {"IPYTHONDIR": folder, "JUPYTER_RUNTIME_DIR": folder, "MPLBACKEND": "agg"}
        manager = KernelManager(
            kernel_spec_manager=_ThisPython(),
            transport="ipc",
            ip=f"{folder}/kernel",
            connection_file=f"{folder}/kernel.json",
            client_class="jupyter_client.asynchronous.AsyncKernelClient",
        )
        manager.start_kernel()
        exporter = pool.submit(_exporter)  # Loads while the kernel works.
        try:
            notebook = papermill.execute_notebook(
                template, None, parameters, kernel_name="python3", progress_bar=False, km=manager
            )
        except papermill.PapermillExecutionError as error:
            raise JobError(
                f"{output}: cell {error.exec_count}: {error.ename}: {error.evalue}"
            ) from None
        finally:
            manager.shutdown_kernel(now=True)
        notebook.metadata.papermill["input_path"] = template.name
        body, _ = exporter.result().from_notebook_node(notebook)
    write_text(output, nbformat.writes(notebook))
    write_text(output.with_suffix(".html"), render("notebook.html", title=output.stem, body=body))


def _exporter() -> Any:
    from nbconvert import HTMLExporter

    # The other templates fetch MathJax and require.js.
    return HTMLExporter(
        template_name="basic",
        exclude_input_prompt=True,
        exclude_output_prompt=True,
        exclude_anchor_links=True,
    )
