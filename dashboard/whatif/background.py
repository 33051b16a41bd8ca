"""Runs the page's studies off the request threads, and remembers the latest."""

import logging
import threading
from typing import Any

from dashboard.plots import Chart, Line, chart_of
from streams.store.thinning import Series, thin
from streams.studies import Workers, size_of, summary
from twin.errors import InputError
from twin.signals import Number
from twin.whatif.duty_map import DutyMap, duty_map
from twin.whatif.scenario import Scenario
from twin.whatif.shift import run_shift
from twin.whatif.study import Study, study

_MOST_RUNNING, _MOST_KEPT = 3, 40
_MOST_CORES = 4  # each costs memory, and the monitor needs one
_CHART_POINTS = 500

log = logging.getLogger(__name__)


class _Cancelled(Exception):
    pass


class Job:
    """One study. The answer comes first, and the map after it."""

    def __init__(self, scenario: Scenario) -> None:
        """Raises InputError if it is too large."""
        self.scenario, self._steps = scenario, size_of([scenario])
        self.progress = 0.0
        self.result: dict[str, Any] | None = None
        self.charts: list[Chart] = []
        self.map: DutyMap | None = None
        self.problem = ""
        self.answered, self.cancelled = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._run, name="what-if", daemon=True)
        self._thread.start()

    @property
    def running(self) -> bool:
        return self._thread.is_alive() and not self.cancelled.is_set()

    def _run(self) -> None:
        workers = Workers(self._steps, self._report, _MOST_CORES)
        try:
            found = study(self.scenario, workers)
            self.charts, self.result = _charts(found), summary(found)
            self.answered.set()
            # It is several studies' worth of work.
            self.map = duty_map(
                self.scenario, found.required_capacity_ah, Workers(8 * self._steps, self._report, _MOST_CORES)
            )
        except _Cancelled:
            pass
        except Exception as error:
            log.exception("A what-if study failed")
            self.problem = f"The study failed: {type(error).__name__}. The server's log has the details."
        finally:
            self.answered.set()

    def _report(self, done: int) -> None:
        if self.cancelled.is_set():
            raise _Cancelled
        self.progress = min(1.0, done / (2 * self.scenario.runs))


class Background:
    def __init__(self) -> None:
        self._jobs: dict[str, Job] = {}
        self._lock = threading.Lock()

    def find(self, scenario: Scenario) -> Job | None:
        return self._jobs.get(_key(scenario))

    def start(self, scenario: Scenario) -> Job:
        """Raises InputError if it is too large, or too many are running."""
        with self._lock:
            if (job := self.find(scenario)) and (job.running or job.map):
                return job
            if (
                len([each for each in self._jobs.values() if each.running and not each.result])
                >= _MOST_RUNNING
            ):
                raise InputError(f"{_MOST_RUNNING} studies are running. Wait for one, or cancel it.")
            self._jobs[_key(scenario)] = job = Job(scenario)
            for key in [key for key, each in self._jobs.items() if not each.running][:-_MOST_KEPT]:
                del self._jobs[key]
            return job

    def running(self) -> list[Job]:
        with self._lock:
            return [job for job in self._jobs.values() if job.running and not job.result]

    def cancel_all(self) -> None:
        for job in list(self._jobs.values()):
            job.cancelled.set()


def _key(scenario: Scenario) -> str:
    return repr(sorted(scenario.settings.items()))


def _charts(found: Study) -> list[Chart]:
    """Charge and voltage through the run of middling demand."""
    moments = run_shift(found.scenario, found.by_demand()[len(found.runs) // 2], record=True).moments
    if len(moments) < 2:
        return []
    ends = [(each.start_s + each.step.duration_s) / 3600 for each in moments]
    battery, time = moments[0].after.battery, Number("time_h", "Time into the shift")
    panels = (
        (
            Number("charge_pct", "Charge"),
            [100 * each.after.charge for each in moments],
            100 * battery.least_charge,
        ),
        (Number("voltage_v", "Voltage"), [each.after.voltage_v for each in moments], battery.cut_off_v),
    )
    return [
        chart_of(
            time,
            signal,
            [Line("", "first", list(zip(*thin(Series(ends, values), _CHART_POINTS), strict=True)))],
            [limit],
        )
        for signal, values, limit in panels
    ]
