"""A scenario: a trolley, its work, and how it is charged. Flat, dotted keys describe one."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

from twin.errors import InputError, unknown
from twin.machines import trolley
from twin.machines.trolley.parameters import TrolleyParameters
from twin.machines.trolley.physics import DESIGN_DUTY, Physics
from twin.parameters import Parameters, parameter

MACHINE = trolley.MACHINE
WORK = ("duty", "jobs", "profile")

_OVERTIME_SHARE, _LEAST_OVERTIME_S = 0.05, 300.0  # if none is given


@dataclass(frozen=True)
class General(Parameters):
    shift_h: float = parameter(8, "Shift", low=0.01, high=1000)
    overtime_min: float | None = parameter(None, "Overtime allowed", low=0, high=6000)
    start_charge_pct: float = parameter(100, "Charge at the start", low=0, high=100)
    runs: int = parameter(100, "Random runs", shape="whole", low=1, high=100_000)
    seed: int = parameter(0, "Seed", shape="whole", low=0)
    shifts_per_year: float = parameter(250, "Shifts a year", high=10_000)


@dataclass(frozen=True)
class Duty(Parameters):
    """Shares of time at the design powers. The rest is standby."""

    lift: float = parameter(DESIGN_DUTY["lift"][0], "Share lifting", low=0, high=1)
    drive: float = parameter(DESIGN_DUTY["drive"][0], "Share driving", low=0, high=1)
    slew: float = parameter(DESIGN_DUTY["slew"][0], "Share slewing", low=0, high=1)

    @property
    def busy(self) -> float:
        return round(self.lift + self.drive + self.slew, 9)

    def validate(self) -> None:
        if self.busy > 1:
            raise InputError(
                f"lift, duty.drive and duty.slew add up to {self.busy:g}. They may add up to 1 at most."
            )


@dataclass(frozen=True)
class Jobs(Parameters):
    """A job: drive loaded, lift, slew, lower, and drive back empty. Each range is drawn from evenly."""

    per_hour: float = parameter(10, "Jobs an hour, each", high=3600)
    load_kg: tuple[float, float] = parameter((2000, 8000), "Load", shape="range", low=0)
    distance_m: tuple[float, float] = parameter(
        (60, 60), "Distance, each way", shape="range", low=0, high=100_000
    )
    lift_height_mm: tuple[float, float] = parameter((800, 800), "Lift height", shape="range", low=0)
    slew_deg: tuple[float, float] = parameter((90, 90), "Slewing angle", shape="range", low=0, high=360)


@dataclass(frozen=True)
class Profile(Parameters):
    current_a: float | None = parameter(None, "Constant current", high=100_000)
    scale: float = parameter(1, "Times the current", high=100)


@dataclass(frozen=True)
class Charging(Parameters):
    breaks_at_h: tuple[float, ...] = parameter((), "Breaks start at", shape="list", low=0)
    break_min: float = parameter(30, "Each lasts", high=60_000)
    current_a: float | None = parameter(None, "Charger current", high=100_000)
    chargers: int = parameter(1, "Chargers", shape="whole", low=0, high=1000)
    spare_batteries: int = parameter(0, "Spare batteries", shape="whole", low=0, high=1000)
    swap_min: float = parameter(10, "A swap takes", low=0, high=600)


@dataclass(frozen=True)
class Fleet(Parameters):
    trolleys: int = parameter(1, "Trolleys", shape="whole", low=1, high=200)
    gate_closures_per_hour: float = parameter(0, "Gate closures an hour", low=0, high=120)
    gate_closed_s: float = parameter(60, "Each lasts", high=3600)


SECTIONS: dict[str, Parameters] = {
    "": General(),
    "duty": Duty(),
    "jobs": Jobs(),
    "profile": Profile(),
    "charging": Charging(),
    "fleet": Fleet(),
}

KEYS = {each.name: each for each in MACHINE.defaults.listed()} | {
    f"{name}.{each.name}".lstrip("."): each for name, section in SECTIONS.items() for each in section.listed()
}
"""Every key of a scenario, with its default."""


class Stretch(NamedTuple):
    """Part of a recorded day."""

    duration_s: float
    current_a: float
    voltage_v: float | None
    mode: str | None


@dataclass(frozen=True)
class Scenario:
    settings: dict[str, Any]  # as read, and only those that were given
    work: str  # one of WORK
    p: TrolleyParameters
    general: General
    duty: Duty
    jobs: Jobs
    profile: Profile
    charging: Charging
    fleet: Fleet
    recorded: tuple[Stretch, ...] = ()

    @classmethod
    def of(cls, settings: Mapping[str, object], recorded: tuple[Stretch, ...] = ()) -> Self:
        """Raises InputError, naming the key."""
        given: dict[str, dict[str, object]] = {name: {} for name in (*SECTIONS, "parameters")}
        for key, raw in settings.items():
            key = key.removeprefix("parameters.")
            if key not in KEYS:
                raise InputError(unknown("key", key, KEYS))
            section, _, name = key.rpartition(".")
            given[section or ("" if hasattr(General, key) else "parameters")][name] = raw
        p = MACHINE.defaults.changed(given.pop("parameters"))
        sections: dict[str, Any] = {}
        read = p.settings()
        for name, values in given.items():
            try:
                sections[name] = SECTIONS[name].changed(values)
            except InputError as error:
                raise InputError(f"{name}.{error}".lstrip(".")) from None
            read |= {f"{name}.{key}".lstrip("."): value for key, value in sections[name].settings().items()}

        works = [name for name in WORK if given[name] or (name == "profile" and recorded)]
        if len(works) > 1:
            raise InputError(f"the work is given as both {works[0]} and {works[1]}. Keep one of them.")
        scenario = cls(read, works[0] if works else "duty", p, *sections.values(), recorded)  # type: ignore[call-arg]
        scenario._validate()
        return scenario

    def document(self) -> dict[str, Any]:
        """As a scenario file holds it. The work is written out whole."""
        work = {each.name: each.value for each in getattr(self, self.work).listed() if each.value is not None}
        work |= {
            name: each[0] for name, each in work.items() if isinstance(each, tuple) and each[0] == each[1]
        }
        document: dict[str, Any] = {"shift_h": self.general.shift_h, **self.general.settings()}
        tables = {
            "parameters": self.p.settings(),
            self.work: work,
            "charging": self.charging.settings(),
            "fleet": self.fleet.settings(),
        }
        return document | {name: table for name, table in tables.items() if table}

    @property
    def shift_s(self) -> float:
        return 3600 * self.general.shift_h

    @property
    def overtime_s(self) -> float:
        """How long after the shift its work may end."""
        given_min = self.general.overtime_min
        return max(_OVERTIME_SHARE * self.shift_s, _LEAST_OVERTIME_S) if given_min is None else 60 * given_min

    @property
    def breaks_s(self) -> list[tuple[float, float]]:
        """Start and end, in order. Those that touch are one, and none outlasts the shift."""
        breaks: list[tuple[float, float]] = []
        for start_s in sorted(3600 * each for each in self.charging.breaks_at_h):
            end_s = min(start_s + 60 * self.charging.break_min, self.shift_s)
            breaks.append((breaks.pop()[0] if breaks and start_s <= breaks[-1][1] else start_s, end_s))
        return breaks

    @property
    def working_s(self) -> float:
        return self.shift_s - sum(end_s - start_s for start_s, end_s in self.breaks_s)

    @property
    def runs(self) -> int:
        """One is enough where nothing is left to chance."""
        jobs = self.jobs
        varies = any(
            low < high for low, high in (jobs.load_kg, jobs.distance_m, jobs.lift_height_mm, jobs.slew_deg)
        )
        return (
            self.general.runs if self.work == "jobs" and (varies or self.fleet.gate_closures_per_hour) else 1
        )

    def _validate(self) -> None:
        if self.work == "profile" and (self.profile.current_a is None) == (not self.recorded):
            raise InputError("give either profile.current_a or profile.log.")
        if self.fleet.gate_closures_per_hour and self.work != "jobs":
            raise InputError("fleet.gate_closures_per_hour holds up jobs. Give the work as [jobs].")
        if any(each >= self.general.shift_h for each in self.charging.breaks_at_h) or self.working_s <= 0:
            raise InputError("charging.breaks_at_h must lie within shift_h, and leave time for work.")
        if self.work != "jobs":
            return
        lift, load_kg, height_mm = Physics(self.p).lift, self.jobs.load_kg[1], self.jobs.lift_height_mm[1]
        if height_mm > lift.top_mm + 0.5:
            raise InputError(f"jobs.lift_height_mm is {height_mm:g}, and the lift reaches {lift.top_mm:.0f}.")
        if height_mm and load_kg > (most_kg := lift.load_kg(self.p.relief_bar, 0)):
            raise InputError(
                f"jobs.load_kg is {load_kg:g}, which the lift cannot raise: "
                f"its relief valve opens at {most_kg:.0f} kg."
            )
