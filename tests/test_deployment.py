"""docker-compose.yml and the systemd unit, run as plain processes. Only hosts, ports and paths differ."""

import json
import os
import re
import shlex
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import tomllib
from contextlib import ExitStack, closing
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlencode

import psycopg
import pytest
import trustme
import yaml

import railtwin
from railtwin.plant_file import PlantFile
from tests.support.processes import ROOT, free_port, is_listening, program, wait_for

MANUAL = (ROOT / "docs/deployment.md").read_text()
IMAGE = dict(re.findall(r"^([A-Z]+) (.*)", (ROOT / "Dockerfile").read_text(), re.M))  # the last of each
SECRETS = {  # with what a shell, a URL or Compose could trip over
    "RAILTWIN_DB_PASSWORD": "d@ta/base: $HOME 100%",
    "RAILTWIN_MQTT_PASSWORD": "mon itor$1*\"'",
    "MACHINES_MQTT_PASSWORD": "-machines@#/",
}
PATH = os.pathsep.join(
    [
        str(Path(sys.executable).parent),
        *map(str, sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True)),
        os.environ["PATH"],
        "/usr/sbin",
    ]
)
AS_ROOT = os.geteuid() == 0


def compose_config(variables, dot_env=""):
    """Neither a .env nor an override file in the checkout has a say."""
    with tempfile.NamedTemporaryFile() as env_file:
        Path(env_file.name).write_text(dot_env)
        files = ["--file", ROOT / "docker-compose.yml", "--env-file", env_file.name]
        return subprocess.run(
            [program("docker-compose"), *files, "--profile", "simulator", "config"],
            env={"PATH": os.environ["PATH"], **variables},
            capture_output=True,
            text=True,
            timeout=60,
        )


@pytest.fixture(scope="module")
def services():
    config = compose_config(SECRETS)
    assert config.returncode == 0, config.stderr
    return yaml.safe_load(config.stdout.replace("$$", "$"))["services"]  # as a container gets it


def in_manual(start):
    """The code block that starts so."""
    return re.search(rf"```\w+\n *({re.escape(start)}.*?)```", MANUAL, re.DOTALL)[1]


def manuals_command(first_word):
    """What the manual has `docker compose run` give to the dashboard's image."""
    text = MANUAL.replace("\\\n", "")
    return shlex.split(re.search(rf"docker compose run .* dashboard +({first_word} .*)", text)[1])


