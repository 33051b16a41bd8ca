"""Telemetry in, events out: MQTT, payloads, log files, the monitor loop and the store."""
