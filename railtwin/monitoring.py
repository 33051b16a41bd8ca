"""The monitor's process: the store's lock, the embedded broker if there is no other, and the loop."""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from railtwin.plant_file import PlantFile
from railtwin.process import listen
from streams.embedded import embedded_broker
from streams.monitor import Monitor
from streams.store import Store, StoreUnavailable
from streams.store.database import backend_at
from streams.store.sqlite import Sqlite
from twin.errors import InputError


def store_backend(file: PlantFile) -> Sqlite:
    with file.at("store", "url"):
        return backend_at(file.document.store.url, file.path.parent)


@contextmanager
def open_store(file: PlantFile, if_unavailable: str = "Nothing was changed.") -> Iterator[Store]:
    """For a command that ends. Raises InputError, also if the store turns out to be locked or full."""
    try:
        with Store(store_backend(file)) as store:
            yield store
    except StoreUnavailable as error:
        raise InputError(f"cannot use the store of {file.path}: {error}. {if_unavailable}") from None


def check_monitor_can_start(file: PlantFile) -> None:
    """Raises InputError."""
    broker = file.broker()
    with store_backend(file).sole_monitor():
        pass
    if file.document.broker.url is None:
        remedy = (
            f'If that is your broker, add url = "{broker.url}" under [broker] in {file.path}. '
            "If not, set another embedded_port there."
        )
        listen(broker.host, broker.port, "the embedded broker", remedy).close()


def run_monitor(file: PlantFile, stop: threading.Event) -> None:
    backend, broker = store_backend(file), file.broker()
    with ExitStack() as stack:
        store = stack.enter_context(Store(backend))
        check_monitor_can_start(file)
        stack.enter_context(backend.sole_monitor())
        file.adopt_into(store)
        if file.document.broker.url is None:
            stack.enter_context(embedded_broker(broker.port))
        session_id = file.document.broker.client_id or f"railtwin-{store.identity()}"
        Monitor(file.plant, store, broker, session_id).run(stop)
