"""Every form of a log gives the samples of the clean one, or says what would settle it."""

import time
import zipfile
from datetime import datetime, timedelta
from types import SimpleNamespace
from zoneinfo import ZoneInfo

import pandas as pd
import pytest
from openpyxl import Workbook

from streams.logs import LogOptions, LogSamples, peek
from twin.errors import InputError
from twin.machines import MACHINES
from twin.signals import Flag, Number, Signal

ZAGREB = ZoneInfo("Europe/Zagreb")
NOW = datetime(2026, 12, 1, tzinfo=ZAGREB).timestamp()
START = datetime(2026, 3, 2, 18, tzinfo=ZAGREB).timestamp()
CLEAN = [(START, {"load_kg": 1234.5, "oil_temp_c": -2}), (START + 1.5, {"load_kg": 9000, "oil_temp_c": 40})]
T0, T1 = "2026-03-02 18:00:00", "2026-03-02 18:00:01.5"
HEADER, ROWS = "ts,load_kg,oil_temp_c\n", f"{T0},1234.5,-2\n{T1},9000,40\n"
OWN = SimpleNamespace(
    name="pump",
    headline=(),
    signals=[Signal("note", "Note"), Number("Volume Flow RateRMS", "Flow"), Flag("on", "On")],
)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "log"


@pytest.fixture
def read(path):
    def read(content=None, machine=MACHINES["trolley"], **options):
        if content is not None:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        read.log = LogSamples(path, machine, LogOptions(zone=ZAGREB, **options), NOW)
        return [(sample.ts, sample.values) for sample in read.log]

    return read


def write_ods(path, rows):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest></manifest:manifest>")
        archive.writestr(
            "content.xml",
            '<office:document-content><office:body><office:spreadsheet><table:table table:name="Log">'
            f"{rows}</table:table></office:spreadsheet></office:body></office:document-content>",
        )


def ods_row(*cells, repeated=1):
    kinds = {str: 'string" office:string-value', datetime: 'date" office:date-value'}
    written = "".join(
        '<table:table-cell office:value-type="{}="{}"/>'.format(
            kinds.get(type(cell), 'float" office:value'), cell.isoformat() if type(cell) is datetime else cell
        )
        for cell in cells
    )
    empty = '<table:table-cell table:number-columns-repeated="1000"/>'
    return f'<table:table-row table:number-rows-repeated="{repeated}">{written}{empty}</table:table-row>'


@pytest.mark.parametrize(
    "content",
    [
        HEADER + ROWS,
        (HEADER + ROWS).replace(",", "\t").replace("\n", "\r"),
        (HEADER + ROWS).replace(",", " | "),
        (HEADER + ROWS).replace(",", " "),
        "sep=;\n" + (HEADER + ROWS).replace(",", ";").replace(".", ","),
        f"Time    Load kg   Oil temp C\n{T0}   1234.5   -2\n{T1}   9000   40\n",
        f'TS ; Load KG ;oil-temp-c\n{T0};1.234,5;−2\n"{T1}";9.000;40\n',
        f'{HEADER}{T0},"1,234.5",-2\n{T1},"9,000",40\n',
        f"ts;load_kg;oil_temp_c\n{T0};1\N{NO-BREAK SPACE}234,5;2-\n{T1};9 000 kg;40\n",
        f"[Report]; hall 2\nOperator,Ana\nDate,2026-03-02\n\n{HEADER}\n,,\n{ROWS}",
        f",Hydraulics,\nTime,Load,Oil temperature\n,t,°C\n{T0},1.2345,-2\n{T1},9,40\n",
        f",Time,,Load [t],Oil temp (°F),\n,{T0},,1.2345,28.4,\n,{T1},,9,104,\n",
        f"{HEADER}{T0},1234.5,-2,checked\n{T1},9000,40,,\n",
        f"{HEADER}{T0},1234.5,-2,7\n{T1},9000,40,120\n",
        f"# {HEADER}{ROWS}".replace(",", " "),
        f"{HEADER}{T1},9000,40\n{T0},1234.5,-2\n",
        "Datum;Vrijeme;load_kg;oil_temp_c\n2.3.2026.;18:00:00;1234,5;-2\n2.3.2026.;18:00:01,5;9000;40\n",
        "Date,Time,load_kg,oil_temp_c\n46083,0.75,1234.5,-2\n46083,0.7500173611,9000,40\n",
        f"{HEADER}46083.75,1234.5,-2\n46083.7500173611,9000,40\n",
        f'{{"ts": "{T0}", "load_kg": 1234.5, "oil_temp_c": -2}}\n'
        f'{{"ts": "{T1}", "load_kg": 9e3, "oil_temp_c": "40"}}',
        f"Time,Tag,Value,Unit,Quality\n{T0},load_kg,1.2345,t,Good\n{T1},load_kg,9000,kg,192\n"
        f"{T0},other,1,,Good\n{T0},oil_temp_c,-2,°C,Good\n{T1},oil_temp_c,40,,Good\n",
    ],
)
def test_forms_give_the_clean_samples(read, content):
    found = read(content)
    assert found == [(ts, pytest.approx(values)) for ts, values in CLEAN]
    assert (read.log.report.rejected, read.log.report.bad_values) == (0, 0)


