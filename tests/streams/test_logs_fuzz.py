"""Any bytes give samples or an InputError, never a crash or a hang."""

import io
import json
import math
import zipfile
from contextlib import suppress
from datetime import timedelta
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from railtwin.toml_file import TomlFile
from streams.logs import LogOptions, LogSamples, peek
from streams.workbooks import workbook_of
from twin.errors import InputError
from twin.machines import MACHINES

NAMES = [
    "ts",
    "Time",
    "Date",
    "force_n",
    "Load (kN)",
    "spring_id",
    "mode",
    "tag",
    "value",
    "unit",
    "quality",
    "",
]
CELLS = [
    *(
        "",
        "null",
        "0",
        "1",
        "1,234",
        "1.234",
        "1.234,5",
        "-1e999",
        "nan",
        "9" * 400,
        "46083.25",
        "1772470800",
    ),
    *("03/04/2026", "13/04/26 6:00 PM", "2.3.2026.", "2026-10-25 02:30", "0001-01-01", "9999-12-31 23:59"),
    *(
        "31 Feb 2026",
        "25:61",
        "23:59:59",
        "0:00",
        "2026/03/02 1:00 +99",
        '"',
        "'",
        "(",
        "\0",
        "č",
        "²",
        "9**9**9",
    ),
    *NAMES,
]
cells = st.sampled_from(CELLS) | st.text(max_size=5)
options = st.builds(
    LogOptions,
    zone=st.just(ZoneInfo("Europe/Zagreb")),
    date_order=st.sampled_from([None, None, "dmy", "ymd"]),
    decimal=st.sampled_from([None, None, "comma"]),
    encoding=st.sampled_from([None, None, None, "utf-16", "cp1250"]),
)
quick = settings(max_examples=200, deadline=timedelta(seconds=10))
WORKBOOK = workbook_of("Log", {"ts": 9, "force_n": 9}, [[0, 1], [1, "2"]])


@st.composite
def tables(draw):
    names = draw(st.lists(st.sampled_from(NAMES), min_size=1, max_size=4, unique=True))
    names += draw(st.sampled_from([[], ["ts", "travel_mm"], ["time", "tag", "value"]]))
    rows = draw(st.lists(st.lists(cells, min_size=len(names), max_size=len(names) + 1), max_size=5))
    text = "\n".join(map(draw(st.sampled_from(",;\t ")).join, [names, *rows]))
    return text.encode(draw(st.sampled_from(["utf-8", "utf-8", "cp1250", "utf-16-be"])), "replace")


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("logs") / "log"


def survives(path, content, chosen, needs_time=True):
    path.write_bytes(content)
    with suppress(InputError):
        peek(path, chosen)
    with suppress(InputError):
        times = [
            each.ts
            for each in LogSamples(path, MACHINES["spring_tester"], chosen, 2e9, needs_time=needs_time)
        ]
        assert times
        assert times == sorted(filter(math.isfinite, times))


@quick
@given(st.sampled_from([b"", b"\xff\xfe", b"PK\3\4", b"{", b"sep="]), st.binary(max_size=200), options)
def test_any_bytes(path, start, content, chosen):
    survives(path, start + content, chosen)
    with suppress(InputError):
        TomlFile(path)


@quick
@given(tables(), options, st.booleans())
def test_any_table(path, content, chosen, needs_time):
    survives(path, content, chosen, needs_time)


values = cells | st.none() | st.booleans() | st.floats() | st.integers() | st.just(10**400) | st.just([{}])


@quick
@given(st.lists(st.dictionaries(st.sampled_from(NAMES), values), max_size=4), values, st.booleans())
def test_any_json_lines(path, records, ts, needs_time):
    text = "\n".join(json.dumps({"ts": ts} | record) for record in records)
    survives(path, text.encode(), LogOptions(), needs_time)


@given(st.integers(0, 2000), st.integers(0, 5), st.sampled_from([b"", b"9999999", b"-1", b"<", b'"', b"ZZZ"]))
def test_any_damage_to_a_sheet(path, at, lost, added):
    with (
        zipfile.ZipFile(io.BytesIO(WORKBOOK)) as whole,
        zipfile.ZipFile(damaged := io.BytesIO(), "w") as archive,
    ):
        for name in whole.namelist():
            part = whole.read(name)
            start = at % len(part)
            archive.writestr(name, part[:start] + added + part[start + lost :] if "sheet1" in name else part)
    survives(path, damaged.getvalue(), LogOptions())
