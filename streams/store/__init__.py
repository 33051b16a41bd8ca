"""The store: all that the monitor and the web server share."""

from streams.store.database import StoreUnavailable
from streams.store.store import Store

__all__ = ["Store", "StoreUnavailable"]
