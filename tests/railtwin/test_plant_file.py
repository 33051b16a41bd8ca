from pathlib import Path

import pytest

from railtwin.plant_file import PlantFile
from tests.support.timeline import Timeline

ASSET = '[assets.a]\ntype = "trolley"\n'


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "the plant has no assets"),
        ("[assets.a\n", "not valid TOML"),
        ('[asets.a]\ntype = "trolley"', "line 1, asets: unknown key 'asets'. Did you mean 'assets'?"),
        ('[assets.a]\ntype = "troley"', "line 2, assets.a.type: unknown machine type 'troley'"),
        ("[assets.a]\n", "type is missing"),
        ('[assets."a/b"]\ntype = "trolley"', "cannot be part of a topic"),
        (ASSET + "stale_after = 3", "line 3, assets.a.stale_after: unknown key"),
        (ASSET + "stale_after_s = -1", "should be greater than 0"),
        (ASSET + "parameters.batery_capacity_ah = 3", "Did you mean 'battery_capacity_ah'?"),
        (ASSET + "rules.overspeeed = { warning = 1 }", "Did you mean 'overspeed'?"),
        (ASSET + "rules.overspeed = { warning = 2 }", "would come after the critical level"),
        (ASSET + "rules.rider = { warning = 2 }", "has no limit to set"),
        (ASSET + '[web]\nport = "80"', "line 4, web.port: should be a whole number"),
        (ASSET + '[web]\nhost = "0.0.0.0"', "serves loopback only"),
        (ASSET + '[plant]\ntimezone = "Mars"', "unknown time zone"),
    ],
)
def test_a_mistake_is_named_with_its_place(cli, text, message):
    Path("plant.toml").write_text(text)
    outcome = cli("run plant.toml")
    assert outcome.status == 2
    assert outcome.err.startswith("railtwin: plant.toml")
    assert message in outcome.err


@pytest.mark.parametrize(
    ("section", "message"),
    [
        ('[broker]\nurl = "http://127.0.0.1"', "looks like mqtt://"),
        ('[broker]\nurl = "mqtt://127.0.0.1"\npassword_env = "RAILTWIN_UNSET"', "RAILTWIN_UNSET"),
        ('[broker]\nurl = "mqtts://127.0.0.1"\nca_file = "none.pem"', "cannot read none.pem"),
        ('[store]\nurl = "railtwin.db"', "sqlite:///"),
        ('[store]\nurl = "sqlite:///none/a.db"', "does not exist"),
    ],
)
def test_a_bad_broker_or_store_stops_the_monitor_at_once(cli, section, message):
    Path("plant.toml").write_text(ASSET + section)
    outcome = cli("run plant.toml --only monitor")
    assert outcome.status == 2
    assert message in outcome.err


def test_limits_and_parameters_reach_the_twin(tmp_path):
    path = tmp_path / "plant.toml"
    path.write_text(
        ASSET
        + "parameters = { load_kg = 5000 }\nrules.overspeed = { warning = 0.8 }\nrules.noise.enabled = false"
    )
    trolley = Timeline(PlantFile(path).plant.assets["a"])
    trolley.hold(0, 70, load_kg=5100, speed_m_s=0.9, noise_dba=99)
    assert trolley.standing == {"overload": "critical", "overspeed": "warning"}
