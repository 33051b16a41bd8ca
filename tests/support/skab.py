"""SKAB's protocol: learn from each file's first 400 rows, judge the rest, and pool the rows of all files."""

import json

import pandas as pd

import railtwin

LEARNT_ROWS = 400


def pump_rig_scores(data, folder):
    """F1, and the false alarms in per cent, against the labels of the set's authors."""
    said, labelled = [], []
    for log in sorted(data.glob("pump_rig/*.csv")):
        table = pd.read_csv(log, sep=";")
        signals = "".join(f"signals.{json.dumps(name)} = {{}}\n" for name in table.columns[1:9])
        plant = folder / "pump.toml"
        plant.write_text(
            f'[assets.rig]\ntype = "pump"\n[types.pump]\nlearn_samples = {LEARNT_ROWS}\n{signals}'
        )
        times, flagged = pd.to_datetime(table.datetime, utc=True), pd.Series(False, table.index)
        for each in railtwin.check(log, plant=plant, asset="rig").findings.itertuples():
            flagged |= (times >= each.since) & ~(times >= each.until)
        said.append(flagged[LEARNT_ROWS:])
        labelled.append(table.anomaly[LEARNT_ROWS:] > 0)
    said, labelled = pd.concat(said).to_numpy(), pd.concat(labelled).to_numpy()
    return 2 * (said & labelled).sum() / (said.sum() + labelled.sum()), 100 * said[~labelled].mean()
