"""The monitor's connection to the broker: QoS 1, a persistent session, and no thread of its own."""

import logging
import time
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import cycle
from typing import Any, cast

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.reasoncodes import ReasonCode

from streams.batch import BATCH_BYTES, Received
from streams.broker import KEEPALIVE_S, Broker, explain
from streams.buffering import BufferedClient, BufferedSocket
from streams.receipts import Arrival, Receipts

_BACK_OFF_S = (0.1, 2.0)
_HANDSHAKE_S = 5.0

log = logging.getLogger(__name__)


class Link:
    """Gathers messages, and acknowledges them only when told to."""

    def __init__(
        self, broker: Broker, session_id: str, filters: Sequence[str], dropped: Collection[str] = ()
    ) -> None:
        """`dropped` are filters that the session may hold from an earlier plant file."""
        self.problem: str | None = f"Connecting to {broker.url}."
        self._broker, self._filters, self._dropped = broker, filters, list(dropped)
        self._nodes = cycle(
            [broker, *(replace(broker, host=host, port=port) for host, port in broker.fallbacks)]
        )
        self._arrived: list[Received] = []
        self._room = BATCH_BYTES
        self._receipts = Receipts()
        self._retry_at = self._connected_at = self._upset_at = 0.0
        self._back_off_s = _BACK_OFF_S[0]
        self._client = client = cast("BufferedClient", broker.client(session_id, BufferedClient))
        client.max_queued_messages_set(10_000)
        client.on_connect = self._on_connect
        client.on_subscribe = self._on_subscribe
        client.on_message = self._on_message

    @property
    def settled_s(self) -> float:
        """Since the subscription was granted, or the broker last upset the order; 0 with no link."""
        return 0.0 if self.problem else time.monotonic() - self._upset_at

    def poll(self, wait_s: float) -> list[Received]:
        """Wait up to `wait_s` for a message, then read until the socket is idle, or a batch is full.

        Returning the moment it is idle matters: a broker with a window of unacknowledged messages
        sends no more until the caller has committed.
        """
        client = self._client
        if client.socket() is None and not self._reconnect(wait_s):
            return []
        self._flush()
        while (sock := self._socket) and self._room > 0 and sock.is_readable(wait_s):
            wait_s = 0
            client.loop_read()
        if self._room > 0:
            self._receipts.caught_up_at = time.monotonic()
        client.loop_misc()
        self._flush()
        if client.socket() is None:
            self._lost("the connection broke")
        elif self.problem and time.monotonic() - self._connected_at > _HANDSHAKE_S:
            self._lost("it does not answer as an MQTT broker")
        arrived, self._arrived, self._room = self._arrived, [], BATCH_BYTES
        return arrived

    def acknowledge(self) -> None:
        """Acknowledge every message delivered so far on this connection."""
        self._client.acknowledge(self._receipts.give(time.monotonic()))
        self._flush()

    def publish(self, topic: str, payload: bytes, *, qos: int = 1, retain: bool = False) -> None:
        """At QoS 1 it waits for the link to come back. What is soon outdated should not."""
        self._client.publish(topic, payload, qos, retain)

    def close(self) -> None:
        if self._client.socket() is not None:
            self._client.disconnect()

    @property
    def _socket(self) -> BufferedSocket | None:
        return cast("BufferedSocket | None", self._client.socket())

    def _flush(self) -> None:
        if self._socket and self._client.want_write():
            self._client.loop_write()
        if sock := self._socket:
            sock.flush()

    def _reconnect(self, wait_s: float) -> bool:
        if self.problem is None:
            self._lost("the connection broke")
        if time.monotonic() < self._retry_at:
            time.sleep(wait_s)
            return False
        self._receipts = Receipts()  # the broker sends these again, perhaps under other ids
        self._connected_at = time.monotonic()
        self._broker = next(self._nodes)
        try:
            self._client.connect(self._broker.host, self._broker.port, KEEPALIVE_S)
        except OSError as error:
            self._lost(explain(error))
            return False
        return True

    def _lost(self, why: str) -> None:
        self.close()
        if time.monotonic() < self._retry_at:
            return  # the broker's own reason was noted a moment ago
        problem = f"No link to {self._broker.url}: {why}."
        if problem != self.problem:
            log.warning("%s Trying again.", problem)
        self.problem, self._retry_at = problem, time.monotonic() + self._back_off_s
        self._back_off_s = min(2 * self._back_off_s, _BACK_OFF_S[1])

    def _on_connect(self, client: Client, _data: Any, _flags: Any, reason: ReasonCode, _props: Any) -> None:
        if reason.is_failure:
            self._lost(f"it refused the login ({str(reason).lower()})")
        else:
            if self._dropped:
                client.unsubscribe(self._dropped)
            client.subscribe([(each, 1) for each in self._filters])

    def _on_subscribe(
        self, _client: Client, _data: Any, _id: int, granted: list[ReasonCode], _props: Any
    ) -> None:
        if refused := [
            each for each, reason in zip(self._filters, granted, strict=False) if reason.is_failure
        ]:
            self._lost(f"it refused the subscription to {refused[0]}")
        else:
            log.info("Subscribed at %s.", self._broker.url)
            self.problem, self._back_off_s, self._upset_at = None, _BACK_OFF_S[0], time.monotonic()

    def _on_message(self, client: Client, _data: Any, message: MQTTMessage) -> None:
        try:
            topic = message.topic
        except UnicodeDecodeError:
            topic = ""
        received = Received(topic, bytes(message.payload), time.time(), message.retain)
        self._room -= received.weight
        arrival = Arrival.NEW
        if message.qos:
            arrival = self._receipts.note(message.mid, hash(received[:2]), is_repeat=message.dup)
        if arrival is Arrival.CROWDS_OUT:
            client.ack(message.mid, 1)
            self._upset_at = time.monotonic()
        if arrival is not Arrival.REPEAT:  # one under a new id may only look like an earlier message
            self._arrived.append(received)