@pytest.mark.parametrize(
    "encoding",
    ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be", "cp1250"],
)
def test_encodings(read, encoding):
    content = f"ts,Opterećenje,Oil temp (°C)\n{ROWS}".encode(encoding)
    assert read(content, columns={"load_kg": "opterećenje"}) == CLEAN
    assert read.log.fields.signal_of == {"ts": "ts", "Opterećenje": "load_kg", "Oil temp (°C)": "oil_temp_c"}


def test_a_code_page_is_asked_for_only_where_kept_text_depends_on_it(read):
    assert read("ts,note,x\n0,Größe,č\n".encode("cp1250"), OWN) == [(0, {"note": "Größe"})]
    with pytest.raises(InputError, match=r"line 20002: .* --encoding"):
        read(("ts,note\n" + "0,abc\n" * 20_000 + "1,Čakovec\n").encode("cp1250"), OWN)
    assert read(None, OWN, encoding="cp1250")[-1] == (1, {"note": "Čakovec"})


@pytest.mark.parametrize(
    ("written", "order"),
    [
        ("2.3.2026. 18:00", None),
        ("02. 03. 26 18:00:00,0", None),
        ("02/03/2026 6:00 PM", "dmy"),
        ("3/2/26 6:00:00 pm", "mdy"),
        ("26-03-02 18:00", "ymd"),
        ("2 Mar 2026 18:00", None),
        ("02-MAR-26 18:00", None),
        ("Monday, March 2, 2026 6:00 PM", None),
        ("2026/03/02 17:00:00 UTC", None),
        ("2026/3/2 12:00 -0500", None),
        ("20260302180000", None),
        ("1772470800000", None),
    ],
)
def test_date_spellings(read, written, order):
    assert read(f"ts;load_kg\n{written};1\n", date_order=order) == [(START, {"load_kg": 1})]


def test_a_row_far_down_settles_the_date_order_and_the_decimal_mark(read):
    content = "ts;load_kg\n" + "02/03/2026 18:00;1,234\n" * 3000
    with pytest.raises(InputError, match="--date-order dmy or --date-order mdy"):
        read(content)
    with pytest.raises(InputError, match="--decimal"):
        read(content, date_order="dmy")
    assert read(content, date_order="dmy", decimal="point")[0] == (START, {"load_kg": 1234})
    assert read(content + "13/03/2026 00:00;0,5\n")[0] == (START, {"load_kg": 1.234})


@pytest.mark.parametrize(
    ("content", "seconds"),
    [
        ("Time (min);load_kg\n0;1\n0,5;1", [0, 30]),
        ("time,load_kg\n0:00:01.5,1\n25:00:00,1", [1.5, 90_000]),
        ("time,load_kg\n23:59:58,1\n23:59:59,1\n00:00:00,1", [86_398, 86_399, 86_400]),
        ("time,load_kg\n40000,1\n40000.1,1", [40_000, 40_000.1]),
    ],
)
def test_time_from_the_start(read, content, seconds):
    assert [ts for ts, _ in read(content)] == seconds
    assert read.log.elapsed


@pytest.mark.parametrize("newest_first", [False, True])
@pytest.mark.parametrize("period_s", [10, 900, 1800, 2700, 3600])
@pytest.mark.parametrize("tags", [["load_kg"], ["load_kg", "oil_temp_c"]])
def test_the_hour_that_repeats_is_told_apart_by_order(read, period_s, newest_first, tags):
    start = datetime(2026, 10, 25, 0, tzinfo=ZAGREB).timestamp()
    times = [start + each for each in range(0, 6 * 3600, period_s)]
    local = [f"{datetime.fromtimestamp(ts, ZAGREB):%d.%m.%Y %T}" for ts in times][
        :: -1 if newest_first else 1
    ]
    if len(tags) == 1:
        content = "ts,load_kg\n" + "".join(f"{each},1\n" for each in local)
    else:
        content = "ts,tag,value\n" + "".join(f"{each},{tag},1\n" for each in local for tag in tags)
    assert [ts for ts, _ in read(content)] == times


def test_a_newest_first_log_may_be_longer_than_memory_holds(path, monkeypatch):
    monkeypatch.setattr("streams.logs.samples.REORDER_ROWS", 250)
    path.write_text("ts,load_kg\n" + "".join(f"{each},1\n" for each in reversed(range(3000))))
    shares = []
    log = LogSamples(path, MACHINES["trolley"], LogOptions(), NOW, on_progress=shares.append)
    assert [sample.ts for sample in log] == list(range(3000))
    assert (shares, shares[-1]) == (sorted(shares), 1)


def test_skipped_rows_are_counted_and_shown(read):
    assert read(f"{HEADER}{ROWS}{T1},10,400,40\n{T1},5\nTotal,1,2\nEnd of report\n") == CLEAN
    assert read.log.report.rejected == 4
    assert read.log.report.problems[-1] == "line 7: 'End of report' is not a row of the table."


