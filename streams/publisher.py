"""Sends telemetry to a broker, as a machine would. The simulator and the demo use it."""

import queue
import threading
from types import TracebackType
from typing import Self

import msgspec

from streams import topics
from streams.broker import KEEPALIVE_S, Broker, explain
from streams.timestamps import iso
from twin.errors import InputError
from twin.signals import Values

_WINDOW = 100
_PATIENCE_S = 30.0


class Publisher:
    """A context manager. On leaving it, the broker has acknowledged everything."""

    def __init__(self, broker: Broker) -> None:
        self._broker = broker
        self._client = broker.client()
        self._client.max_inflight_messages_set(_WINDOW)
        self._client.reconnect_delay_set(1, 2)
        self._window = threading.Semaphore(_WINDOW)
        self._client.on_publish = lambda *_: self._window.release()

    def __enter__(self) -> Self:
        """Raises InputError if the broker cannot be reached or refuses the login."""
        answers: queue.SimpleQueue[str] = queue.SimpleQueue()
        self._client.on_connect = lambda _c, _d, _f, reason, _p: answers.put(str(reason) * reason.is_failure)
        try:
            self._client.connect(self._broker.host, self._broker.port, KEEPALIVE_S)
            self._client.loop_start()
            refusal = answers.get(timeout=10).lower()
        except OSError as error:
            refusal = explain(error)
        except queue.Empty:
            refusal = "it does not answer as an MQTT broker"
        if refusal:
            self._client.loop_stop()
            raise InputError(f"cannot publish to {self._broker.url}: {refusal}. Check the address and login.")
        return self

    def send(self, asset_id: str, ts: float, values: Values) -> None:
        """Raises ConnectionError if the broker has stopped acknowledging."""
        self._take_slot()
        self._client.publish(
            topics.telemetry(asset_id), msgspec.json.encode({"ts": iso(ts), **values}), qos=1
        )

    def __exit__(
        self, kind: type[BaseException] | None, _error: object, _trace: TracebackType | None
    ) -> None:
        try:
            for _ in range(_WINDOW if kind is None else 0):
                self._take_slot()
        finally:
            self._client.disconnect()
            self._client.loop_stop()

    def _take_slot(self) -> None:
        if not self._window.acquire(timeout=_PATIENCE_S):
            raise ConnectionError(f"{self._broker.url} has acknowledged nothing for {_PATIENCE_S:.0f} s.")
