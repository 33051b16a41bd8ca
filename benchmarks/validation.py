"""The models against public measurements. RAILTWIN_DATA names their folder: see docs/validation.md."""

import os
import tempfile
from pathlib import Path

import railtwin
from tests.support.batteries import CURRENTS_A, lead_acid_error, lifepo4_error
from tests.support.skab import pump_rig_scores


def main() -> None:
    data = Path(os.environ["RAILTWIN_DATA"])
    with tempfile.TemporaryDirectory() as folder:
        for current_a in CURRENTS_A:
            fitted, plain = (lead_acid_error(data, Path(folder), current_a, each) for each in (True, False))
            print(
                f"  lead-acid at {current_a} A: {fitted:.2f} points calibrated, {plain:.2f} not (target: 1.5)"
            )
        print(f"  LiFePO4: {lifepo4_error(data, Path(folder)):.2f} points (target: 3)")
        f1, false_pct = pump_rig_scores(data, Path(folder))
        print(f"  pump rig: F1 {f1:.3f} with {false_pct:.1f} % false alarms (target: 0.80 with 13 %)")
    for current_a, listed_min in ((75, 115), (25, 447)):
        study = railtwin.whatif("examples/data_sheet.toml", settings={"profile.current_a": current_a})
        minutes = 60 * study.results.runtime_h[0]
        off_pct = 100 * (minutes / listed_min - 1)
        print(f"  T-105 at {current_a} A: {minutes:.0f} min, {off_pct:+.0f} % (target: 15 %)")
    print(railtwin.assess_springs(*sorted(data.glob("springs/*.csv"))).springs[["spring_id", "rate_n_mm"]])