class Stack:
    """Stands in for the container engine. Each path that a container has mounted lies in one folder."""

    def __init__(self, services):
        self.services, self._running = services, {}
        self._folder = Path(tempfile.mkdtemp(prefix="railtwin-compose-"))
        self._folder.chmod(0o755)
        self.ports = {port: free_port() for port in (1883, 8883, 5432, 8050)}
        mounts = {
            target: (source, name)
            for name, service in services.items()
            for source, target, _ in (each.split(":") for each in service["volumes"])
        } | {"/backups": ("backups", "dashboard")}
        self._swaps = {
            **{target: str(self.path(target)) for target in mounts},
            **{str(port): str(ours) for port, ours in self.ports.items()},
            **{f"{name}:": "127.0.0.1:" for name in services},
            "0.0.0.0": "127.0.0.1",
        }
        for target, (source, name) in mounts.items():
            self._mount(Path(source), self.path(target), self._user(name))

    def path(self, inside):
        return self._folder / inside.lstrip("/")

    def here(self, text):
        return re.sub("|".join(map(re.escape, self._swaps)), lambda found: self._swaps[found[0]], text)

    def up(self, *names):
        for name in names:
            service = self.services[name]
            for needed in service.get("depends_on", ()):
                self.up(needed)
                self.wait_until_healthy(needed)
            if name in self._running:
                continue
            if name == "database":
                words = self._prepare_database()
            else:
                words = [
                    *(json.loads(IMAGE["ENTRYPOINT"]) if "build" in service else ()),
                    *service["command"],
                ]
            with (self._folder / f"{name}.log").open("a") as log:
                self._running[name] = subprocess.Popen(**self._process(name, words), stdout=log, stderr=log)

    def stop(self, name):
        """With the signal that its image names. Returns the exit status."""
        process = self._running[name]
        process.send_signal(signal.SIGINT if name == "database" else signal.SIGTERM)
        process.wait(timeout=30)
        return self._running.pop(name).returncode

    def execute(self, name, *words, stdin="", **variables):
        process = self._process(name, words, **variables)
        return subprocess.run(**process, input=stdin, capture_output=True, text=True, timeout=60)

    def run(self, name, *words, **options):
        """As `docker compose run`."""
        for needed in self.services[name]["depends_on"]:
            self.up(needed)
            self.wait_until_healthy(needed)
        return self.execute(name, *json.loads(IMAGE["ENTRYPOINT"]), *words, **options)

    def check(self, name, **variables):
        kind, *words = self.services[name]["healthcheck"]["test"]
        return self.execute(name, *{"CMD": [], "CMD-SHELL": ["/bin/sh", "-c"]}[kind], *words, **variables)

    def wait_until_healthy(self, name):
        def healthy():
            assert self._running[name].poll() is None, self.log(name)
            return self.check(name).returncode == 0

        wait_for(healthy)

    def log(self, name):
        return (self._folder / f"{name}.log").read_text()

    def request(self, path, form=None, **headers):
        with closing(HTTPConnection("127.0.0.1", self.ports[8050], timeout=20)) as server:
            headers["Content-Type"] = "application/x-www-form-urlencoded"
            server.request("POST" if form else "GET", path, form and urlencode(form), headers)
            response = server.getresponse()
            return response.status, response.headers, response.read()

    def close(self):
        with ExitStack() as ending:
            ending.callback(shutil.rmtree, self._folder)
            for name, process in self._running.items():
                ending.callback(process.kill)
                ending.callback(self.stop, name)

    def _user(self, name):
        """Only root can take another's place."""
        user = "postgres" if name == "database" else self.services[name].get("user")
        return user if AS_ROOT else None

    def _mount(self, source, target, user):
        if source.is_absolute():
            shutil.copytree(source, target, ignore=shutil.ignore_patterns("tls.conf", "*.pem"))
            for each in [target, *target.rglob("*")]:
                each.chmod(0o755 if each.is_dir() else 0o644)
                if each.is_file():
                    each.write_text(self.here(each.read_text()))
        else:
            target.mkdir(parents=True)
            if user:
                shutil.chown(target, user)
        for parent in target.relative_to(self._folder).parents:
            (self._folder / parent).chmod(0o755)

    def _process(self, name, words, **variables):
        service = self.services[name]
        return {
            "args": [*map(self.here, words)],
            "env": {"PATH": PATH, **service["environment"], **variables},
            "cwd": self.path(IMAGE["WORKDIR"] if "build" in service else "/"),
            "user": self._user(name),
        }

    def _prepare_database(self):
        """What the image does with its variables and an empty volume. Returns the server's command."""
        data = "/var/lib/postgresql/data"
        first_start = f"""
            [ -s {data}/PG_VERSION ] && exit
            initdb -D {data} --no-sync --username="$POSTGRES_USER" $POSTGRES_INITDB_ARGS \\
                --pwfile=<(echo "$POSTGRES_PASSWORD")
            echo "CREATE DATABASE $POSTGRES_DB" | postgres --single -F -D {data} postgres
        """
        prepared = self.execute("database", "bash", "-ec", first_start)
        assert prepared.returncode == 0, prepared.stderr
        return ["postgres", "-D", data, "-h", "0.0.0.0", "-p", "5432", "-k", ""]


@pytest.fixture
def stack(services):
    with closing(Stack(services)) as stack:
        yield stack


@pytest.mark.parametrize("name", SECRETS)
def test_the_file_is_refused_while_a_secret_is_empty(name):
    config = compose_config({**SECRETS, name: ""})
    assert config.returncode != 0
    assert f"set {name} in .env" in config.stderr


def test_the_file_is_refused_until_the_manuals_first_step_has_made_the_secrets(tmp_path):
    def first_step():
        return subprocess.run(["sh", "-c", in_manual("for name in")], cwd=tmp_path, check=False).returncode

    refused = compose_config({})
    assert (refused.returncode, "_PASSWORD in .env" in refused.stderr) == (1, True)
    assert first_step() == 0
    made = (tmp_path / ".env").read_text()
    assert (tmp_path / ".env").stat().st_mode & 0o077 == 0
    assert compose_config({}, made).returncode == 0
    assert first_step() != 0
    assert (tmp_path / ".env").read_text() == made


