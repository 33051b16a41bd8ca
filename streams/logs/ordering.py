"""Puts samples in time order, in bounded memory."""

import heapq
import math
import pickle
import tempfile
from collections.abc import Callable, Iterable, Iterator
from itertools import groupby, islice
from operator import attrgetter
from typing import IO, Any

from twin.errors import InputError
from twin.signals import Sample, Values

_BATCH = 100

Lined = Iterable[tuple[int, Sample]]  # with their line numbers


def nearly_sorted(samples: Lined, window: int, too_late: Callable[[int], None]) -> Iterator[Sample]:
    """A sample that is more than `window` places late is left out, and its line goes to `too_late`."""
    waiting: list[tuple[float, int, Sample]] = []
    given_up_to = -math.inf
    for order, (line, sample) in enumerate(samples):
        if sample.ts < given_up_to:
            too_late(line)
        elif len(waiting) < window:
            heapq.heappush(waiting, (sample.ts, order, sample))
        else:
            given_up_to, _, earliest = heapq.heappushpop(waiting, (sample.ts, order, sample))
            yield earliest
    yield from (each[-1] for each in sorted(waiting))


def fully_sorted(
    samples: Lined, window: int, newest_first: bool, on_progress: Callable[[float], None]
) -> Iterator[Sample]:
    """Sorts `window` samples at a time, through a temporary file. Progress is that of giving them out."""
    entries = (
        (sample.ts, -order if newest_first else order, sample.values, sample.impossible)
        for order, (_, sample) in enumerate(samples)
    )
    try:
        with tempfile.SpooledTemporaryFile(max_size=1 << 24) as file:
            runs, total = [], 0
            while run := sorted(islice(entries, window)):
                start, total = file.tell(), total + len(run)
                for index in range(0, len(run), _BATCH):
                    pickle.dump(run[index : index + _BATCH], file)
                runs.append(_read_run(file, start, file.tell()))
            for count, (ts, _, values, impossible) in enumerate(heapq.merge(*runs)):
                if not count & 4095:
                    on_progress(count / total)
                yield Sample(ts, values, "", impossible)
    except OSError as error:
        raise InputError(
            f"cannot sort the log in {tempfile.gettempdir()}: {error.strerror}. Set TMPDIR to another folder."
        ) from None


def joined(samples: Iterable[Sample]) -> Iterator[Sample]:
    """Samples of one instant become one."""
    for _, together in groupby(samples, attrgetter("ts")):
        sample, *others = together
        for other in others:
            sample.values.update(other.values)
            if other.impossible:
                sample.impossible = {**(sample.impossible or {}), **other.impossible}
        yield sample


def _read_run(file: IO[bytes], start: int, end: int) -> Iterator[tuple[float, int, Values, Any]]:
    while start < end:
        file.seek(start)
        batch, start = pickle.load(file), file.tell()
        yield from batch
