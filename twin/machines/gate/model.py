"""The gate's live model: what its signals imply, and what its physics expects of them."""

from typing import Any

import msgspec

from twin.machines.gate.closures import Closures
from twin.machines.gate.movements import DOWN_DEG, Boom, is_near_down, is_near_open
from twin.machines.gate.parameters import GateParameters
from twin.machines.gate.physics import Physics
from twin.model import Model
from twin.motion import towards
from twin.results import Result
from twin.signals import Values

_STARTS_WITHIN_S = 3.0  # of its command
_TURNS_BACK_S = 1.5  # if a train is announced while it is rising


class Memory(msgspec.Struct):
    boom: Boom | None = None
    closures: Closures = msgspec.field(default_factory=Closures)
    last_angle_deg: float | None = None  # it outlasts a gap
    command: str | None = None
    commanded_at: float = 0.0
    expected_deg: float | None = None
    rest_deg: float | None = None
    highest_deg: float | None = None  # since it was last driven
    lowest_deg: float | None = None  # since the train was announced
    turns_back_by: float = 0.0


class GateModel(Model):
    def __init__(self, parameters: GateParameters, saved: Any = None) -> None:
        super().__init__()
        self.memory: Memory = msgspec.convert(saved or {}, Memory)
        self._p = parameters
        self._physics = Physics(parameters)

    def update(self, values: Values, ts: float, elapsed_s: float | None) -> None:
        memory, angle_deg = self.memory, values.get("boom_angle_deg")
        if elapsed_s is None or angle_deg is None:
            memory.boom = memory.expected_deg = None
        if elapsed_s is None:
            memory.lowest_deg = None
            if memory.closures.open:
                self.results.append(memory.closures.open)
                memory.closures.open = None
        self._expect(values, elapsed_s)
        if values.get("command") != memory.command:
            memory.command, memory.commanded_at = values.get("command"), ts
        if angle_deg is None:
            values["boom_state"] = values["rest_angle_deg"] = values["drift_deg"] = None
        else:
            memory.last_angle_deg = angle_deg
            self._follow_boom(values, ts, angle_deg)
        self._follow_trains(values, ts, angle_deg)
        values.update(memory.closures.latest)
        known = memory.last_angle_deg is not None
        values["cycle_count"] = memory.closures.count if known else None
        values["road_closed_h"] = round(memory.closures.closed_s / 3600, 4) if known else None

    def under_way(self) -> Result | None:
        return self.memory.closures.open

    def _follow_boom(self, values: Values, ts: float, angle_deg: float) -> None:
        memory, open_deg = self.memory, self._p.open_angle_deg
        held_open = self._is_held_open(values, ts, angle_deg)
        boom = memory.boom = memory.boom or Boom((ts, angle_deg), (ts, angle_deg))
        ended = boom.follow(ts, angle_deg, open_deg, held_open)
        if ended and (closure := memory.closures.enter(self._p, ended)):
            self.results.append(closure)
        if boom.movement and (pressure_bar := values.get("hydraulic_pressure_bar")) is not None:
            boom.movement.peak_bar = max(pressure_bar, boom.movement.peak_bar or 0)

        at_rest = boom.is_at_rest(ts)
        if boom.movement and not at_rest:
            values["boom_state"] = "raising" if boom.movement.raising else "lowering"
        elif angle_deg <= DOWN_DEG:
            values["boom_state"] = "down"
        else:
            values["boom_state"] = "open" if is_near_open(angle_deg, open_deg) else "between"

        if memory.command is None:
            should_be_open = angle_deg > open_deg / 2
        else:
            should_be_open = memory.command == "open" and ts - memory.commanded_at >= _STARTS_WITHIN_S
        if at_rest and should_be_open and not values.get("train_present"):
            memory.rest_deg = angle_deg
        values["rest_angle_deg"] = memory.rest_deg

        highest_deg = max(angle_deg, memory.highest_deg or 0) if held_open else angle_deg
        memory.highest_deg = highest_deg if held_open else None
        known = memory.command is not None or values.get("pump_running") is not None
        values["drift_deg"] = round(highest_deg - angle_deg, 3) if known else None

    def _is_held_open(self, values: Values, ts: float, angle_deg: float) -> bool:
        """The boom is lowered under power. So with no command, one left up by the pump should stay up."""
        memory, pumping = self.memory, values.get("pump_running")
        if memory.command is not None:
            return memory.command == "open" and not pumping
        if pumping is not False:
            return False
        if memory.highest_deg is None:
            return angle_deg > self._p.open_angle_deg / 2
        if memory.boom is None:
            return not is_near_down(angle_deg)
        # The pump may have lowered it between two samples, or be reported a moment after the angle.
        seen_at, seen_deg = memory.boom.seen
        lowered_unseen = (
            ts - seen_at >= self._p.lower_time_least_s
            and seen_deg - angle_deg > self._p.open_angle_deg / 2
            and is_near_down(angle_deg)
        )
        at_driven_speed = seen_deg - angle_deg > self._physics.speed_deg_s(False) * (ts - seen_at) / 2
        return not (lowered_unseen or (at_driven_speed and values.get("train_present")))

    def _follow_trains(self, values: Values, ts: float, angle_deg: float | None) -> None:
        memory, get = self.memory, values.get
        announced, passing = get("train_present"), get("train_at_crossing")
        if announced is False:
            memory.lowest_deg = None
        elif announced and memory.lowest_deg is None and values["boom_state"] == "raising":
            memory.turns_back_by = ts + _TURNS_BACK_S
        if ts <= memory.turns_back_by:
            memory.lowest_deg = angle_deg
        rise_deg = None
        if angle_deg is not None and announced is not None:
            lowest_deg = angle_deg if memory.lowest_deg is None else min(memory.lowest_deg, angle_deg)
            memory.lowest_deg, rise_deg = lowest_deg if announced else None, angle_deg - lowest_deg
        values["early_rise_deg"] = rise_deg
        values["angle_under_train_deg"] = (
            None if angle_deg is None or passing is None else angle_deg * passing
        )

        # A boom that is not known to be down is not down, so the last angle heard counts however old it is.
        if memory.command is None or memory.last_angle_deg is None:
            values["told_to_close"] = None
        else:
            not_down = memory.last_angle_deg > DOWN_DEG
            told = memory.command == "close" and not_down
            values["told_to_close"] = told if told or angle_deg is not None else None
        lamps_ok, bell_ok = get("lamps_ok"), get("bell_ok")
        values["no_warning"] = False if lamps_ok or bell_ok else None if None in (lamps_ok, bell_ok) else True

    def _expect(self, values: Values, elapsed_s: float | None) -> None:
        memory, physics, get = self.memory, self._physics, values.get
        angle_deg, command, pumping = get("boom_angle_deg"), get("command"), get("pump_running")
        if memory.expected_deg is None or memory.command is None:
            memory.expected_deg = angle_deg
        else:
            raising = memory.command == "open"
            most_deg = physics.speed_deg_s(raising) * (elapsed_s or 0)
            memory.expected_deg = towards(memory.expected_deg, self._p.open_angle_deg * raising, most_deg)
        known = command is not None and memory.expected_deg is not None
        values["boom_angle_expected_deg"] = round(memory.expected_deg or 0, 1) if known else None

        pressure_bar = power_w = None
        if pumping is False:
            pressure_bar = power_w = 0.0
        elif pumping and command and angle_deg is not None:
            oil_c, raising = get("oil_temp_c"), command == "open"
            pressure_bar = physics.pumping_bar(
                raising, angle_deg, get("wind_m_s") or 0, 20 if oil_c is None else oil_c
            )
            pressure_bar, power_w = (
                round(pressure_bar, 1),
                round(physics.motor_power_w(raising, pressure_bar)),
            )
        values["hydraulic_pressure_expected_bar"], values["motor_power_expected_w"] = pressure_bar, power_w
