"""The rival: Node-RED 4 with a flow that makes 15 threshold checks and appends each message to a file."""

import json
import subprocess
from pathlib import Path

from tests.support.processes import ROOT, free_port, program

_INSTALLED = ROOT / "build" / "node-red"
_ABOVE = {
    "load_kg": 10_000,
    "load_offset_mm": 300,
    "speed_m_s": 1.5,
    "steer_angle_deg": 60,
    "lift_height_mm": 800,
    "slew_angle_deg": 200,
    "hydraulic_pressure_bar": 210,
    "oil_temp_c": 70,
    "motor_temp_c": 120,
    "battery_current_a": 400,
    "battery_temp_c": 45,
    "noise_dba": 85,
}
_BELOW = {"battery_voltage_v": 42, "battery_soc_pct": 20, "insulation_kohm": 50}


def start(folder: Path, broker_port: int, out: Path) -> subprocess.Popen[bytes]:
    """Returns once it has connected. The first call installs it with npm."""
    script = _INSTALLED / "node_modules" / "node-red" / "red.js"
    if not script.exists():
        _INSTALLED.mkdir(parents=True, exist_ok=True)
        subprocess.run(
            [program("npm"), "install", "--silent", "--prefix", _INSTALLED, "node-red@4"], check=True
        )
    (folder / "flows.json").write_text(json.dumps(_flow(broker_port, out)))
    settings = {
        "uiHost": "127.0.0.1",
        "uiPort": free_port(),
        "httpAdminRoot": False,
        "telemetry": {"enabled": False},
    }
    (folder / "settings.js").write_text(f"module.exports = {json.dumps(settings)}")
    command = [
        program("node"),
        script,
        "--userDir",
        folder,
        "--settings",
        folder / "settings.js",
        "flows.json",
    ]
    process = subprocess.Popen(command, stdout=subprocess.PIPE, cwd=folder)
    assert any(b"Connected to broker" in line for line in process.stdout)
    return process


def _flow(broker_port: int, out: Path) -> list[dict[str, object]]:
    checks = [
        f"if (p.{name} {sign} {limit}) p.alarms.push('{name}');"
        for sign, limits in ((">", _ABOVE), ("<", _BELOW))
        for name, limit in limits.items()
    ]
    code = "\n".join(["const p = msg.payload; p.topic = msg.topic; p.alarms = [];", *checks, "return msg;"])
    placed = {"z": "tab", "x": 0, "y": 0}
    session = {"clientid": "Node-RED", "cleansession": False, "protocolVersion": "4", "keepalive": "600"}
    heard = {"topic": "railtwin/+/telemetry", "qos": "1", "datatype": "json", "broker": "broker"}
    kept = {"filename": str(out), "filenameType": "str", "appendNewline": True, "overwriteFile": "false"}
    return [
        {"id": "tab", "type": "tab"},
        {"id": "broker", "type": "mqtt-broker", "broker": "127.0.0.1", "port": str(broker_port), **session},
        {"id": "in", **placed, "type": "mqtt in", **heard, "wires": [["checks"]]},
        {"id": "checks", **placed, "type": "function", "func": code, "outputs": 1, "wires": [["file"]]},
        {"id": "file", **placed, "type": "file", **kept, "encoding": "utf8", "wires": [[]]},
    ]
