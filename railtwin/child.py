"""The monitor as a child process. It ends when its parent does, however that happens.

The parent holds the child's standard input open, and closing it is the order to stop.
"""

import logging
import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

_RESTART_AFTER_S = 2.0
_PATIENCE_S = 5.0

log = logging.getLogger("railtwin")


class MonitorProcess:
    def __init__(self, plant: Path, share: str) -> None:
        # -P keeps a user's own dashboard.py or risk.py in the working folder from shadowing ours.
        self._command = [sys.executable, "-P", "-m", "railtwin.child", str(plant.resolve()), share]
        self._start()

    def keep_alive(self) -> None:
        status = self._process.poll()
        if status is not None and time.monotonic() - self._started > _RESTART_AFTER_S:
            log.error("The monitor ended with status %s. Starting it again.", status)
            self.close()
            self._start()

    def close(self) -> None:
        try:
            self._process.communicate(timeout=_PATIENCE_S)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()

    def _start(self) -> None:
        self._process = subprocess.Popen(self._command, stdin=subprocess.PIPE)
        self._started = time.monotonic()


def _main(plant: Path, share: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # until the imports are done; the parent hears Ctrl-C too

    from railtwin.monitoring import run_monitor
    from railtwin.plant_file import PlantFile
    from railtwin.process import start_logging, stop_signals
    from twin.errors import InputError

    start_logging()
    with stop_signals() as stop:

        def stop_with_parent() -> None:
            os.read(sys.stdin.fileno(), 1)
            stop.set()

        threading.Thread(target=stop_with_parent, daemon=True).start()
        try:
            run_monitor(PlantFile(plant), stop, share)
        except InputError as error:
            sys.exit(f"railtwin: {error}")


if __name__ == "__main__":
    _main(Path(sys.argv[1]), sys.argv[2])
