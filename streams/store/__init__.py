"""The store: all that the monitor and the web server share."""

from streams.store.database import Disowned, StoreAway, StoreUnavailable
from streams.store.store import Store

__all__ = ["Disowned", "Store", "StoreAway", "StoreUnavailable"]
