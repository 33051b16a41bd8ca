"""An asset's present, read from its saved state. The API, the pages and the state topic all use this."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from typing import Any

from risk.alarms import Alarm
from streams.timestamps import iso
from streams.watch import WatchState
from twin import data_rules
from twin.asset import Asset
from twin.diagnosis import outlook
from twin.diagnosis.findings import DiagnosisState, Finding
from twin.live import stale_after_s
from twin.machines import RESULT_KINDS
from twin.results import Result
from twin.rules import Severity
from twin.signals import Values


class Status(StrEnum):
    """Worst first."""

    CRITICAL = "critical"
    FAULT = "fault"  # the twin raised an exception
    STALE = "stale"
    WARNING = "warning"
    DELAYED = "delayed"  # samples arrive, but they are old
    UNMONITORED = "unmonitored"  # samples arrive, but no rule has its signals
    OK = "ok"


@dataclass(frozen=True)
class Present:
    asset: Asset
    state: WatchState
    standing: Sequence[Alarm]
    now: float

    @property
    def values(self) -> Values:
        return self.state.twin.values

    @property
    def last_seen(self) -> float | None:
        return self.state.twin.newest

    @cached_property
    def stale_after_s(self) -> float:
        return stale_after_s(self.asset, self.state.twin)

    @property
    def stale(self) -> bool:
        heard_at = self.state.heard_at
        return heard_at is None or self.state.offline or self.now - heard_at > self.stale_after_s

    @property
    def missing_messages(self) -> int:
        return sum(each.missing for each in self.state.numbering.values())

    @property
    def findings(self) -> list[Finding]:
        return list(self.state.twin.diagnosis.findings.values())

    def up_to_date(self, finding: Finding) -> Finding:
        """A finding is stored as it begins and ends. While it stands, its evidence moves on."""
        return next(
            (each for each in self.findings if (each.fault, each.since) == (finding.fault, finding.since)),
            finding,
        )

    @cached_property
    def holding(self) -> dict[str, Severity]:
        return {alarm.rule: alarm.present_severity for alarm in self.standing if alarm.present_severity}

    @cached_property
    def monitored(self) -> frozenset[str]:
        if self.stale or data_rules.TWIN in self.holding:
            return frozenset()
        return frozenset(id_ for id_, rule in self.asset.rules.items() if rule.is_monitored(self.values))

    @cached_property
    def status(self) -> Status:
        applies = {
            Status.CRITICAL: Severity.CRITICAL in self.holding.values(),
            Status.FAULT: data_rules.TWIN in self.holding,
            Status.STALE: self.stale,
            Status.WARNING: bool(self.holding),
            Status.DELAYED: self.now - (self.last_seen or 0) > self.stale_after_s,
            Status.UNMONITORED: not self.monitored,
        }
        return next((status for status, true in applies.items() if true), Status.OK)

    def as_json(self) -> dict[str, Any]:
        machine, values = self.asset.machine, self.values
        return {
            "id": self.asset.id,
            "name": self.asset.name,
            "type": machine.name,
            "status": self.status,
            "stale": self.stale,
            "last_seen": iso(self.last_seen),
            "signals": {each.name: values[each.name] for each in machine.signals if each.name in values},
            "estimates": {each.name: values.get(each.name) for each in machine.estimates},
            "findings": [finding_json(self.asset, each) for each in self.findings],
            "missing_messages": self.missing_messages,
            "seq_gaps": [list(gap) for each in self.state.numbering.values() for gap in each.gaps],
            "age_unknown": self.state.undated,
            "not_monitored": [rule_id for rule_id in self.asset.rules if rule_id not in self.monitored],
        }


def result_json(result: Result) -> dict[str, Any]:
    """The subject's id and the figures stand at the top level, as a table's columns would."""
    kind = RESULT_KINDS[result.kind]
    return {
        **({f"{kind.subject}_id": result.subject or None} if kind.subject else {}),
        "kind": result.kind,
        "started_at": iso(result.started_at),
        "ended_at": iso(result.ended_at),
        "verdict": result.verdict.value,
        "passed": result.passed,
        "reasons": result.reasons,
        **{figure.name: result.figures.get(figure.name) for figure in kind.figures},
        "limits": {name: list(limits) for name, limits in result.limits.items()},
    }


def alarm_json(alarm: Alarm) -> dict[str, Any]:
    return {
        "rule": alarm.rule,
        "severity": alarm.severity.value,
        "raised_at": iso(alarm.raised_at),
        "cleared_at": iso(alarm.cleared_at),
        "value": alarm.value,
        "limit": alarm.limit,
        "signal": alarm.signal,
        "detail": alarm.detail,
        "late": alarm.late,
    }


def finding_json(asset: Asset, finding: Finding) -> dict[str, Any]:
    return {
        "fault": finding.fault,
        "since": iso(finding.since),
        "until": iso(finding.until),
        "evidence": finding.evidence,
        "inspect": outlook.advice_on(asset, finding).inspect,
        "doubt": finding.doubt or None,
        "signals": finding.signals,
    }


def life_json(asset: Asset, state: DiagnosisState) -> list[dict[str, Any]]:
    return [
        {
            "name": life.name,
            "label": life.label,
            "value": life.value,
            "share_used": life.share,
            "earliest": life.forecast and iso(life.forecast.earliest),
            "latest": life.forecast and iso(life.forecast.latest),
            "too_thin": life.too_thin,
        }
        for life in (*outlook.lives(asset, state), *outlook.trends(asset, state))
    ]
