"""Whether the store, the monitor and the link to the broker are well."""

from functools import lru_cache

from streams.monitor import HEARTBEAT_S
from streams.plant import Plant, in_share
from streams.store import Store, StoreUnavailable

_MISSED_BEATS = 4

_in_share = lru_cache(100_000)(in_share)


def problems(plant: Plant, store: Store, now: float) -> dict[str, str]:
    """What is wrong, by part: "store", "monitor" or "broker". Empty when all is well."""
    try:
        beats = {
            share: beat
            for share, beat in store.heartbeats().items()
            if now - beat.at <= _MISSED_BEATS * HEARTBEAT_S
        }
        unwatched = [id_ for id_ in plant.assets if not any(_in_share(id_, share) for share in beats)]
        if unwatched:
            store.check_writable()  # a monitor that cannot write looks just like one that is gone
    except StoreUnavailable as error:
        return {"store": f"The store cannot be used: {error}."}
    if not beats:
        return {"monitor": "The monitor is not running, or cannot write to the store."}
    if unwatched:
        more = " and more" * (len(unwatched) > 5)
        return {"monitor": f"No monitor watches {', '.join(unwatched[:5])}{more}."}
    return next(({"broker": beat.link_problem} for beat in beats.values() if beat.link_problem), {})
