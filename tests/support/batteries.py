"""The charge estimate against public measurements. Each function gives the RMS error, in points of charge."""

import numpy as np
import pandas as pd

import railtwin

COLUMNS = {"battery_voltage_v": "voltage", "battery_current_a": "current"}
CURRENTS_A = (1, 2, 3)


def _estimates(log, folder, **arguments):
    railtwin.check(log, "trolley", series=folder / "series.csv", **arguments)
    return pd.read_csv(folder / "series.csv").dropna(subset="battery_soc_est_pct")


def lead_acid_error(data, folder, joined_a, calibrated):
    """Joined with a third of its charge gone, and followed to its lowest voltage."""
    paths = {each: data / "lead_acid" / f"discharge_{each}.0A.csv" for each in CURRENTS_A}
    arguments = {
        "columns": {**COLUMNS, "battery_temp_c": "temperature"},
        "settings": {"nominal_voltage_v": 12, "battery_capacity_ah": 17},
    }
    log = pd.read_csv(paths.pop(joined_a), parse_dates=["time"]).sort_values("time")
    if calibrated:
        railtwin.calibrate(*paths.values(), type="trolley", out=folder / "fitted.toml", **arguments)
        arguments["params"] = folder / "fitted.toml"
    measured = log.dropna(subset="voltage")
    measured = measured[: measured.voltage.argmin() + 1]
    seconds = (measured.time - measured.time.iloc[0]).dt.total_seconds().to_numpy()
    drawn = np.append(0, np.cumsum(measured.current[:-1] * np.diff(seconds)))
    true_pct = 100 * (1 - drawn / drawn[-1])
    joined = log.time.between(measured.time.iloc[np.argmax(true_pct < 200 / 3)], measured.time.iloc[-1])
    series = _estimates(log[joined], folder, **arguments)
    at = (pd.to_datetime(series.ts).dt.tz_localize(None) - measured.time.iloc[0]).dt.total_seconds()
    return float(np.sqrt(np.mean((series.battery_soc_est_pct - np.interp(at, seconds, true_pct)) ** 2)))


def lifepo4_error(data, folder):
    log = pd.read_csv(data / "lifepo4" / "A123_DYN_50_P25_s1.csv", skipinitialspace=True)
    settings = {"chemistry": "lifepo4", "nominal_voltage_v": 3.2, "battery_capacity_ah": 2.06}
    series = _estimates(log, folder, columns=COLUMNS, settings=settings)
    assert len(series) == len(log)
    return float(
        np.sqrt(np.mean((series.battery_soc_est_pct - 100 * (1 - (log.disAh - log.chgAh) / 2.06)) ** 2))
    )
