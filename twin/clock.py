"""A SimPy environment that runs on telemetry time, with named timeouts that can be saved as plain data."""

from collections.abc import Callable

import simpy

_TICKS_PER_S = 1_000_000  # whole microseconds, so that "6 s after" is exact


class Clock:
    """Calls `ring(name, due)` for each timeout, in order, as time is moved on.

    `due` is the whole state: a clock built from a copy of it carries on where this one was.
    """

    def __init__(self, due: dict[str, float], ring: Callable[[str, float], None]) -> None:
        self.due = due
        self._ring = ring
        self._rebuild()

    def start(self, name: str, due: float) -> None:
        """Start a timeout, unless one of that name is running."""
        if name in self.due:
            return
        self.due[name] = due
        if _ticks(due) < self._env.now:
            self._rebuild()  # time ran on through a silence, and samples from within it have now come
        else:
            self._schedule(name, due)

    def cancel(self, name: str) -> None:
        self.due.pop(name, None)

    def run_before(self, ts: float) -> None:
        self._run(_ticks(ts) - 1)

    def run_through(self, ts: float) -> None:
        self._run(_ticks(ts))

    def _run(self, last_tick: int) -> None:
        while self._env.peek() <= last_tick:
            self._env.step()

    def _rebuild(self) -> None:
        self._env = simpy.Environment(min(map(_ticks, self.due.values()), default=0))
        for name, due in self.due.items():
            self._schedule(name, due)

    def _schedule(self, name: str, due: float) -> None:
        def expire(_: simpy.Event) -> None:
            if self.due.get(name) == due:  # else it was cancelled
                del self.due[name]
                self._ring(name, due)

        self._env.timeout(_ticks(due) - self._env.now).callbacks.append(expire)


def _ticks(ts: float) -> int:
    return round(ts * _TICKS_PER_S)