def test_an_open_quote_does_not_swallow_rows(read):
    with pytest.raises(InputError, match="line 2: a quote is left open"):
        read(f'{HEADER}{T0},1,"2\n{ROWS}')


def test_a_second_header_may_not_move_the_columns(read):
    assert (read(HEADER + ROWS + HEADER), read.log.report.rejected) == (CLEAN, 1)
    with pytest.raises(InputError, match="line 4: a second header"):
        read(f"{HEADER}{ROWS}ts,oil_temp_c,load_kg\n{T1},40,9000\n")


def test_a_column_may_have_a_number_for_a_name(read):
    assert (
        read(f"Modbus registers\nts,40001,40002\n{ROWS}", columns={"load_kg": "40001", "oil_temp_c": "40002"})
        == CLEAN
    )


def test_a_long_layout_is_mapped_by_tag_and_honours_quality(read, path):
    content = "When;TagName;Value;Quality\n0;Hall.Load[1];1,5;192\n0;Hall.Fan;1;192\n1;Hall.Load[1];0;0\n"
    found = read(content, columns={"ts": "When", "load_kg": "Hall.Load[1]:t"})
    assert found == [(0, {"load_kg": 1500}), (1, {"load_kg": None})]
    assert (read.log.fields.ignored, read.log.report.bad_values) == (["Hall.Fan"], 1)
    names, rows = peek(path, LogOptions(columns={"ts": "When"}))
    assert names == ["When", "Hall.Load[1]", "Hall.Fan"]
    assert rows[0] == {"When": "0", "Hall.Load[1]": "1,5", "Hall.Fan": "1"}


def test_peek_needs_no_known_column(path):
    path.write_text("A title\n\nA;B\ns;mm\n1;2,5\n3;\n")
    assert peek(path, LogOptions(), rows=1) == (["A (s)", "B (mm)"], [{"A (s)": "1", "B (mm)": "2,5"}])


def test_null_empty_and_guarded_text(read):
    content = (
        "ts;note;Volume Flow RateRMS (l/min);on\n0;007;null;\n1;1,5;;null\n2;'null;2;ON\n3;';;\n4;''=1;;\n"
    )
    assert [values for _, values in read(content, OWN)] == [
        {"note": "007", "Volume Flow RateRMS": None},
        {"note": "1,5", "on": None},
        {"note": "null", "Volume Flow RateRMS": 2, "on": True},
        {"note": ""},
        {"note": "'=1"},
    ]
    assert read.log.report.bad_values == 0
    assert read('{"ts": 0, "note": "\'null"}', OWN) == [(0, {"note": "'null"})]


def test_workbooks_and_frames(read, path):
    first = datetime.fromisoformat(T0)
    table = [HEADER.strip().split(","), [first, 1234.5, -2], [first + timedelta(seconds=1.5), 9000, 40]]
    workbook = Workbook()
    workbook.active.append(["Notes"])
    for title in ("Log", "Errors"):
        sheet = workbook.create_sheet(title)
        for row in ([], [None, "A title"], *([None, *row] for row in table)):
            sheet.append(row)
    sheet["C4"] = "#DIV/0!"
    workbook.save(path)
    assert read() == CLEAN
    assert read(sheet="errors")[0][1] == {"load_kg": None, "oil_temp_c": -2}
    assert read.log.report.problems == ["line 4: load_kg is not a number."]
    with pytest.raises(InputError, match="Did you mean 'Log'"):
        read(sheet="Logs")
    write_ods(path, "".join(ods_row(*row) for row in table) + ods_row(repeated=1_000_000))
    assert read() == CLEAN
    frame = LogSamples(
        pd.DataFrame(table[1:], columns=table[0]), MACHINES["trolley"], LogOptions(zone=ZAGREB), NOW
    )
    assert [(sample.ts, sample.values) for sample in frame] == CLEAN


def test_limits_are_met_quickly(read, path):
    def refused(message):
        started = time.process_time()
        with pytest.raises(InputError, match=message):
            read()
        assert time.process_time() - started < 2

    workbook = Workbook()
    workbook.active["A1"] = workbook.active["XFD1048576"] = 1
    workbook.save(path)
    refused("over 5000000 cells")
    write_ods(path, ods_row(1, 2, 3, repeated=10**9))
    refused("over 5000000 cells")
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("content.xml", bytes(101 << 20))
    refused("unpacks to over 100 MiB")
    path.write_text(HEADER + "1," * (1 << 20))
    refused("line 2: longer than 1 MiB")


@pytest.mark.parametrize(
    ("name", "rows"), [("instron_bluehill2_cyclic.csv", 18_011), ("zwick_style_tensile_latin1.csv", 18_876)]
)
def test_real_exports_load_whole(shared_data, name, rows):
    log = LogSamples(shared_data / "test_machines" / name, MACHINES["spring_tester"], LogOptions(), NOW)
    assert [set(sample.values) for sample in log] == [{"force_n", "travel_mm"}] * rows
    assert (log.report.rejected, log.report.bad_values) == (0, 0)
