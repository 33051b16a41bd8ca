"""The search behind spring matching: which springs go in which bogie, and in which of its seats.

Within one bogie every arrangement is tried. Between bogies, the worst one swaps a spring with another
bogie or with the spares. When no swap helps, it makes random ones and goes on, keeping the best that it
has seen. It is seeded, and its steps are counted and never timed, so it always gives the same answer.
"""

import random
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

PER_BOGIE = 8  # of each type; seats 0 and 1 are the first box, and so on
_GOOD_ENOUGH = 1e-4  # far below what a rig can measure
_SWAPS_TRIED = 150  # before the search counts as stuck
_KICKS = 2
_TRIES, _TRIES_PER_BOGIE = 4000, 100

Floats = NDArray[np.float64]
Seats = NDArray[np.int_]


class Pool(NamedTuple):
    """The springs of one type, in order of height."""

    free_heights_mm: Floats
    forces_n: Floats  # a row for each spring, with its force at the light and at the full height


def groups_by_height(heights_mm: Floats, window_mm: float) -> list[list[int]]:
    """The most groups whose heights lie within the window. Taking the lowest that fit is optimal."""
    groups, first = [], 0
    while first + PER_BOGIE <= len(heights_mm):
        if heights_mm[first + PER_BOGIE - 1] - heights_mm[first] <= window_mm:
            groups.append(list(range(first, first + PER_BOGIE)))
            first += PER_BOGIE
        else:
            first += 1
    return groups


def balance(pools: Sequence[Pool], seats: Seats, window_mm: float) -> Seats:
    """`seats[type, bogie, seat]` is an index into that type's pool. Returns better ones."""
    return _Search(pools, seats.copy(), window_mm).run() if seats.size else seats


def _pairings(seats: list[int]) -> Iterator[list[int]]:
    if not seats:
        yield []
    for other in seats[1:]:
        for rest in _pairings([each for each in seats[1:] if each != other]):
            yield [seats[0], other, *rest]


_PAIRINGS = np.array(list(_pairings(list(range(PER_BOGIE))))).reshape(-1, 4, 2)  # all 105


def _spread(box_loads_n: Floats) -> Floats:
    """Over the last axis."""
    return np.asarray(np.ptp(box_loads_n, axis=-1) / np.maximum(box_loads_n.mean(axis=-1), 1e-9))


class _Search:
    def __init__(self, pools: Sequence[Pool], seats: Seats, window_mm: float) -> None:
        self._pools, self._seats, self._window_mm = pools, seats, window_mm
        self._spreads = np.zeros(seats.shape[1])
        self._tries_left = _TRIES + _TRIES_PER_BOGIE * seats.shape[1]
        for bogie in range(seats.shape[1]):
            self._spreads[bogie], seats[:, bogie] = self._arrange(seats[:, bogie], np.inf)

    def run(self) -> Seats:
        best, best_spread, chance = self._seats.copy(), self._spreads.max(), random.Random(0)
        while best_spread > _GOOD_ENOUGH and self._tries_left > 0:
            worst = int(self._spreads.argmax())
            swaps, to_beat = list(self._swaps(worst)), self._spreads[worst] * (1 - 1e-3)
            if not swaps:
                break
            if not any(self._try(worst, *swap, to_beat) for swap in swaps):
                for _ in range(_KICKS):
                    self._try(worst, *chance.choice(list(self._swaps(worst)) or swaps), np.inf)
            if self._spreads.max() < best_spread:
                best, best_spread = self._seats.copy(), self._spreads.max()
        return best

    def _arrange(self, springs: Seats, to_beat: float) -> tuple[float, Seats]:
        """The best seating of one bogie's springs. At the full height, the heaviest pair of outer springs
        takes the lightest pair of inner ones. At the light height only the outer ones bear.
        """
        outer, inner = (
            pool.forces_n[each][_PAIRINGS].sum(axis=2)
            for pool, each in zip(self._pools, springs, strict=True)
        )
        hopeful = np.flatnonzero(_spread(outer[..., 0]) < to_beat)
        if not len(hopeful):
            return np.inf, springs
        outer_order, inner_order = outer[hopeful, :, 1].argsort(), (-inner[..., 1]).argsort()
        full_n = np.sort(outer[hopeful, :, 1])[:, None] + np.sort(inner[..., 1])[None, :, ::-1]
        spreads = np.maximum(_spread(full_n), _spread(outer[hopeful, :, 0])[:, None])
        row, column = np.unravel_index(spreads.argmin(), spreads.shape)
        orders = _PAIRINGS[hopeful[row]][outer_order[row]], _PAIRINGS[column][inner_order[column]]
        return float(spreads[row, column]), np.array(
            [each[order.ravel()] for each, order in zip(springs, orders, strict=True)]
        )

    def _swaps(self, bogie: int) -> Iterator[tuple[int, int, int]]:
        """Type, seat and newcomer, by how even the bogie would be if nothing else moved."""
        boxes_n = sum(
            pool.forces_n[each] for pool, each in zip(self._pools, self._seats[:, bogie], strict=True)
        )
        boxes_n = np.asarray(boxes_n).reshape(4, 2, 2).sum(axis=1).T  # by height, then box
        in_box = np.repeat(np.eye(4), 2, axis=0)  # by seat
        promise = []
        for pool, seated in zip(self._pools, self._seats[:, bogie], strict=True):
            change_n = pool.forces_n[None, :] - pool.forces_n[seated][:, None]  # by seat, newcomer and height
            loads_n = boxes_n + change_n[..., None] * in_box[:, None, None, :]
            others_mm = np.array([np.delete(pool.free_heights_mm[seated], seat) for seat in range(PER_BOGIE)])
            fits = (pool.free_heights_mm >= others_mm.max(axis=1)[:, None] - self._window_mm) & (
                pool.free_heights_mm <= others_mm.min(axis=1)[:, None] + self._window_mm
            )
            fits[:, seated] = False
            unevenness = (loads_n.std(axis=-1) / np.maximum(loads_n.mean(axis=-1), 1e-9)).sum(axis=-1)
            promise.append(np.where(fits, unevenness, np.inf).ravel())
        ranked = np.concatenate(promise)
        for index in ranked.round(12).argsort(kind="stable")[:_SWAPS_TRIED].tolist():
            if np.isfinite(ranked[index]):
                kind = int(index >= len(promise[0]))
                seat, newcomer = divmod(index - kind * len(promise[0]), len(self._pools[kind].forces_n))
                yield kind, seat, newcomer

    def _try(self, worst: int, kind: int, seat: int, newcomer: int, to_beat: float) -> bool:
        """Make the swap if it leaves both bogies with a spread under `to_beat`."""
        self._tries_left -= 1
        changed = {worst: self._seats[:, worst].copy()}
        for other, other_seat in np.argwhere(self._seats[kind] == newcomer).tolist():
            changed[other] = self._seats[:, other].copy()
            changed[other][kind, other_seat] = self._seats[kind, worst, seat]
        changed[worst][kind, seat] = newcomer
        arranged = {}
        for bogie, springs in changed.items():
            if np.ptp(self._pools[kind].free_heights_mm[springs[kind]]) > self._window_mm:
                return False
            arranged[bogie] = self._arrange(springs, to_beat)
            if arranged[bogie][0] >= to_beat:
                return False
        for bogie, (spread, springs) in arranged.items():
            self._spreads[bogie], self._seats[:, bogie] = spread, springs
        return True
