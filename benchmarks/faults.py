"""Kills the monitor at random moments under load, restarts the broker and the database, and compares."""

import random
import signal
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from contextlib import ExitStack, closing
from pathlib import Path

from tests.support.nats import REDELIVERY_S, Nats
from tests.support.postgres import PostgresServer
from tests.support.processes import Mosquitto, Railtwin, wait_for
from tests.support.shift import Outcome, Sender, Shift, Witness

KILLS = 100
TROLLEYS, SECONDS_FOR_EACH_KILL = 20, 60
RESTART_EVERY = 10  # kills; the broker and the database take turns


def run(shift: Shift, kind: Callable[[Path], Mosquitto | Nats], kills: int, database: str) -> Outcome:
    chance = random.Random(1)
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        broker = kind(folder)
        stack.callback(broker.stop)
        servers, url = [broker], f"sqlite:///{folder}/railtwin.db"
        if database == "PostgreSQL":
            servers.append(stack.enter_context(closing(PostgresServer())))
            url = servers[-1].new_database()
        (folder / "plant.toml").write_text(shift.plant_file(broker.settings, url))
        witness = stack.enter_context(closing(Witness(url, folder)))
        monitor = Railtwin(folder, 0, "run", "plant.toml", "--only", "monitor")
        stack.callback(monitor.stop)
        wait_for(lambda: witness.listens_since(0))
        sender, held_s = (
            Sender(shift, broker.url, per_s=500 if kills else 5000),
            REDELIVERY_S * (kind is Nats),
        )
        sender.start()
        for kill in range(kills):
            sender.up_to = len(shift.messages) * (kill + 2) // (kills + 1)
            if kill % RESTART_EVERY == RESTART_EVERY // 2:
                server = servers[kill // RESTART_EVERY % len(servers)]
                server.stop()
                server.start()
            started = time.time()
            wait_for(lambda since=started: witness.listens_since(since), patience_s=90)
            time.sleep(max(0.0, held_s + chance.uniform(-0.1, 0.6)))
            monitor.stop(signal.SIGKILL)
            monitor.start()
        sender.join()
        outcome = witness.outcome(shift)
        assert "Traceback" not in monitor.output, monitor.output
        return outcome


def verdict(shift: Shift, outcome: Outcome, unbroken_alarms: list[tuple]) -> str:
    sent = Counter((asset, ts) for asset, ts, _ in shift.messages)
    lost, doubled = sent - outcome.stored, outcome.stored - sent
    differing = set(outcome.alarms) ^ set(unbroken_alarms)
    return (
        f"{sent.total()} sent, {lost.total()} lost, {doubled.total()} doubled, "
        f"{outcome.counted} counted, {outcome.missing} reported missing; {len(outcome.alarms)} alarms, "
        f"{len(differing)} unlike the unbroken run's"
        + "".join(f"\n    {each}" for each in sorted(differing, key=str))
    )


def main(kills: int = KILLS) -> None:
    shift = Shift(TROLLEYS, SECONDS_FOR_EACH_KILL * kills, faulty=True)
    unbroken = run(shift, Mosquitto, 0, "SQLite").alarms
    for kind, database in ((Mosquitto, "PostgreSQL"), (Nats, "PostgreSQL"), (Mosquitto, "SQLite")):
        outcome = run(shift, kind, kills, database)
        print(
            f"  {kind.__name__}, {database}, {kills} kills: {verdict(shift, outcome, unbroken)}", flush=True
        )
