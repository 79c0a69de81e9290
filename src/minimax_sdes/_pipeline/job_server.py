"""Servers that load libraries once, and fork for each local job.

Most jobs work for less time than their imports take. Each is still a process of its own, started
by Snakemake, and gives the same result where there is no server, as on a cluster's nodes.
"""

import gc
import os
import runpy
import select
import signal
import socket
import subprocess
import sys
import threading
import traceback
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, NoReturn

from .._files import socket_folder
from . import handover
from .jobs import JOB_ENVIRONMENT, SERVERS_VARIABLE
from .preload import PRELOADS

_KILLED_BY_SIGNAL = 128
"""As in a shell, the exit status of a killed job is this plus the signal's number."""


@contextmanager
def job_servers(folder: Path, environment: Mapping[str, str]) -> Iterator[dict[str, str]]:
    """Start the servers in `folder`, and yield the variables by which jobs find them."""
    if sys.platform != "linux":  # Elsewhere, the system's own libraries do not survive a fork.
        yield {}
        return
    with socket_folder() as sockets, ExitStack() as servers:
        for name in PRELOADS:
            servers.enter_context(_server(sockets / name, folder, environment))
        yield {SERVERS_VARIABLE: str(sockets)}


@contextmanager
def _server(address: Path, folder: Path, environment: Mapping[str, str]) -> Iterator[None]:
    # The socket exists before the server does, so early jobs wait in its queue.
    with socket.socket(socket.AF_UNIX) as listener:
        listener.bind(str(address))
        listener.listen(socket.SOMAXCONN)
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, str(listener.fileno())],
            cwd=folder,
            env={**environment, **JOB_ENVIRONMENT},
            pass_fds=[listener.fileno()],
            stdin=subprocess.PIPE,
            # A fault in loading shows again in the job that meets it, and so in that job's log.
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
    with process:
        try:
            yield
        finally:
            process.kill()


def _serve(listener: socket.socket) -> None:
    """Fork for each request, until the launcher's end closes our standard input."""
    address = Path(listener.getsockname())
    # Looking for garbage among the libraries' objects would slow both loading and every job.
    gc.disable()
    PRELOADS[address.name]()
    gc.freeze()
    gc.enable()
    signal.signal(signal.SIGCHLD, _collect_children)
    while sys.stdin not in select.select([listener, sys.stdin], [], [])[0]:
        connection, _ = listener.accept()
        with connection:
            if os.fork() == 0:
                try:
                    listener.close()
                    _supervise(connection, address.parent)
                finally:
                    os._exit(0)


def _collect_children(*_: Any) -> None:
    with suppress(ChildProcessError):
        while os.waitpid(-1, os.WNOHANG)[0]:
            pass


def _supervise(connection: socket.socket, sockets: Path) -> None:
    """Run one job in a further fork, so that even its crash can be reported."""
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    arguments, (output, errors) = handover.adopt(connection)
    os.environ[SERVERS_VARIABLE] = str(sockets)
    for opened, standard in ((os.open(os.devnull, os.O_RDONLY), 0), (output, 1), (errors, 2)):
        os.dup2(opened, standard)
        os.close(opened)
    connection.sendall(handover.STARTED)
    if (job := os.fork()) == 0:
        connection.close()
        _run_as_python(arguments)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_kill_on_hang_up, args=(connection, job), daemon=True).start()
    status = os.waitstatus_to_exitcode(os.waitpid(job, 0)[1])
    if status < 0:
        hint = "; did it run out of memory?" if status == -signal.SIGKILL else ""
        with suppress(OSError):
            print(f"The job was ended by {signal.Signals(-status).name}{hint}", file=sys.stderr)
        status = _KILLED_BY_SIGNAL - status
    connection.sendall(bytes([status]))


def _kill_on_hang_up(connection: socket.socket, job: int) -> None:
    with suppress(OSError):
        connection.recv(1)
        os.kill(job, signal.SIGKILL)


def _run_as_python(arguments: list[str]) -> NoReturn:
    """Do what `python SCRIPT …` or `python -m MODULE …` would."""
    status = 1
    try:
        if arguments[0] == "-m":
            sys.argv = arguments[1:]
            runpy.run_module(arguments[1], run_name="__main__", alter_sys=True)
        else:
            sys.argv = arguments
            runpy.run_path(arguments[0], run_name="__main__")
        status = 0
    except SystemExit as stop:
        status = stop.code if isinstance(stop.code, int) else int(stop.code is not None)
    except BaseException:
        traceback.print_exc()
    finally:
        with suppress(OSError):
            sys.stdout.flush()
            sys.stderr.flush()
        os._exit(status)


if __name__ == "__main__":
    _serve(socket.socket(fileno=int(sys.argv[1])))
