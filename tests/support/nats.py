"""Real NATS servers on loopback, with the configuration that we ship."""

import re
import subprocess

from streams.broker import Broker
from streams.publisher import Publisher
from tests.support.processes import ROOT, free_port, program, wait_for
from twin.errors import InputError

REDELIVERY_S = 3


class Nats:
    def __init__(self, folder, name="node-1", route=None, routes=()):
        self.port = free_port()
        self.url = f"mqtt://127.0.0.1:{self.port}"
        self.settings = f'url = "{self.url}"\nredelivery_s = {REDELIVERY_S}'
        shipped = (ROOT / "deploy" / "nats.conf").read_text()
        ours = {
            "node-1": name,
            "4222": free_port(),
            "1883": self.port,
            "6222": route,
            "/var/lib/nats": folder / name,
            "ROUTES": ", ".join(f'"nats://127.0.0.1:{each}"' for each in routes),
        }
        text = re.sub("|".join(ours), lambda found: str(ours[found[0]]), shipped)
        self._config, self._log = folder / f"{name}.conf", folder / f"{name}.log"
        self._config.write_text(re.sub(r"#(?=\w)", "", text) if routes else text)
        self.start(wait=not routes)

    @classmethod
    def cluster(cls, folder):
        routes = [free_port() for _ in range(3)]
        nodes = [cls(folder, f"node-{number}", route, routes) for number, route in enumerate(routes, 1)]
        for node in nodes:
            wait_for(node.lets_in)
        return nodes

    def start(self, *, wait=True):
        self._process = subprocess.Popen([program("nats-server"), "-c", self._config, "-l", self._log])
        if wait:
            wait_for(self.lets_in)

    def lets_in(self):
        try:
            with Publisher(Broker.at(self.url)):
                return True
        except InputError:
            return False

    def stop(self):
        self._process.terminate()
        self._process.wait()

    close = stop

    def kill(self):
        self._process.kill()
        self._process.wait()
