"""The plant file that `init` writes."""

from pathlib import Path

from twin.errors import InputError

TEMPLATE = """\
# A railtwin plant. Only [assets] is required, and relative paths start at this file.

[plant]
name = "Wagon workshop"
timezone = "UTC"                   # such as "Europe/Zagreb": for the pages, and for times sent with no zone

# With no broker named, an embedded one starts on 127.0.0.1:1883. It is for trials: it keeps
# nothing while railtwin is down. For a real plant, name your own:
#
# [broker]
# url = "mqtts://broker.example:8883"    # or mqtt://, without TLS
# username = "railtwin"
# password_env = "RAILTWIN_MQTT_PASSWORD"  # the environment variable that holds the password
# ca_file = "ca.pem"                     # if the broker's certificate is from your own authority

[store]
url = "sqlite:///railtwin.db"      # or "postgresql://USER@HOST/DATABASE", with a password_env
raw_days = 30                      # then only the least, mean and most of each minute are kept
minute_days = 400                  # and then of each hour

[web]
host = "127.0.0.1"
port = 8050

# This asset sends JSON to railtwin/trolley-1/telemetry. `railtwin design trolley` lists its parameters.
[assets.trolley-1]
type = "trolley"
# name = "Trolley, hall 2"
# stale_after_s = 30                     # silence for longer than this raises an alarm
# parameters = { battery_capacity_ah = 300 }
# rules.overspeed = { warning = 0.8 }

# Equipment that speaks its own format needs a source. Publish to the broker, and the Data page suggests one.
#
# [[assets.trolley-1.sources]]
# topic = "hall2/plc"
# format = "tags"                        # or json, value, influx, sparkplug, vda5050
# signals.load_kg = { from = "Hall2.Trolley.Load", unit = "t" }

# Equipment with no built-in model needs a type. Give an asset type = "coolant_pump".
#
# [types.coolant_pump]
# signals.flow_l_min = { unit = "l/min" }
# rules.low_flow = { signal = "flow_l_min", below = true, warning = 25, critical = 15, for_s = 5 }
"""


def write_template(path: Path) -> Path:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("x", encoding="utf-8") as file:
            file.write(TEMPLATE)
    except FileExistsError:
        raise InputError(f"{path} exists already. Give another file name, or remove it first.") from None
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}. Check the folder.") from None
    return path
