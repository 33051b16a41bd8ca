"""Rules about the data itself. They hold for every machine, and whoever receives the data raises them."""

from twin.rules import Rule

STALE, CLOCK, SENSOR, TWIN, LINK = "data.stale", "data.clock", "data.sensor", "data.twin", "data.link"
LOST = "data.lost"

DATA_RULES = {
    STALE: Rule(
        "stale",
        "No data",
        "Check the machine's power, its gateway and the network. Until then nothing watches its limits.",
    ),
    CLOCK: Rule("clock", "Wrong clock", "Set the clock of the device or gateway. Its samples are set aside."),
    SENSOR: Rule("sensor", "Sensor fault", "Check the sensor and its wiring. Its limits are not monitored."),
    TWIN: Rule(
        "twin",
        "Twin failed",
        "Samples are stored but not judged. Report the error, with the monitor's log, to the maintainers.",
    ),
    LOST: Rule(
        "lost",
        "Messages lost",
        "Check the network. A value that changed meanwhile is wrong until it is sent again.",
    ),
    LINK: Rule("link", "Broker link lost", "Check the broker and the network. No machine is being watched."),
}
