"""What a long-running railtwin process needs: a way to stop, its ports, and a log."""

import errno
import logging
import os
import signal
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from twin.errors import InputError


@contextmanager
def stop_signals() -> Iterator[threading.Event]:
    """An event that Ctrl-C and SIGTERM set."""
    stop = threading.Event()
    numbers = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()

    def handle(*_: object) -> None:
        # The handler may interrupt `stop.wait` while that holds the event's lock, so another thread sets it.
        threading.Thread(target=stop.set).start()

    before = {number: signal.signal(number, handle) for number in numbers}
    try:
        yield stop
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def listen(host: str, port: int, purpose: str, remedy: str) -> socket.socket:
    """Raises InputError, naming the port, if it cannot be had."""
    sock = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET)
    if os.name == "posix":
        sock.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    try:
        sock.bind((host, port))
        sock.listen(128)
    except OSError as error:
        sock.close()
        why = "is in use" if error.errno == errno.EADDRINUSE else f"cannot be opened ({error.strerror})"
        raise InputError(f"port {port} on {host}, for {purpose}, {why}. {remedy}") from None
    return sock


def start_logging() -> None:
    logging.basicConfig(format="%(asctime)s %(levelname)-7s %(message)s", datefmt="%H:%M:%S")
    for package in ("railtwin", "dashboard", "streams"):
        logging.getLogger(package).setLevel(logging.INFO)
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
