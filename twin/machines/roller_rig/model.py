"""The roller rig's live model: what its signals imply, and what its physics expects of them."""

from typing import Any

import msgspec

from twin.machines.roller_rig.parameters import RollerParameters
from twin.machines.roller_rig.physics import Physics
from twin.machines.roller_rig.runs import Run, Steps
from twin.machines.roller_rig.signals import WHEELS
from twin.model import Model
from twin.results import Result, Verdict, is_another
from twin.signals import Values

TURNING_KM_H = 1.0
LOADED_KN = 1.0
_LONGEST_PAUSE_S = 120.0  # between a run's two motors
_RUNS_REMEMBERED = 10


class Memory(msgspec.Struct):
    run: Run | None = None
    earlier_runs: list[Steps] = []
    life_used: list[float] = msgspec.field(default_factory=lambda: [0.0] * 4)  # under each wheel
    bearing_c: float | None = None


class RollerModel(Model):
    def __init__(self, parameters: RollerParameters, saved: Any = None) -> None:
        super().__init__()
        self.memory: Memory = msgspec.convert(saved or {}, Memory)
        self._p = parameters
        self._physics = Physics(parameters)

    def update(self, values: Values, ts: float, elapsed_s: float | None) -> None:
        mode, speed_km_h = values.get("mode"), values.get("speed_km_h")
        running = None
        if mode is not None or speed_km_h is not None:
            running = mode == "running" or abs(speed_km_h or 0) > TURNING_KM_H
        self._follow_loads(values, running)
        self._follow_run(values, ts, bool(running), interrupted=elapsed_s is None)
        self._count_life(values, elapsed_s)
        self._expect(values, elapsed_s)
        first, second = values.get("motor_1_running"), values.get("motor_2_running")
        values["both_motors_run"] = None if first is None or second is None else first and second

    def under_way(self) -> Result | None:
        return self.memory.run.result(self._p, self.memory.earlier_runs) if self.memory.run else None

    def _follow_loads(self, values: Values, running: bool | None) -> None:
        """With a wheel's load unknown, the others can show an overload but cannot rule one out."""
        loads_kn = [load for name in WHEELS if (load := values.get(name)) is not None]
        complete, total_kn = len(loads_kn) == len(WHEELS), round(sum(loads_kn), 6)
        heaviest_kn = max(loads_kn, default=0)
        none_failed = loads_kn and len(loads_kn) == sum(name in values for name in WHEELS)
        values["heaviest_wheel_kn"] = (
            heaviest_kn if none_failed or heaviest_kn > self._p.wheel_load_kn else None
        )
        values["bogie_load_kn"] = total_kn if complete or total_kn > self._p.bogie_load_kn else None
        if not complete or running is None:
            values["unloading_pct"] = None
        elif running and total_kn > 4 * LOADED_KN:
            values["unloading_pct"] = round(100 * (1 - 4 * min(loads_kn) / total_kn), 6)
        else:
            values["unloading_pct"] = 0.0

    def _follow_run(self, values: Values, ts: float, running: bool, interrupted: bool) -> None:
        memory = self.memory
        if run := memory.run:
            if interrupted or not running:
                run.end_stretch()
            done = not running and ({"1", "2"} <= run.motors_run or values.get("mode") == "loading")
            if (
                done
                or ts - run.ended_at > _LONGEST_PAUSE_S
                or is_another(run.bogie_id, values.get("bogie_id"))
            ):
                result = run.result(self._p, memory.earlier_runs)
                self.results.append(result)
                if run.steps and result.verdict is not Verdict.FAILED:
                    memory.earlier_runs = [*memory.earlier_runs, run.trusted_steps][-_RUNS_REMEMBERED:]
                memory.run = None
        if running:
            memory.run = memory.run or Run("", ts, ts)
            memory.run.add(self._p, values, ts)

    def _count_life(self, values: Values, elapsed_s: float | None) -> None:
        """An unknown load or wheel size counts as the worst that the rig allows."""
        memory, p, speed_km_h = self.memory, self._p, values.get("speed_km_h")
        if elapsed_s and abs(speed_km_h or 0) > TURNING_KM_H:
            diameter_mm = values.get("wheel_diameter_mm") or p.smallest_wheel_mm
            for index, name in enumerate(WHEELS):
                load_kn = p.wheel_load_kn if values.get(name) is None else max(values[name], 0.01)
                used = (
                    elapsed_s
                    / 3600
                    / self._physics.bearing_life_h(load_kn, diameter_mm, values["speed_km_h"])
                )
                memory.life_used[index] += used
                if memory.run:
                    memory.run.life_used[index] += used
        values["bearing_life_used_pct"] = (
            None if speed_km_h is None else round(100 * max(memory.life_used), 6)
        )

    def _expect(self, values: Values, elapsed_s: float | None) -> None:
        memory, physics, speed_km_h = self.memory, self._physics, values.get("speed_km_h")
        if speed_km_h is None:
            memory.bearing_c = values["vibration_expected_mm_s"] = values["noise_expected_dba"] = None
        else:
            values["vibration_expected_mm_s"] = round(physics.vibration_mm_s(speed_km_h), 2)
            values["noise_expected_dba"] = round(physics.noise_dba(speed_km_h), 1)
            if elapsed_s is None or memory.bearing_c is None:
                memory.bearing_c = values.get("bearing_temp_c")
            else:
                wheel_kn = values["heaviest_wheel_kn"] or self._p.wheel_load_kn
                memory.bearing_c = physics.bearing_c_after(memory.bearing_c, wheel_kn, speed_km_h, elapsed_s)
        values["bearing_temp_expected_c"] = None if memory.bearing_c is None else round(memory.bearing_c, 1)