def test_only_the_broker_and_the_dashboard_are_published_and_only_on_loopback(services):
    web = tomllib.loads((ROOT / "deploy/plant/plant.toml").read_text())["web"]
    assert {name: each["ports"] for name, each in services.items() if "ports" in each} == {
        "broker": ["127.0.0.1:1883:1883/tcp"],
        "dashboard": [f"127.0.0.1:8050:{web['port']}/tcp"],
    }
    assert [name for name, each in services.items() if "profiles" in each] == ["simulator"]


def test_the_dashboard_listens_beyond_its_container_and_so_needs_a_user():
    file = PlantFile(ROOT / "deploy/plant/plant.toml")
    assert file.web_address(has_users=True)[0] == "0.0.0.0"
    with pytest.raises(railtwin.InputError, match="railtwin user add"):
        file.web_address(has_users=False)


def test_the_image_gets_all_that_the_package_needs_and_nothing_else_and_is_not_root():
    pyproject = tomllib.loads((ROOT / "pyproject.toml").read_text())
    project, wheel = pyproject["project"], pyproject["tool"]["hatch"]["build"]["targets"]["wheel"]
    needed = ["pyproject.toml", "constraints.txt", project["readme"], *project["license-files"]]
    rules = re.findall(r"^[^#\n].*", (ROOT / ".dockerignore").read_text(), re.M)
    assert rules[0] == "*"
    assert {each[1:] for each in rules if each.startswith("!")} == {*needed, *wheel["packages"]}
    assert int(IMAGE["USER"].partition(":")[0]) > 0


def test_from_the_first_login_to_a_simulated_trolley_on_the_dashboard_and_a_backup(stack, tmp_path):
    def samples():
        status, _, body = stack.request("/api/v1/assets", Cookie=cookie)
        assert status == 200
        return json.loads(body)[0]["samples"]

    added = stack.run("dashboard", *manuals_command("user add"), "--password-stdin", stdin="first secret\n")
    assert added.returncode == 0, added.stderr
    assert stack.check("dashboard").returncode == 1
    stack.up("monitor", "dashboard")
    stack.wait_until_healthy("dashboard")
    stack.wait_until_healthy("monitor")
    assert stack.request("/healthz")[0] == 200
    assert stack.request("/api/v1/assets")[0] == 401

    login = {"name": "officer", "password": "first secret"}
    status, headers, _ = stack.request("/login", login, Host="workshop:8050", Origin="http://workshop:8050")
    assert status == 303
    cookie = headers["Set-Cookie"].partition(";")[0]
    assert samples() == 0

    stack.up("simulator")
    wait_for(lambda: samples() >= 2)
    stack.stop("simulator")

    # What is sent during an upgrade waits at the broker, even if that restarts too.
    assert stack.stop("monitor") == 0
    assert (stack.check("monitor").returncode, stack.check("dashboard").returncode) == (1, 0)
    before = samples()
    backlog = ["--duration", "1200s", "--speed", "1e6", "--start", "2026-01-05T06:00:00Z"]
    sent = stack.run("simulator", *stack.services["simulator"]["command"], *backlog)
    assert sent.returncode == 0, sent.stderr
    assert stack.stop("broker") == 0
    stack.up("monitor")
    wait_for(lambda: samples() >= before + 1200)

    backed_up = stack.run("dashboard", *manuals_command("backup"))
    assert backed_up.returncode == 0, backed_up.stderr
    elsewhere = railtwin.init(tmp_path / "plant.toml")
    assert railtwin.restore(stack.path("/backups/plant.db"), plant=elsewhere) == samples()
    assert railtwin.list_users(plant=elsewhere) == {"officer": "safety_officer"}

    with pytest.raises(psycopg.OperationalError, match="password authentication failed"):
        psycopg.connect(host="127.0.0.1", port=stack.ports[5432], user="railtwin", password="wrong")

    stack.stop("broker")
    wait_for(lambda: "broker" in json.loads(stack.request("/healthz")[2])["problems"])
    assert (stack.check("broker").returncode != 0, stack.check("monitor").returncode) == (True, 1)
    stack.stop("database")
    assert [name for name in ("database", "monitor", "dashboard") if stack.check(name).returncode == 0] == []
    assert stack.stop("dashboard") == 0
    for name in ("monitor", "dashboard", "broker"):
        assert [each for each in ("Traceback", *SECRETS.values()) if each in stack.log(name)] == []


