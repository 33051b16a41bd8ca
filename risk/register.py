"""A plant's register: each asset's built-in hazards, overlaid with what safety officers have written."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

from risk.hazard import CorrectiveAction, Hazard
from risk.hazards import hazards_of
from risk.live import Evidence, Risk, rate
from risk.matrix import DEFAULT_MATRIX, Matrix, Step
from twin.asset import Asset
from twin.errors import InputError

Rated = TypeVar("Rated", Hazard, CorrectiveAction)


@dataclass(frozen=True)
class Register:
    matrix: Matrix
    written: Mapping[str, Mapping[str, Hazard]] = field(default_factory=dict)  # by asset, then hazard

    def hazards(self, asset: Asset) -> dict[str, Hazard]:
        """By id, retired ones too."""
        built_in = {hazard.id: self._proposal(hazard) for hazard in hazards_of(asset.machine.name)}
        return (
            built_in | {hazard.id: hazard for hazard in asset.hazards} | dict(self.written.get(asset.id, {}))
        )

    def rate(self, asset: Asset, evidence: Evidence) -> list[Risk]:
        hazards = self.hazards(asset).values()
        return [rate(self.matrix, asset, hazard, evidence) for hazard in hazards if not hazard.retired]

    def _proposal(self, hazard: Hazard) -> Hazard:
        """On another matrix, a built-in rating keeps its place along each scale, rounded up."""
        if self.matrix == DEFAULT_MATRIX:
            return hazard

        def stretched(step: int, scale: Sequence[Step]) -> int:
            return 1 + -(-(step - 1) * (len(scale) - 1) // 2)

        likelihood = stretched(hazard.likelihood, self.matrix.likelihoods)
        return replace(
            hazard, likelihood=likelihood, consequence=stretched(hazard.consequence, self.matrix.consequences)
        )


def carried_over(
    hazards: Sequence[Hazard], old: Matrix, new: Matrix, mapped: Mapping[str, Mapping[str, str]]
) -> list[Hazard]:
    """Stored ratings on a new matrix. A step goes where it is `mapped`, or else to the step of its own name.

    Raises InputError, naming every step that is in use and has nowhere to go.
    """
    orphans: dict[str, None] = {}

    def step(scale: str, number: int) -> int:
        label, labels = getattr(old, scale)[number - 1].label, [each.label for each in getattr(new, scale)]
        target = mapped.get(scale, {}).get(label, label)
        if target not in labels:
            orphans[f'map.{scale}."{label}" = "…"'] = None
            return number
        return labels.index(target) + 1

    def rerated(each: Rated) -> Rated:
        return replace(
            each,
            likelihood=step("likelihoods", each.likelihood),
            consequence=step("consequences", each.consequence),
        )

    result = [replace(rerated(each), actions=[*map(rerated, each.actions)]) for each in hazards]
    if orphans:
        lines = "".join(f"\n  {line}" for line in orphans)
        raise InputError(
            f"stored ratings use steps that this matrix lacks. Say where each goes, under [matrix]:{lines}"
        )
    return result
