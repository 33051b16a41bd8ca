"""What the Python API returns. `to_dict` gives what the command prints with --json."""

from __future__ import annotations

from copy import deepcopy
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd


class _Result:
    def __init__(self, data: dict[str, Any]) -> None:
        self._data = data

    def to_dict(self) -> dict[str, Any]:
        return deepcopy(self._data)

    def _table(self, key: str, columns: str = "") -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame(self._data[key], columns=columns.split() or None)

    def _timed_table(self, key: str, columns: str, *times: str) -> pd.DataFrame:
        import pandas as pd

        table = self._table(key, columns)
        for column in times:
            table[column] = pd.to_datetime(table[column], utc=True, format="ISO8601")
        return table


class DesignResult(_Result):
    """A machine's design figures and checks."""

    @property
    def figures(self) -> dict[str, float]:
        return dict(self._data["figures"])

    @property
    def checks(self) -> pd.DataFrame:
        return self._table("checks", "name label value limit unit ok origin note")

    @property
    def parameters(self) -> pd.DataFrame:
        return self._table("parameters", "name label value unit origin")

    def __repr__(self) -> str:
        failed = [check["name"] for check in self._data["checks"] if not check["ok"]]
        return f"<DesignResult for {self._data['type']}, failing {failed}>"


class CheckResult(_Result):
    """What the twin found in a log."""

    @property
    def samples(self) -> int:
        """How many distinct timestamps were read."""
        return int(self._data["samples"])

    @property
    def rejected(self) -> int:
        """How many rows gave no sample. `problems` has the first few reasons."""
        return int(self._data["rejected"])

    @property
    def problems(self) -> list[str]:
        return list(self._data["problems"])

    @property
    def not_monitored(self) -> list[str]:
        """The rules whose signals the log lacks. It says nothing about them, good or bad."""
        return list(self._data["not_monitored"])

    @property
    def alarms(self) -> pd.DataFrame:
        columns = "rule severity raised_at cleared_at value limit signal detail"
        return self._timed_table("alarms", columns, "raised_at", "cleared_at")

    @property
    def findings(self) -> pd.DataFrame:
        return self._timed_table(
            "findings", "fault since until evidence inspect doubt signals", "since", "until"
        )

    @property
    def life(self) -> pd.DataFrame:
        """What the log used of each part's life, and the dates that its trends are heading for."""
        columns = "name label value share_used earliest latest too_thin"
        return self._timed_table("life", columns, "earliest", "latest")

    @property
    def risks(self) -> pd.DataFrame:
        return self._table("risks", "hazard title assessed worst no_evidence proposed reasons")

    @property
    def results(self) -> pd.DataFrame:
        """A row for each test, run or closure in the log, with its figures."""
        return self._table("results")

    def __repr__(self) -> str:
        return f"<CheckResult: {self.samples} samples, {len(self._data['alarms'])} alarms>"


class CalibrationResult(_Result):
    """Parameters fitted to logs."""

    @property
    def parameters(self) -> pd.DataFrame:
        """Those that the logs determine. The uncertainty is two standard deviations."""
        return self._table("parameters", "name before value uncertainty")

    @property
    def undetermined(self) -> pd.DataFrame:
        return self._table("undetermined", "name reason")

    @property
    def errors(self) -> pd.DataFrame:
        """The root mean square error in each signal that was fitted, in its own unit."""
        return self._table("errors", "signal samples before after")

    def __repr__(self) -> str:
        return f"<CalibrationResult: {[each['name'] for each in self._data['parameters']]}>"


class WhatIfResult(_Result):
    """A study of one scenario, or of each point of a sweep."""

    @property
    def results(self) -> pd.DataFrame:
        """A row for each point. Nested keys become dotted columns, such as "energy_kwh.lift"."""
        import pandas as pd

        return pd.json_normalize(self._data["results"])

    def __repr__(self) -> str:
        return f"<WhatIfResult: {len(self._data['results'])} results>"


class SpringsResult(_Result):
    """The spring tests in some logs."""

    @property
    def springs(self) -> pd.DataFrame:
        """A row for each test. `passed` is None where there is no result, or nothing to judge against."""
        return self._table("springs")

    def __repr__(self) -> str:
        return f"<SpringsResult: {len(self._data['springs'])} tests>"


class MatchResult(_Result):
    """Springs matched into bogies."""

    @property
    def nests(self) -> pd.DataFrame:
        """A row for each nest. Bogies, boxes and nests count from 1."""
        import pandas as pd

        rows = [
            (number, box_number, nest_number, nest["outer"], nest["inner"], bogie["spread_pct"])
            for number, bogie in enumerate(self._data["bogies"], start=1)
            for box_number, box in enumerate(bogie["boxes"], start=1)
            for nest_number, nest in enumerate(box, start=1)
        ]
        return pd.DataFrame(rows, columns=["bogie", "box", "nest", "outer", "inner", "spread_pct"])

    @property
    def left_over(self) -> list[str]:
        return list(self._data["left_over"])

    @property
    def rejected(self) -> pd.DataFrame:
        return self._table("rejected", "spring_id reason")

    def __repr__(self) -> str:
        return f"<MatchResult: {len(self._data['bogies'])} bogies>"
