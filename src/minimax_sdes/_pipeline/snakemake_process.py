"""Snakemake, in a process that starts loading while the launcher still reads the study."""

import gc
import os
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, NoReturn, Self

from . import handover

QUIET_VARIABLE = "MINIMAX_SDES_QUIET"
"""Set where our logger has the terminal, so that jobs write to their logs alone."""

_VERBOSE, _LOCAL = "verbose", "local"
_DRY_RUN = b"n"
_SAME_INTERRUPT_SECONDS = 2.0
"""One Ctrl-C arrives twice: from the terminal, and passed on by the launcher."""


class Snakemake:
    """The launcher's side. It serves for one run, and leaving its context ends the process."""

    def __init__(self, *, verbose: bool, is_local: bool) -> None:
        self.options = {"verbose": verbose, "is_local": is_local}
        self.was_dry_run = False
        self._connection, theirs = socket.socketpair()
        flags = [_VERBOSE] * verbose + [_LOCAL] * is_local
        with theirs:
            command = [sys.executable, "-P", "-m", __name__, str(theirs.fileno()), *flags]
            self._process = subprocess.Popen(command, pass_fds=[theirs.fileno()])

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._process.kill()
        self._process.wait()
        self._connection.close()

    def run(
        self, arguments: Sequence[str], folder: Path, environment: Mapping[str, str], lock: IO[str]
    ) -> int:
        """The exit status. Snakemake shares the lock, in case the launcher alone is killed."""
        handover.send(
            self._connection, arguments, str(folder.absolute()), environment, [lock.fileno()]
        )
        try:
            status = self._process.wait()
        except KeyboardInterrupt:
            self._interrupt()
            raise
        with suppress(ConnectionError):
            self.was_dry_run = self._connection.recv(1) == _DRY_RUN
        return status

    def _interrupt(self) -> None:
        """Wait however often the user insists, since Snakemake has a cluster's jobs to cancel."""
        while self._process.poll() is None:
            with suppress(KeyboardInterrupt):
                self._process.send_signal(signal.SIGINT)
                self._process.wait()


def _main(connection: socket.socket, flags: Sequence[str]) -> NoReturn:
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Nothing has begun, so there is nothing to undo.
    if _LOCAL in flags:
        _skip_executor_plugins()
    gc.disable()  # Loading makes many objects, and no garbage.
    from snakemake import cli

    gc.freeze()
    gc.enable()
    try:
        arguments, _ = handover.adopt(connection)
    except EOFError:
        os._exit(1)
    _handle_interrupts()
    sys.argv = ["snakemake", *arguments]
    succeeded = False
    try:
        parser, options = cli.parse_args(arguments)
        if options.dryrun:
            connection.sendall(_DRY_RUN)
        elif _VERBOSE not in flags and not _asks_for_output(options):
            _use_our_logger(options)
        succeeded = cli.args_to_api(options, parser)
    except KeyboardInterrupt:
        pass
    except Exception as error:
        cli.print_exception(error)
    sys.stdout.flush()
    sys.stderr.flush()
    # Snakemake's scheduler leaves a timer behind, for which a usual exit would wait a second.
    os._exit(0 if succeeded else 1)


def _skip_executor_plugins() -> None:
    """Snakemake loads all that are installed, and Slurm's takes a third of its time to start."""
    from snakemake_interface_executor_plugins.registry import ExecutorPluginRegistry

    ExecutorPluginRegistry.module_prefix = "no package has this prefix"


def _asks_for_output(options: Any) -> bool:
    return bool(options.logger or options.verbose or options.printshellcmds or options.debug_dag)


def _use_our_logger(options: Any) -> None:
    from snakemake_interface_logger_plugins.registry import LoggerPluginRegistry

    from . import terminal

    LoggerPluginRegistry().register_plugin("minimax-sdes", terminal)
    options.logger = ["minimax-sdes"]
    os.environ[QUIET_VARIABLE] = "1"


def _handle_interrupts() -> None:
    """Ctrl-C, and a closed terminal, interrupt once."""
    from .terminal import INTERRUPTED

    last = -_SAME_INTERRUPT_SECONDS

    def interrupt(*_: object) -> None:
        nonlocal last
        if time.monotonic() - last >= _SAME_INTERRUPT_SECONDS:
            last = time.monotonic()
            INTERRUPTED.set()
            raise KeyboardInterrupt

    signal.signal(signal.SIGINT, interrupt)
    if signal.getsignal(signal.SIGHUP) == signal.SIG_DFL:  # `nohup` has it ignored.
        signal.signal(signal.SIGHUP, interrupt)


if __name__ == "__main__":
    _main(socket.socket(fileno=int(sys.argv[1])), sys.argv[2:])
