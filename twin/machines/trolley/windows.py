"""What the trolley's rules must remember of the recent past, in bounded space."""

import msgspec

_SAG_WINDOW_S = 600.0
_SAG_RESOLUTION_S = 10.0
_SETTLING_S = 2.0  # the platform coasts, and its height may be reported after the mode
_DUTY_WINDOW_MIN = 60
_LEAST_PUMP_TIME_S = 300.0


class Sag(msgspec.Struct):
    """How far the platform has fallen in the last ten minutes, since it was last told to lower."""

    peaks: list[tuple[float, float]] = []  # (time, height), falling
    lowered_at: float | None = None

    def update(self, ts: float, height_mm: float | None, mode: str | None) -> float | None:
        peaks = self.peaks
        if mode is None or mode == "lower":
            peaks.clear()
            self.lowered_at = ts
        if height_mm is None or mode is None:
            return None
        if self.lowered_at is not None and ts - self.lowered_at < _SETTLING_S:
            return 0.0
        while peaks and peaks[-1][1] <= height_mm:
            peaks.pop()
        while peaks and ts - peaks[0][0] > _SAG_WINDOW_S:
            del peaks[0]
        if not peaks or ts - peaks[-1][0] >= _SAG_RESOLUTION_S:
            peaks.append((ts, height_mm))
        return peaks[0][1] - height_mm


class PumpDuty(msgspec.Struct):
    """The share of the last hour's pump time that was spent above the continuous pressure."""

    minutes: list[tuple[int, float, float]] = []  # (minute, seconds running, seconds above)
    share_pct: float = 0.0

    def update(self, ts: float, running_s: float, above: bool) -> float:
        minutes, minute = self.minutes, int(ts // 60)
        if not running_s and not (minutes and minutes[0][0] <= minute - _DUTY_WINDOW_MIN):
            return self.share_pct
        if running_s:
            _, ran_s, above_s = minutes.pop() if minutes and minutes[-1][0] == minute else (minute, 0.0, 0.0)
            minutes.append((minute, ran_s + running_s, above_s + running_s * above))
        while minutes and minutes[0][0] <= minute - _DUTY_WINDOW_MIN:
            del minutes[0]
        total_s = sum(each[1] for each in minutes)
        enough = total_s >= _LEAST_PUMP_TIME_S
        self.share_pct = 100 * sum(each[2] for each in minutes) / total_s if enough else 0.0
        return self.share_pct
