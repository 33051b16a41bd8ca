"""Three NATS nodes, two shares and a standby on PostgreSQL. One monitor is killed, and then one node."""

import signal
import tempfile
import time
from contextlib import ExitStack, closing
from pathlib import Path

from benchmarks.faults import verdict
from tests.support.nats import Nats
from tests.support.postgres import PostgresServer
from tests.support.processes import Railtwin, wait_for
from tests.support.shift import Sender, Shift, Witness

SHARES = ("trolley-?", "trolley-??")


def main() -> None:
    shift = Shift(20, 400, faulty=True)
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        first, *others = (stack.enter_context(closing(node)) for node in Nats.cluster(folder))
        url = stack.enter_context(closing(PostgresServer())).new_database()
        settings = f"{first.settings}\nfallback_urls = {[node.url for node in others]}"
        (folder / "plant.toml").write_text(shift.plant_file(settings, url))
        witness, monitors = stack.enter_context(closing(Witness(url, folder))), []
        for share in (*SHARES, SHARES[0]):
            monitors.append(
                Railtwin(folder, len(monitors), "run", "plant.toml", "--only", "monitor", "--assets", share)
            )
            stack.callback(monitors[-1].stop)
            wait_for(lambda share=share: witness.listens_since(0, share))
        wait_for(lambda: "Standing by" in monitors[-1].output)

        sender = Sender(shift, others[-1].url, per_s=300)
        sender.start()
        for count, what, kill in (
            (1000, "a monitor", lambda: monitors[0].stop(signal.SIGKILL)),
            (4000, "the node that the monitors use", first.kill),
        ):
            wait_for(lambda count=count: witness.counted() > count, patience_s=120)
            killed_at = time.time()
            kill()
            sent_since = shift.messages[sender.sent + 20][1]
            wait_for(
                lambda ts=sent_since: witness.store.samples.last("trolley-0", ts, 4e9, 1), patience_s=120
            )
            print(
                f"  Killed {what}: new samples are stored again after {time.time() - killed_at:.1f} s",
                flush=True,
            )
        sender.join()
        print(f"  {verdict(shift, witness.outcome(shift), shift.unbroken_alarms(folder / 'plant.toml'))}")
    print("  (target: 10 s for the monitor)")
