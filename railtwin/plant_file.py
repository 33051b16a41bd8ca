"""Reads a plant file. It is checked first and once, and a mistake is named with its line and its remedy."""

import os
import time
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, get_args, get_origin

from pydantic import ValidationError

from railtwin import plant_equipment as equipment
from railtwin.options import read_parameter_file
from railtwin.plant_schema import Equipment, PlantDocument
from railtwin.plant_sections import channel_of, matrix_of
from railtwin.plant_sources import check_filter, feed_of
from railtwin.toml_file import TomlFile
from streams import embedded, topics
from streams.broker import Broker
from streams.channel import Channel
from streams.plant import Plant, Retention
from streams.sources.feed import Feed
from streams.timestamps import zone_named
from twin.asset import Asset
from twin.custom import custom_machine, with_signals
from twin.errors import InputError, located, unknown
from twin.machine import Machine
from twin.machines import MACHINES
from twin.signals import Signal

if TYPE_CHECKING:
    from streams.store import Store
    from streams.store.backend import Backend

_NO_ASSETS = 'the plant has no assets. Add one:\n\n  [assets.trolley-1]\n  type = "trolley"'
_EXAMPLES = {"type": ', as in type = "trolley"', "topic": ', as in topic = "hall2/plc"'}
_KINDS = {
    "dict": "a table",
    "list": "a list in [brackets]",
    "model": "a table",
    "string": "text in quotes",
    "bool": "true or false",
}


