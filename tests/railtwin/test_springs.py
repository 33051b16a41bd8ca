from pathlib import Path

import pandas as pd
import pytest

import railtwin
from tests.support.stock import varied_stock

HEADER = "spring_id,spring_type,free_height_mm,rate_n_mm\n"
CURVE = "".join(f"{x / 100};{x / 50}\n".replace(".", ",") for x in range(0, 300, 10))


def test_units_come_from_the_header_and_no_time_is_needed(cli):
    Path("K7.csv").write_text(f"Deflection [cm];Load (kN)\n{CURVE}")
    (spring,) = cli("springs assess K7.csv --nominal-rate 200 --tolerance 1 --range 5..25 --json").json[
        "springs"
    ]
    assert [spring[key] for key in ("spring_id", "rate_n_mm", "free_height_mm", "passed", "reasons")] == [
        "K7",
        200,
        None,
        True,
        [],
    ]
    assert "measured" in cli("springs assess K7.csv").out


def test_results_from_a_log_are_stored_once_and_matched(cli):
    Path("plant.toml").write_text('[assets.rig]\ntype = "y25_rig"')
    cli("simulate y25_rig --duration 10m --out rig.csv")
    springs = cli("springs assess rig.csv --json").json["springs"]
    assert springs[0]["free_height_mm"] == pytest.approx(264, abs=1.1)
    for command in ("springs assess", "check"):
        assert cli(f"{command} rig.csv --plant plant.toml --asset rig --save").status == 0
    matched = cli("springs match --plant plant.toml --out list.html --json").json
    (bogie,) = matched["bogies"]
    assert 16 + len(matched["left_over"]) + len(matched["rejected"]) == len(springs)
    assert bogie["boxes"][3][1]["inner"] in Path("list.html").read_text()
    assert cli("springs match --plant plant.toml --since 2026-02-01 --json").json["bogies"] == []


def test_a_list_and_a_table_give_the_same_bogies(cli):
    table = pd.DataFrame(varied_stock(9, rate=0.001), columns=HEADER.strip().split(","))
    table.to_csv("stock.csv", index=False)
    result = railtwin.match_springs(table)
    assert result.to_dict() == cli("springs match stock.csv --json").json
    assert (len(result.nests), len(result.left_over), len(result.rejected)) == (8, 2, 0)
    assert result.nests.outer[0] in cli("springs match stock.csv").out


@pytest.mark.parametrize(
    ("line", "content", "message"),
    [
        (
            "match a.csv",
            f"{HEADER}A1,outer,264,396\nA1,inner,234,875",
            "line 3: the id 'A1' is also on line 2",
        ),
        (
            "match a.csv",
            "spring_id,spring_type,rate_n_mm\nA1,outer,396",
            "the column free_height_mm is missing",
        ),
        ("match a.csv", f"{HEADER}A1,middle,264,396", "line 2: spring_type is not one of outer, inner"),
        ("match a.csv", f"{HEADER}A1,outer,tall,396", "line 2: free_height_mm is not a number"),
        ("match a.csv", f"{HEADER}A1,outer,264,0", "line 2: rate_n_mm cannot be 0"),
        ("match a.csv", HEADER, "no rows"),
        ("match", "", "either a stock list, or --plant"),
        ("match a.csv --out a.csv", "", "must end in .html"),
        ("assess a.csv", f"a;b\n{CURVE}", "has no curve"),
        ("assess a.csv", f"X;Force\n{CURVE}", "Put units in the header"),
        ("assess a.csv", f"X (mm);Force (bar)\n{CURVE}", "cannot convert 'bar' to N"),
        ("assess a.csv", "X (mm),Position (mm),Force (N)\n1,2,3", "Choose with --map travel_mm=COLUMN"),
        ("assess a.csv --type gate", f"X (mm);Force (N)\n{CURVE}", "a gate tests no springs"),
        ("assess a.csv --range 3", "", "write it as FROM..TO"),
        ("assess a.csv --save", f"X (mm);Force (N)\n{CURVE}", "--save needs a store"),
    ],
)
def test_bad_input_exits_with_2_and_is_named(cli, line, content, message):
    Path("a.csv").write_text(content)
    outcome = cli(f"springs {line}")
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err
