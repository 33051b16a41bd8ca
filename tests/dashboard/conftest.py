import time

import pytest

from dashboard.app import create_app
from dashboard.site import Site
from streams.batch import Batch, Heartbeat
from tests.support.timeline import Timeline, asset_of


@pytest.fixture
def live(store):
    """A trolley whose timeline reaches the present at second 100, with a monitor that is well."""
    store.commit(Batch(heartbeat=Heartbeat(time.time() + 60, None)))
    return Timeline(asset_of("trolley"), store, start=int(time.time()) - 100)


@pytest.fixture
def client(live):
    return create_app(Site(live.plant, live.store)).test_client()
