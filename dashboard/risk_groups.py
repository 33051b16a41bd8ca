"""One hazard that stands alike on several assets is shown once."""

from collections.abc import Iterable
from typing import NamedTuple

from risk.live import Risk
from risk.matrix import Matrix


class RiskGroup(NamedTuple):
    risks: list[Risk]

    @property
    def risk(self) -> Risk:
        return self.risks[0]

    @property
    def where(self) -> str:
        return (
            ", ".join(risk.asset.name for risk in self.risks)
            if len(self.risks) < 3
            else f"{len(self.risks)} assets"
        )

    @property
    def path(self) -> str:
        return f"/risk/{self.risk.asset.id}/{self.risk.hazard.id}"


def grouped(matrix: Matrix, risks: Iterable[Risk], *, by_reasons: bool = True) -> list[RiskGroup]:
    """Gravest first. Within a level, those that the evidence has raised come first."""
    groups: dict[object, RiskGroup] = {}
    for risk in risks:
        reason = risk.reasons[0] if by_reasons else None
        key = (
            risk.asset.machine.name,
            risk.hazard.id,
            risk.hazard.title,
            risk.hazard.proposed,
            risk.assessed,
            risk.live,
            risk.no_evidence,
            reason,
        )
        groups.setdefault(key, RiskGroup([])).risks.append(risk)

    def gravity(group: RiskGroup) -> tuple[int, ...]:
        level, *rest = matrix.rank(group.risk.live)
        return level, group.risk.raised, *rest

    return sorted(groups.values(), key=gravity, reverse=True)