def test_the_broker_lets_in_only_its_logins_also_over_the_manuals_tls(stack):
    def publishes(*options):
        return (
            stack.execute("broker", "mosquitto_pub", "-h", "127.0.0.1", "-t", "a", "-n", *options).returncode
            == 0
        )

    authority, folder = trustme.CA(), stack.path("/deploy/broker")
    certificate = authority.issue_cert("127.0.0.1")
    for name, pem in {
        "ca.pem": authority.cert_pem,
        "cert.pem": certificate.cert_chain_pems[0],
        "key.pem": certificate.private_key_pem,
    }.items():
        pem.write_to_path(folder / name)
    (folder / "tls.conf").write_text(stack.here(in_manual("listener 8883")))
    for each in folder.iterdir():
        each.chmod(0o644)
    stack.up("broker")
    stack.wait_until_healthy("broker")
    added = stack.execute(
        "broker", "mosquitto_passwd", "-b", "/mosquitto/data/passwords", "gate-1", "its own"
    )
    assert added.returncode == 0, added.stderr
    stack.stop("broker")
    stack.up("broker")
    stack.wait_until_healthy("broker")

    for way in (["-p", "1883"], ["-p", "8883", "--cafile", "/deploy/broker/ca.pem"]):
        assert publishes(*way, "-u", "machines", "-P", SECRETS["MACHINES_MQTT_PASSWORD"])
        assert publishes(*way, "-u", "gate-1", "-P", "its own")
        assert not publishes(*way, "-u", "machines", "-P", SECRETS["RAILTWIN_MQTT_PASSWORD"])
        assert not publishes(*way)
    assert stack.check("broker", RAILTWIN_MQTT_PASSWORD="wrong").returncode != 0
    refused = stack.run("simulator", *stack.services["simulator"]["command"], RAILTWIN_MQTT_PASSWORD="wrong")
    assert (refused.returncode, "not authorized" in refused.stderr) == (2, True)


def test_the_systemd_unit_is_valid_and_its_command_runs_until_sigterm(tmp_path, start, cli):
    unit = (ROOT / "deploy/railtwin.service").read_text()
    unit = unit.replace("/opt/railtwin", sys.prefix).replace("/var/lib/railtwin", str(tmp_path))
    (tmp_path / "railtwin.service").write_text(unit)
    verify = [program("systemd-analyze"), "verify", tmp_path / "railtwin.service"]
    verified = subprocess.run(verify, capture_output=True, text=True, timeout=60)
    assert (verified.returncode, "railtwin.service" in verified.stderr) == (0, False), verified.stderr

    port, broker_port = free_port(), free_port()
    (tmp_path / "plant.toml").write_text(
        f'web.port = {port}\nbroker.embedded_port = {broker_port}\nassets.trolley-1.type = "trolley"'
    )
    _program, *arguments = shlex.split(re.search(r"^ExecStart=(.*)", unit, re.M)[1])
    service = start(port, *arguments).wait_until_healthy()
    assert cli("health --plant plant.toml --json").json == service.request("/healthz")[1]

    service.process.terminate()  # the main process alone, as KillMode says
    assert service.process.wait(timeout=30) == 0
    assert not is_listening(broker_port)
    stopped = cli("health --plant plant.toml")
    assert (stopped.status, "The monitor is not running" in stopped.out) == (1, True)


def test_health_names_a_database_that_is_away(tmp_path, cli):
    with closing(socket.socket()) as ours:
        ours.bind(("127.0.0.1", 0))  # and does not listen
        url = f"postgresql://railtwin@127.0.0.1:{ours.getsockname()[1]}/railtwin"
        (tmp_path / "plant.toml").write_text(f'store.url = "{url}"\nassets.trolley-1.type = "trolley"')
        outcome = cli("health --plant plant.toml --json")
    assert (outcome.status, list(json.loads(outcome.out)["problems"])) == (1, ["store"])
