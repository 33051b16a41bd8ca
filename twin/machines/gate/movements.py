"""Finds the boom's movements in its angle, and times them more finely than they are sampled."""

import msgspec

DOWN_DEG = 2.0
MOVED_DEG = 0.5  # well above an encoder's noise
_AT_REST_S = 1.5
_END_ZONE_DEG = 7.5

Point = tuple[float, float]  # time, angle


class Movement(msgspec.Struct):
    """It lasts until the boom rests at an end or turns back, so a stall on the way counts in its time."""

    raising: bool
    first: list[Point]  # the last point at rest, and up to two after it
    last: list[Point]  # up to three
    peak_bar: float | None = None

    @property
    def started_at(self) -> float:
        return _corner(self.first)

    @property
    def ended_at(self) -> float:
        return _corner(self.last[::-1])

    @property
    def doubt_s(self) -> float:
        """The sample period at its start or its end, whichever is longer."""
        return round(max(self.first[1][0] - self.first[0][0], self.last[-1][0] - self.last[-2][0]), 6)

    def was_noise(self, angle_deg: float) -> bool:
        """It is one reading that barely counted as moved, and the boom is back where it was."""
        from_deg, to_deg = self.first[0][1], self.first[-1][1]
        barely = len(self.first) == 2 and abs(to_deg - from_deg) < 2 * MOVED_DEG
        return barely and abs(angle_deg - from_deg) <= MOVED_DEG

    def is_full(self, open_deg: float) -> bool:
        low, high = sorted((self.first[0][1], self.last[-1][1]))
        return is_near_down(low) and is_near_open(high, open_deg)


def is_near_down(angle_deg: float) -> bool:
    return angle_deg <= _END_ZONE_DEG


def is_near_open(angle_deg: float, open_deg: float) -> bool:
    return angle_deg >= open_deg - _END_ZONE_DEG


def _corner(points: list[Point]) -> float:
    """When the boom left or reached the first point's angle, from its speed between the next two."""
    if len(points) < 3:
        return points[0][0]
    (rest_at, rest_deg), (near_at, near_deg), (far_at, far_deg) = points
    share = (near_deg - rest_deg) / (far_deg - near_deg)
    earliest, latest = sorted((rest_at, near_at))
    return min(max(near_at - share * (far_at - near_at), earliest), latest)


class Boom(msgspec.Struct):
    """Follows the angle."""

    anchor: Point  # where it was when it last moved, and when
    seen: Point
    movement: Movement | None = None

    def is_at_rest(self, ts: float) -> bool:
        return ts - self.anchor[0] >= _AT_REST_S

    def follow(self, ts: float, angle_deg: float, open_deg: float, held_open: bool) -> Movement | None:
        """The movement that has just ended, if one has. Sinking while `held_open` is not a movement."""
        if self.movement and self.movement.was_noise(angle_deg):
            self.movement, self.anchor = None, (self.anchor[0], angle_deg)
        ended, change_deg = None, angle_deg - self.anchor[1]
        if abs(change_deg) > MOVED_DEG:
            if self.movement and self.movement.raising != (change_deg > 0):
                ended, self.movement = self.movement, None
            self.anchor = point = (ts, angle_deg)
            if movement := self.movement:
                movement.first = [*movement.first, point][:3]
                movement.last = [*movement.last, point][-3:]
            elif change_deg > 0 or not held_open:
                start = (self.seen[0], angle_deg - change_deg)
                self.movement = Movement(change_deg > 0, [start, point], [start, point])
        elif self.movement and self.is_at_rest(ts):
            arrived = is_near_open(angle_deg, open_deg) if self.movement.raising else is_near_down(angle_deg)
            if arrived:
                ended, self.movement = self.movement, None
        self.seen = (ts, angle_deg)
        return ended
