"""Lets requests share what is slow to work out, so that five browsers cost little more than one."""

import threading
import time
from collections import defaultdict
from collections.abc import Callable
from typing import Any, TypeVar

T = TypeVar("T")

_LARGE_FROM = 250  # assets; in a smaller plant every request reads afresh
_KEPT_S = 1.5


class Shared:
    def __init__(self, assets: int) -> None:
        self._is_large = assets >= _LARGE_FROM
        self._kept: dict[str, tuple[float, Any]] = {}
        self._locks: dict[str, threading.Lock] = defaultdict(threading.Lock)

    def get(self, name: str, work_out: Callable[[], T]) -> T:
        if not self._is_large:
            return work_out()
        with self._locks[name]:
            if name not in self._kept or time.monotonic() > self._kept[name][0]:
                value = work_out()
                self._kept[name] = time.monotonic() + _KEPT_S, value
            kept: T = self._kept[name][1]
            return kept
