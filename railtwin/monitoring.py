"""The monitor's process: its hold on the assets, the embedded broker if there is no other, and the loop."""

import gc
import logging
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from hashlib import blake2b

from railtwin.plant_file import PlantFile
from railtwin.process import listen
from streams.embedded import embedded_broker
from streams.monitor import Monitor
from streams.plant import EVERY_ASSET, Plant
from streams.store import Store, StoreAway, StoreUnavailable
from twin.errors import InputError, located

_STANDBY_POLL_S = 0.5

log = logging.getLogger("railtwin")


@contextmanager
def open_store(file: PlantFile, if_unavailable: str = "Nothing was changed.") -> Iterator[Store]:
    """For a command that ends. Raises InputError, also if the store turns out to be locked or full."""
    try:
        with Store(file.backend()) as store:
            yield store
    except StoreUnavailable as error:
        raise InputError(f"cannot use the store of {file.path}: {error}. {if_unavailable}") from None


def wait_for_store(file: PlantFile, stop: threading.Event, monitor: str = EVERY_ASSET) -> Store | None:
    """A database server may start later than we do, or be busy with a restore. None if told to stop first."""
    told = False
    while True:
        try:
            with ExitStack() as opened:
                store = opened.enter_context(Store(file.backend(), monitor))
                store.check_writable()
                opened.pop_all()
                return store
        except (StoreAway, StoreUnavailable) as error:
            if not told:
                log.warning("Waiting for the store: %s", error)
            told = True
            if stop.wait(1):
                return None


def share_of(file: PlantFile, assets: str | None) -> Plant:
    with located(f"--assets {assets}"):
        return file.plant.shared(assets or EVERY_ASSET)


def check_monitor_can_start(file: PlantFile, store: Store) -> None:
    """Raises InputError."""
    broker = file.broker()
    if not file.backend().shared:
        with store.holding(["monitor"]) as held:
            if not held:
                raise InputError(
                    f"another railtwin already monitors into {file.backend()}. Stop it first. "
                    "Several monitors need PostgreSQL."
                )
    if file.document.broker.url is None:
        remedy = (
            f'If that is your broker, add url = "{broker.url}" under [broker] in {file.path}. '
            "If not, set another embedded_port there."
        )
        listen(broker.host, broker.port, "the embedded broker", remedy).close()


def run_monitor(file: PlantFile, stop: threading.Event, assets: str | None = None) -> None:
    """While another monitor holds any of its assets, this one stands by."""
    plant, broker = share_of(file, assets), file.broker()
    if (store := wait_for_store(file, stop, plant.share)) is None:
        return
    with store, ExitStack() as stack:
        check_monitor_can_start(file, store)
        if file.document.broker.url is None:
            stack.enter_context(embedded_broker(broker.port))
        session_id, said = _session_id(file, store, plant.share), ""
        while not stop.is_set():
            try:
                with store.holding([f"monitor {id_}" for id_ in plant.assets]) as held:
                    if held:
                        log.info("Monitoring %d of %d assets.", len(plant.assets), len(file.plant.assets))
                        file.adopt_into(store)
                        said = ""
                        monitor = Monitor(plant, store, broker, session_id)
                        _spare_the_collector()
                        monitor.run(stop)
                        return
                news = "Standing by: another monitor holds these assets, or some of them."
            except StoreUnavailable as error:
                news = f"The store is away: {error}. Messages wait at the broker."
            if news != said:
                log.warning(said := news)
            stop.wait(_STANDBY_POLL_S)


def _spare_the_collector() -> None:
    """A batch is thousands of short-lived containers. By default, each 700 set off a search for cycles."""
    gc.set_threshold(50_000)


def _session_id(file: PlantFile, store: Store, share: str) -> str:
    """Monitors of one share have one session at the broker, so a standby finds the messages that wait."""
    base = file.document.broker.client_id or f"railtwin-{store.identity()}"
    return base if share == EVERY_ASSET else f"{base}-{blake2b(share.encode(), digest_size=4).hexdigest()}"
