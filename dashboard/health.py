"""Whether the store, the monitor and the link to the broker are well."""

from streams.monitor import HEARTBEAT_S
from streams.store import Store, StoreUnavailable

_MISSED_BEATS = 4


def problems(store: Store, now: float) -> dict[str, str]:
    """What is wrong, by part: "store", "monitor" or "broker". Empty when all is well."""
    try:
        beat = store.heartbeat()
        if beat is None or now - beat.at > _MISSED_BEATS * HEARTBEAT_S:
            store.check_writable()  # a monitor that cannot write looks just like one that is gone
            return {"monitor": "The monitor is not running, or cannot write to the store."}
    except StoreUnavailable as error:
        return {"store": f"The store cannot be used: {error}."}
    return {"broker": beat.link_problem} if beat.link_problem else {}
