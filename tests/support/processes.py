"""Real brokers and real railtwin processes, on loopback."""

import getpass
import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import time
import urllib.error
import urllib.request
from pathlib import Path

import psutil

ROOT = Path(__file__).parents[2]
_LOOPBACK = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def wait_for(condition, patience_s=40):
    """The condition's first true value."""
    deadline = time.monotonic() + patience_s
    while not (value := condition()):
        assert time.monotonic() < deadline, f"still false after {patience_s} s: {condition}"
        time.sleep(0.03)
    return value


def all_ended(family):
    def ended(process):
        try:
            return process.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    return all(map(ended, family))


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def program(name):
    found = shutil.which(name, path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin")
    assert found, f"{name} is not installed. CONTRIBUTING.md lists what the tests need."
    return found


class Mosquitto:
    """With the configuration that we ship, on another port and folder."""

    def __init__(self, folder, settings="allow_anonymous true"):
        self.port = free_port()
        self.url = f"mqtt://127.0.0.1:{self.port}"
        self.settings = f'url = "{self.url}"'
        shipped = (ROOT / "deploy" / "mosquitto.conf").read_text()
        self._config = folder / "mosquitto.conf"
        self._config.write_text(
            f"user {getpass.getuser()}\nlog_dest none\n"
            + shipped.replace("1883", str(self.port))
            .replace("/var/lib/mosquitto", str(folder))
            .replace("allow_anonymous true", settings)
        )
        self.start()

    def start(self):
        self._process = subprocess.Popen([program("mosquitto"), "-c", self._config])
        wait_for(lambda: is_listening(self.port))

    def stop(self):
        self._process.terminate()
        self._process.wait()

    close = stop

    def publish(self, asset, *payloads, options=()):
        lines = "".join(f"{json.dumps(payload)}\n" for payload in payloads)
        command = self._client("mosquitto_pub", f"railtwin/{asset}/telemetry", "-l", *options)
        subprocess.run(command, input=lines, text=True, check=True, timeout=60)

    def send(self, topic, payload, *options):
        subprocess.run(
            self._client("mosquitto_pub", topic, "-s", *options), input=payload, check=True, timeout=60
        )

    def listen(self, topic, *options):
        return subprocess.run(self._client("mosquitto_sub", topic, *options), capture_output=True, timeout=60)

    def _client(self, name, topic, *options):
        return [program(name), "-h", "127.0.0.1", "-p", str(self.port), "-q", "1", "-t", topic, *options]


class Railtwin:
    """`railtwin run` or `railtwin demo`, in a process group of its own."""

    expects_traceback = False

    def __init__(self, folder, port, *arguments, environment=None):
        self.folder, self.port, self.url = folder, port, f"http://127.0.0.1:{port}"
        self._command = [sys.executable, "-m", "railtwin", *map(str, arguments)]
        self._environment = {**os.environ, **(environment or {})}
        self._log = folder / f"railtwin-{port}.log"
        self.start()

    def start(self):
        with self._log.open("a") as log:
            self.process = subprocess.Popen(
                self._command,
                cwd=self.folder,
                env=self._environment,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )

    def wait_until_healthy(self):
        def healthy():
            assert self.process.poll() is None, self.output
            return self.request("/healthz")[0] == 200

        wait_for(healthy)
        return self

    def stop(self, how=signal.SIGINT):
        """Signal the whole group, as a terminal does. Returns the exit status."""
        if self.process.poll() is None:
            os.killpg(self.process.pid, how)
        return self.process.wait(timeout=30)

    @property
    def output(self):
        return self._log.read_text()

    @property
    def family(self):
        parent = psutil.Process(self.process.pid)
        return [parent, *parent.children(recursive=True)]

    @property
    def samples(self):
        """Of its first asset."""
        return self.get("assets")[0]["samples"]

    @property
    def problems(self):
        return (self.request("/healthz")[1] or {}).get("problems", {})

    def request(self, path, body=None):
        data = None if body is None else json.dumps(body).encode()
        try:
            with _LOOPBACK.open(self.url + path, data, timeout=20) as response:
                return response.status, json.load(response)
        except urllib.error.HTTPError as error:
            return error.code, json.load(error)
        except OSError:
            return None, None

    def get(self, path):
        status, document = self.request(f"/api/v1/{path}")
        assert status == 200, document
        return document
