"""Handing a command to a process that has its libraries loaded already.

As a program, `handover.py SOCKET ARGUMENTS…` does what `python ARGUMENTS…` does, but in a fork of
the job server at SOCKET. It starts once for each job, so it imports only the standard library.
"""

import json
import os
import signal
import socket
import sys
from collections.abc import Mapping, Sequence

STARTED = b"+"
"""The server's first reply. Its second is the job's exit status, as one byte."""

_LENGTH_BYTES = 8
_MAX_FILES = 8
_SECONDS_BETWEEN_LOOKS = 1.0


def send(
    connection: socket.socket,
    arguments: Sequence[str],
    folder: str,
    environment: Mapping[str, str],
    files: Sequence[int],
) -> None:
    """Send all that a new process would inherit."""
    body = json.dumps([list(arguments), folder, dict(environment)]).encode()
    socket.send_fds(connection, [len(body).to_bytes(_LENGTH_BYTES)], files)
    connection.sendall(body)


def adopt(connection: socket.socket) -> tuple[list[str], list[int]]:
    """Move to the folder and environment that were sent; return the arguments and open files."""
    length, files, _, _ = socket.recv_fds(connection, _LENGTH_BYTES, _MAX_FILES)
    if not length:
        raise EOFError("the sender has gone")
    with connection.makefile("rb") as stream:
        arguments, folder, environment = json.loads(stream.read(int.from_bytes(length)))
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    return arguments, files


def _is_started(connection: socket.socket, server: str, arguments: list[str]) -> bool:
    try:
        connection.connect(server)
        send(connection, arguments, os.path.abspath(os.curdir), os.environ, files=[1, 2])  # noqa: PTH100
        return connection.recv(1) == STARTED
    except OSError:
        return False


def _exit_status(connection: socket.socket, parent: int) -> int:
    """Wait for the job, but not beyond our parent's end: hanging up stops the job."""
    connection.settimeout(_SECONDS_BETWEEN_LOOKS)
    while os.getppid() == parent:
        try:
            reply = connection.recv(1)
        except TimeoutError:
            continue
        return reply[0] if reply else 1
    return 1


def main(server: str, *words: str) -> int:
    arguments, parent = list(words), os.getppid()
    with socket.socket(socket.AF_UNIX) as connection:
        if _is_started(connection, server, arguments):
            # Ctrl-C reaches the job itself, which may have files to tidy away.
            signal.signal(signal.SIGINT, signal.SIG_IGN)
            return _exit_status(connection, parent)
    # The server only saves time, so the job goes on without it.
    os.execv(sys.executable, [sys.executable, *arguments])


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
