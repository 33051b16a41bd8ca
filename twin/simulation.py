"""What every machine's simulator shares: a SimPy environment, faults, and sampling."""

import math
import random
from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Iterator, Sequence
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

import simpy

from twin.errors import InputError, unknown
from twin.parameters import Parameters
from twin.signals import Values

P = TypeVar("P", bound=Parameters)
Process = Generator[simpy.Event, Any, None]

GRADUAL_S = 1800.0
"""How long wear takes to grow to its full strength."""

TIME_LAPSE = 30.0
"""How much faster slow effects, such as heating, run while a fault is on show."""


class Fault(NamedTuple):
    name: str
    label: str
    effect: str  # what an onlooker will see
    grows_over_s: float = 0.0


class Scene(NamedTuple):
    """A fault in the demo's opening history. With no end, it is still there when the demo opens."""

    fault: str
    starts_s_ago: float
    ends_s_ago: float | None = None


class Exhibit(NamedTuple):
    """An asset in the demo plant."""

    id: str
    name: str
    settings: dict[str, float | str]
    scenes: Sequence[Scene] = ()
    seed: int = 0


class Simulation(ABC, Generic[P]):
    """A machine at work. A subclass starts its SimPy processes, and says how to step and read it.

    The work and the sensor noise have separate random streams, so a seed draws the same jobs
    at any sample rate.
    """

    faults: ClassVar[Sequence[Fault]]
    exhibits: ClassVar[Sequence[Exhibit]]
    longest_step_s: ClassVar[float] = 1.0

    def __init__(self, parameters: P, seed: int = 0, rate_hz: float = 1.0) -> None:
        self.parameters = parameters
        self.env = simpy.Environment()
        self.chance = random.Random(f"work {seed}")
        self.noise = random.Random(f"noise {seed}").gauss
        self.period_s = 1 / rate_hz
        self.step_s = self.period_s / math.ceil(self.period_s / self.longest_step_s)
        self.on_show: str | None = None
        self._growth: dict[str, tuple[float, float]] = {}  # by fault: its start, and how long it grows
        self.env.process(self._integrate())

    @abstractmethod
    def step(self, dt_s: float) -> None:
        """Move the physics on."""

    @abstractmethod
    def read(self) -> Values:
        """What the sensors say now, noise included."""

    def on_faults_changed(self) -> None:
        """React to a fault that has just started or ended. Most simulators just ask for its `strength`."""

    def samples(self) -> Iterator[tuple[float, Values]]:
        """Seconds from the start, and the readings then. It never ends."""
        count = 0
        while True:
            elapsed_s = count * self.period_s
            self.env.run(until=elapsed_s + self.step_s / 4)
            yield elapsed_s, self.read()
            count += 1

    def next_turn(self, after_s: float = 0.0) -> simpy.Event:
        """The next moment for a command: after a sample and before a step, so the two always agree."""
        steps = math.floor((self.env.now + after_s) / self.step_s + 0.51) + 0.5
        return self.env.timeout(steps * self.step_s - self.env.now)

    def until(self, done: Callable[[], bool]) -> Process:
        while not done():
            yield self.next_turn()

    @property
    def active_faults(self) -> list[str]:
        return list(self._growth)

    def strength(self, fault: str) -> float:
        """0 without the fault, growing to 1."""
        if fault not in self._growth:
            return 0.0
        start_s, grows_over_s = self._growth[fault]
        return min(1.0, (self.env.now - start_s) / grows_over_s) if grows_over_s else 1.0

    def start_fault(self, name: str, *, on_show: bool = False) -> None:
        """Start a fault. One `on_show` is fully grown at once, and the machine does work that shows it."""
        fault = self._fault(name)
        self._growth[name] = (self.env.now, 0.0 if on_show else fault.grows_over_s)
        if on_show:
            self.on_show = name
        self.on_faults_changed()

    def end_fault(self, name: str) -> None:
        self._growth.pop(self._fault(name).name, None)
        if self.on_show == name:
            self.on_show = None
        self.on_faults_changed()

    def plan_fault(self, name: str, start_s: float, end_s: float | None = None) -> None:
        """Have a fault start, and perhaps end, so many seconds from the start. Raises InputError."""
        self._fault(name)

        def course() -> Process:
            yield self.env.timeout(start_s - self.env.now)
            self.start_fault(name)
            if end_s is not None:
                yield self.env.timeout(end_s - start_s)
                self.end_fault(name)

        self.env.process(course())

    def _fault(self, name: str) -> Fault:
        for fault in self.faults:
            if fault.name == name:
                return fault
        raise InputError(unknown("fault", name, (fault.name for fault in self.faults)))

    def _integrate(self) -> Process:
        while True:
            yield self.env.timeout(self.step_s)
            self.step(self.step_s)
