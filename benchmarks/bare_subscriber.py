"""The yardstick: it parses each message, commits to SQLite when the socket is idle, and acknowledges."""

import json
import select
import sqlite3
import sys

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion


def main(port: int, path: str) -> None:
    database = sqlite3.connect(path)
    database.executescript("PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; CREATE TABLE rows (a, ts, b)")
    waiting = []
    client = Client(CallbackAPIVersion.VERSION2, "bare", clean_session=False, manual_ack=True)
    client.on_message = lambda _client, _data, message: waiting.append(message)
    client.on_subscribe = lambda *_: print("ready", flush=True)
    client.connect("127.0.0.1", port, keepalive=600)
    client.subscribe("railtwin/+/telemetry", 1)
    while True:
        while select.select([client.socket()], [], [], 0 if waiting else None)[0]:
            client.loop_read()
        rows = [(each.topic, json.loads(each.payload)["ts"], each.payload) for each in waiting]
        with database:
            database.executemany("INSERT INTO rows VALUES (?, ?, ?)", rows)
        for each in waiting:
            client.ack(each.mid, 1)
        waiting.clear()


if __name__ == "__main__":
    main(int(sys.argv[1]), sys.argv[2])
