"""The monitor's connection to the broker: QoS 1, a persistent session, and no thread of its own."""

import logging
import select
import time
from collections.abc import Callable, Collection, Sequence
from typing import Any

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.reasoncodes import ReasonCode

from streams.broker import KEEPALIVE_S, Broker, explain

_BACK_OFF_S = (0.1, 5.0)
_HANDSHAKE_S = 10.0

log = logging.getLogger(__name__)


class Link:
    """Hands each message to `deliver(topic, payload, retained)`, and acknowledges only when told to."""

    def __init__(
        self,
        broker: Broker,
        session_id: str,
        filters: Sequence[str],
        deliver: Callable[[str, bytes, bool], None],
        dropped: Collection[str] = (),
    ) -> None:
        """`dropped` are filters that the session may hold from an earlier plant file."""
        self._dropped = list(dropped)
        self.problem: str | None = f"Connecting to {broker.url}."
        self._broker, self._filters, self._deliver = broker, filters, deliver
        self._unacknowledged: list[int] = []
        self._delivered = 0
        self._retry_at = self._connected_at = 0.0
        self._back_off_s = _BACK_OFF_S[0]
        self._client = client = broker.client(session_id)
        client.max_queued_messages_set(10_000)
        client.on_connect = self._on_connect
        client.on_subscribe = self._on_subscribe
        client.on_message = self._on_message

    def poll(self, wait_s: float, busy_s: float) -> None:
        """Wait up to `wait_s` for a message, then read until the socket is idle or `busy_s` are over.

        Returning the moment it is idle matters: a broker with a window of unacknowledged messages
        sends no more until the caller has committed.
        """
        client = self._client
        if client.socket() is None and not self._reconnect(wait_s):
            return
        stop_at = None
        while self._is_readable(wait_s if stop_at is None else 0):
            stop_at = stop_at or time.monotonic() + busy_s
            delivered = -1
            while delivered != self._delivered and time.monotonic() < stop_at:
                delivered = self._delivered
                client.loop_read()
            if time.monotonic() >= stop_at:
                break
        if client.want_write():
            client.loop_write()
        client.loop_misc()
        if client.socket() is None:
            self._lost("the connection broke")
        elif self.problem and time.monotonic() - self._connected_at > _HANDSHAKE_S:
            self._lost("it does not answer as an MQTT broker")

    def acknowledge(self) -> None:
        """Acknowledge every message delivered so far on this connection."""
        unacknowledged, self._unacknowledged = self._unacknowledged, []
        for message_id in unacknowledged:
            self._client.ack(message_id, 1)

    def publish(self, topic: str, payload: bytes, *, qos: int = 1, retain: bool = False) -> None:
        """At QoS 1 it waits for the link to come back. What is soon outdated should not."""
        self._client.publish(topic, payload, qos, retain)

    def close(self) -> None:
        if self._client.socket() is not None:
            self._client.disconnect()

    def _is_readable(self, wait_s: float) -> bool:
        sock: Any = self._client.socket()
        if sock is None:
            return False
        return bool((self._broker.tls and sock.pending()) or select.select([sock], [], [], wait_s)[0])

    def _reconnect(self, wait_s: float) -> bool:
        if self.problem is None:
            self._lost("the connection broke")
        if time.monotonic() < self._retry_at:
            time.sleep(wait_s)
            return False
        self._unacknowledged.clear()  # the broker sends these again, perhaps under other ids
        self._connected_at = time.monotonic()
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
            self.problem, self._back_off_s = None, _BACK_OFF_S[0]

    def _on_message(self, _client: Client, _data: Any, message: MQTTMessage) -> None:
        self._delivered += 1
        if message.qos:
            self._unacknowledged.append(message.mid)
        try:
            topic = message.topic
        except UnicodeDecodeError:
            topic = ""
        self._deliver(topic, bytes(message.payload), message.retain)
