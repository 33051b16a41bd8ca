"""A paho client that reads and writes in blocks. Left alone, it makes four system calls for each message."""

import io
import select
from collections.abc import Iterable
from typing import Any

from paho.mqtt.client import Client, MQTTMessage

_BLOCK_BYTES = 1 << 16
_PUBACK = b"\x40\x02"  # MQTT 3.1.1, section 3.4; the message's id follows


class BufferedSocket:
    """Stands in for the client's socket, as paho's own WebSocket wrapper does."""

    def __init__(self, sock: Any) -> None:
        self._sock = sock
        self._incoming, self._size = io.BytesIO(), 0
        self._outgoing = bytearray()
        self.close, self.fileno, self.setblocking = self._close, sock.fileno, sock.setblocking

    def recv(self, count: int) -> bytes:
        if data := self._incoming.read(count):
            return data
        block = self._sock.recv(max(count, _BLOCK_BYTES))
        self._incoming, self._size = io.BytesIO(block), len(block)
        return self._incoming.read(count)

    def send(self, data: bytes) -> int:
        """Nothing goes out until `flush`."""
        if len(self._outgoing) > 16 * _BLOCK_BYTES:
            raise BlockingIOError
        self.append(data)
        return len(data)

    def append(self, data: bytes) -> None:
        self._outgoing += data

    def flush(self) -> None:
        """As much as the socket takes now. If it is broken, the next read says so."""
        try:
            while self._outgoing:
                del self._outgoing[: self._sock.send(self._outgoing[:_BLOCK_BYTES])]
        except OSError:
            pass

    def pending(self) -> int:
        """Bytes that have been received, and that `select` cannot see."""
        return self._size - self._incoming.tell() or int(getattr(self._sock, "pending", int)())

    def is_readable(self, wait_s: float) -> bool:
        return bool(self.pending() or select.select([self._sock], [], [], wait_s)[0])

    def _close(self) -> None:
        self.flush()
        self._sock.close()


class BufferedClient(Client):
    def acknowledge(self, message_ids: Iterable[int]) -> None:
        """All in one write. Every packet is whole in the buffer, so these cannot land within another."""
        if isinstance(sock := self.socket(), BufferedSocket):
            sock.append(b"".join([_PUBACK + each.to_bytes(2) for each in message_ids]))

    def _create_socket(self) -> Any:
        return BufferedSocket(super()._create_socket())

    def _handle_on_message(self, message: MQTTMessage) -> None:
        """paho would first search for a callback by topic, which costs as much as reading the message."""
        assert self.on_message is not None
        self.on_message(self, None, message)
