"""Where a broker is, and how to be let in."""

import ssl
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self
from urllib.parse import unquote, urlsplit

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from twin.errors import InputError

_PORTS = {"mqtt": 1883, "mqtts": 8883}
KEEPALIVE_S = 15


@dataclass(frozen=True)
class Broker:
    host: str
    port: int
    tls: ssl.SSLContext | None = None
    username: str | None = None
    password: str | None = field(default=None, repr=False)
    fallbacks: tuple[tuple[str, int], ...] = ()  # the other nodes of a cluster
    redelivery_s: float = 0.0  # how long it may take to send again what was not acknowledged

    @classmethod
    def at(
        cls, url: str, username: str | None = None, password: str | None = None, ca_file: Path | None = None
    ) -> Self:
        """Raises InputError for a bad address or certificate file."""
        try:
            parts = urlsplit(url)
            host, port = parts.hostname, parts.port or _PORTS[parts.scheme]
            (host or "").encode("idna")
        except (ValueError, KeyError):
            host = None
        if not host or parts.scheme not in _PORTS:
            raise InputError("a broker's address looks like mqtt://127.0.0.1:1883, or mqtts://host for TLS.")
        if ca_file and parts.scheme == "mqtt":
            raise InputError("a CA file is given, but mqtt:// is not encrypted. Use mqtts://.")
        try:
            tls = ssl.create_default_context(cafile=ca_file) if parts.scheme == "mqtts" else None
        except OSError as error:
            raise InputError(f"cannot read {ca_file} as a PEM certificate: {error.strerror}.") from None
        username = username or (parts.username and unquote(parts.username))
        return cls(host, port, tls, username, password or (parts.password and unquote(parts.password)))

    @property
    def url(self) -> str:
        """Without the credentials."""
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"{'mqtts' if self.tls else 'mqtt'}://{host}:{self.port}"

    def client(self, session_id: str = "", kind: type[Client] = Client) -> Client:
        """A client for this broker. With an id its session persists, and it acknowledges by hand."""
        lasting = bool(session_id)
        client = kind(CallbackAPIVersion.VERSION2, session_id, clean_session=not lasting, manual_ack=lasting)
        client.connect_timeout = 2.0
        if self.username:
            client.username_pw_set(self.username, self.password)
        if self.tls:
            client.tls_set_context(self.tls)
        return client


def explain(error: OSError) -> str:
    if isinstance(error, ssl.SSLCertVerificationError):
        return f"its certificate is not trusted ({error.verify_message}); see ca_file"
    return (error.strerror or str(error) or "no answer").lower()
