"""A real PostgreSQL server on loopback, in a folder of its own."""

import os
import shutil
import subprocess
import tempfile
from itertools import count
from pathlib import Path

import psutil
import psycopg

from tests.support.processes import free_port, program

_AS_OWNER = {"user": "postgres", "cwd": "/"} if os.geteuid() == 0 else {}  # it refuses to run as root


def _tool(name):
    """Debian keeps them off the PATH."""
    return max(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"), default=None) or program(name)


class PostgresServer:
    def __init__(self):
        self.port, self._numbers = free_port(), count()
        self._folder = Path(tempfile.mkdtemp(prefix="railtwin-postgres-"))
        if _AS_OWNER:
            shutil.chown(self._folder, "postgres")
        self._run("initdb", "--auth=trust", "--username=postgres", "--encoding=UTF8", "--no-sync")
        self.start()

    def start(self):
        options = f"-h 127.0.0.1 -p {self.port} -k {self._folder}"
        self._run("pg_ctl", "start", "--wait", "--log", self._folder / "log", "--options", options)

    def stop(self):
        """As in a crash: it recovers from its log when it starts again."""
        self._run("pg_ctl", "stop", "--wait", "--mode=immediate")

    def close(self):
        self._run("pg_ctl", "stop", "--wait", "--mode=immediate", check=False)
        shutil.rmtree(self._folder)

    @property
    def family(self):
        parent = psutil.Process(int((self._folder / "data" / "postmaster.pid").read_text().split()[0]))
        return [parent, *parent.children()]

    def url(self, database):
        return f"postgresql://postgres@127.0.0.1:{self.port}/{database}"

    def new_database(self, options=""):
        """Its URL."""
        name = f"plant_{next(self._numbers)}"
        with psycopg.connect(self.url("postgres"), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name} {options}")
        return self.url(name)

    def _run(self, name, *arguments, check=True):
        command = [_tool(name), "-D", self._folder / "data", *arguments]
        subprocess.run(command, check=check, stdout=subprocess.DEVNULL, timeout=120, **_AS_OWNER)