class PlantFile:
    """Every method raises InputError."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._file = TomlFile(path, f"Check the path, or write one with: railtwin init {path}")
        try:
            self.document = document = PlantDocument.model_validate(self._file.data)
        except ValidationError as error:
            raise InputError(self._explain(error)) from None
        if not document.assets:
            raise InputError(f"{path}: {_NO_ASSETS}")
        with self.at("plant", "timezone"):
            zone = zone_named(document.plant.timezone)
        with self.at("matrix"):
            self._matrix = matrix_of(document.matrix)
        with self.at("broker", "discover"):
            discover = document.broker.discover
            if discover is None:  # the embedded broker carries nothing but this plant's trials
                discover = [] if document.broker.url else ["#"]
            discover = [*map(check_filter, discover)]
        self._machines = MACHINES | {name: self._custom_machine(name) for name in document.types}
        assets = {id_: self.asset(id_) for id_ in document.assets}
        url = (document.web.public_url or f"http://{document.web.host}:{document.web.port}").rstrip("/")
        feeds = [feed for asset in assets.values() for feed in self._feeds(asset)]
        retention = Retention(document.store.raw_days, document.store.minute_days)
        self.plant = Plant(assets, document.plant.name, zone, self._matrix, url, feeds, discover, retention)

    def at(self, *keys: str) -> AbstractContextManager[None]:
        """Blame a key for any InputError raised inside."""
        return located(lambda: self._file.where(keys))

    def asset(self, asset_id: str, settings: Mapping[str, object] | None = None) -> Asset:
        """`settings` go on top of the file's parameters."""
        section, keys = self.document.assets[asset_id], ("assets", asset_id)
        with self.at(*keys):
            if not topics.ASSET_ID.fullmatch(asset_id):
                raise InputError(f"the id cannot be part of a topic. {topics.ASSET_ID_RULE}")
        with self.at(*keys, "type"):
            if section.type not in self._machines:
                raise InputError(unknown("machine type", section.type, self._machines))
        machine = self._machines[section.type]
        machine = with_signals(machine, self._signals(section, keys, machine))
        with self.at(*keys, "params_file"):
            filed = (
                read_parameter_file(self.path.parent / section.params_file, machine.defaults)
                if section.params_file
                else {}
            )
        with self.at(*keys, "parameters"):
            asset = Asset.of(machine, {**filed, **section.parameters, **(settings or {})}, asset_id)
        if kind := self.document.types.get(section.type):
            asset = self._equipped(asset, kind, ("types", section.type))
        asset = self._equipped(asset, section, keys)
        return replace(asset, name=section.name or asset.name, stale_after_s=section.stale_after_s)

    def broker(self) -> Broker:
        section = self.document.broker
        if section.url is None:
            for key in ("username", "password_env", "ca_file"):
                if getattr(section, key):
                    raise InputError(f"{self._file.where(('broker', key))}: add the broker's url as well.")
            return Broker(embedded.HOST, section.embedded_port)
        password = os.environ.get(section.password_env or "")
        with self.at("broker", "password_env"):
            if section.password_env and password is None:
                raise InputError(f"set the environment variable {section.password_env} to the password.")
            if section.password_env and not section.username:
                raise InputError("a password needs a username. Add one.")
        with self.at("broker", "url"):
            ca_file = self.path.parent / section.ca_file if section.ca_file else None
            broker = Broker.at(section.url, section.username, password, ca_file)
        with self.at("broker", "fallback_urls"):
            fallbacks = tuple((each.host, each.port) for each in map(Broker.at, section.fallback_urls))
        return replace(broker, fallbacks=fallbacks, redelivery_s=section.redelivery_s)

    def backend(self) -> "Backend":
        from streams.store.backend import backend_at

        section = self.document.store
        with self.at("store", "password_env"):
            if section.password_env and section.password_env not in os.environ:
                raise InputError(f"set the environment variable {section.password_env} to the password.")
        with self.at("store", "url"):
            return backend_at(section.url, self.path.parent, os.environ.get(section.password_env or ""))

    def web_address(self, has_users: bool) -> tuple[str, int]:
        from dashboard.guard import is_loopback

        host, port = self.document.web.host, self.document.web.port
        with self.at("web", "host"):
            if not has_users and not is_loopback(host):
                raise InputError(
                    "with no users there are no logins, so it serves loopback only. "
                    f"Add one: railtwin user add NAME --role safety_officer --plant {self.path}"
                )
        return host, port

    def channels(self) -> list[Channel]:
        channels = []
        for name, section in self.document.notify.items():
            with self.at("notify", name):
                channels.append(channel_of(name, section, list(self.plant.assets)))
        return channels

    def adopt_into(self, store: "Store") -> None:
        """Carry stored ratings over to this file's matrix, and audit any limit that has changed."""
        limits = {id_: asset.limits_in_words() for id_, asset in self.plant.assets.items()}
        with self.at("matrix"):
            store.register.adopt(
                self.plant.matrix, self.document.matrix.map.model_dump(), limits, time.time()
            )

    def _custom_machine(self, name: str) -> Machine[Any]:
        section, keys = self.document.types[name], ("types", name)
        with self.at(*keys):
            equipment.check_name(name)
            if name in MACHINES or name == "data":
                raise InputError(
                    f"{name} is built in. Add signals and rules to an asset, or give another name."
                )
            if not section.signals:
                raise InputError('a type needs a signal, as in signals.flow_l_min = { unit = "l/min" }.')
        return custom_machine(
            name, section.label or equipment.in_words(name), self._signals(section, keys, None)
        )

    def _signals(
        self, section: Equipment, keys: tuple[str, str], machine: Machine[Any] | None
    ) -> list[Signal]:
        signals = []
        for name, each in section.signals.items():
            with self.at(*keys, "signals", name):
                signals.append(equipment.signal_of(name, each, machine))
        return signals

    def _equipped(self, asset: Asset, section: Equipment, keys: tuple[str, str]) -> Asset:
        for name, rule in section.rules.items():
            with self.at(*keys, "rules", name):
                asset = equipment.with_rule(asset, name, rule)
        for name, hazard in section.hazards.items():
            with self.at(*keys, "hazards", name):
                asset = equipment.with_hazard(asset, name, hazard, self._matrix)
        return replace(asset, learn_samples=section.learn_samples or asset.learn_samples)

    def _feeds(self, asset: Asset) -> Iterator[Feed]:
        for section in self.document.assets[asset.id].sources:
            with self.at("assets", asset.id, "sources"), located(f"topic {section.topic!r}"):
                feed = feed_of(asset, section)
            yield feed

    def _explain(self, error: ValidationError) -> str:
        """A misspelt key comes first, because it is often why another is missing."""
        problems = sorted(error.errors(), key=lambda each: each["type"] != "extra_forbidden")
        return "\n".join(self._explain_one(dict(problem)) for problem in problems[:5])

    def _explain_one(self, problem: dict[str, Any]) -> str:
        keys, kind = [key for key in problem["loc"] if isinstance(key, str)], problem["type"]
        if kind == "extra_forbidden":
            text = unknown("key", keys[-1], _keys_under(keys[:-1]))
        elif kind == "missing":
            name = keys.pop()
            text = _NO_ASSETS if name == "assets" else f"{name} is missing. Add it{_EXAMPLES.get(name, '')}."
        else:
            should = problem["msg"].removeprefix("Input ").removeprefix("String ").replace("a valid ", "a ")
            if wanted := _KINDS.get(kind.removesuffix("_type")):
                should = f"should be {wanted}"
            text = f"{should.replace('a integer', 'a whole number')}, not {problem['input']!r:.60}."
            if keys[0] == "notify" or keys[-1] == "url":  # it may hold a password
                text = f"{should}."
        return f"{self._file.where(keys)}: {text}"


def _keys_under(keys: list[str]) -> list[str]:
    section: Any = PlantDocument
    for key in keys:
        section = (
            get_args(section)[1] if get_origin(section) is dict else section.model_fields[key].annotation
        )
        while get_args(section) and get_origin(section) is not dict:  # a list of them, or an optional one
            section = get_args(section)[0]
    return [field.alias or name for name, field in section.model_fields.items()]
