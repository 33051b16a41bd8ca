"""Equipment with no built-in model, and signals that a plant adds to one that has."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from twin.design import Design
from twin.machine import Machine, Trend
from twin.model import Model
from twin.parameters import Parameters
from twin.signals import Choice, Flag, Number, Signal, Values
from twin.simulation import Simulation

_MOST_TRENDS = 8


@dataclass(frozen=True)
class PlantNumber(Number):
    """Its name is the plant's own, so its unit may be given apart."""

    symbol: str = field(default="", kw_only=True)

    @property
    def unit(self) -> str:
        return self.symbol

    def read(self, raw: object) -> float:
        return super().read(int(raw) if isinstance(raw, bool) else raw)


class NoPhysics(Model):
    def __init__(self, _parameters: Parameters, _memory: Any) -> None:
        super().__init__()
        self.memory = None

    def update(self, values: Values, ts: float, elapsed_s: float | None) -> None:
        """There is nothing to work out: its rules watch its signals as they come."""


class NoSimulation(Simulation[Parameters]):
    faults = exhibits = ()

    def step(self, dt_s: float) -> None:
        """Nothing is known of how it behaves."""

    def read(self) -> Values:
        return {}


def custom_machine(name: str, label: str, signals: Sequence[Signal]) -> Machine[Parameters]:
    activity = next((each.name for each in signals if isinstance(each, Choice)), "")
    bare = Machine(
        name=name,
        label=label,
        defaults=Parameters(),
        signals=(),
        estimates=(),
        conditions=(),
        rules=lambda _parameters: (),
        model=NoPhysics,
        design=lambda _parameters: Design([], []),
        utilisation=lambda _parameters, _values: [],
        simulation=NoSimulation,
        activity=activity,
        headline=[each.name for each in signals if each.name != activity][:2] or [activity],
        trends=(),
        modelled=False,
    )
    return with_signals(bare, signals)


def with_signals(machine: Machine[Any], signals: Sequence[Signal]) -> Machine[Any]:
    if not signals:
        return machine
    charted = [Trend(each.name) for each in signals if isinstance(each, Number | Flag)]
    return replace(
        machine,
        signals=(*machine.signals, *signals),
        own_signals=(*machine.own_signals, *signals),
        also_shown=(*machine.also_shown, *(each.name for each in signals)),
        trends=(*machine.trends, *charted)[:_MOST_TRENDS],
    )
