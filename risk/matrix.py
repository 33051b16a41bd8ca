"""The risk matrix: a level for each pair of likelihood and consequence."""

from dataclasses import dataclass
from typing import NamedTuple


class Step(NamedTuple):
    label: str
    meaning: str


class Rating(NamedTuple):
    """Likelihood and consequence count from 1."""

    likelihood: int
    consequence: int
    level: str


@dataclass(frozen=True)
class Matrix:
    likelihoods: tuple[Step, ...]
    consequences: tuple[Step, ...]
    levels: tuple[str, ...]  # mildest first
    cells: tuple[tuple[str, ...], ...]  # a row for each likelihood

    def tone(self, level: str) -> str:
        """How to colour a level, and whether it is worth a notification: "low", "medium" or "high"."""
        rank, high = (
            self.levels.index(level),
            self.levels.index("high") if "high" in self.levels else len(self.levels) - 1,
        )
        return "high" if rank >= high else "medium" if rank else "low"

    def rate(self, likelihood: int, consequence: int) -> Rating:
        """A likelihood past the top step counts as the top step."""
        likelihood = min(likelihood, len(self.likelihoods))
        return Rating(likelihood, consequence, self.cells[likelihood - 1][consequence - 1])

    def describe(self, likelihood: int, consequence: int) -> str:
        level, harm = self.rate(likelihood, consequence).level, self.consequences[consequence - 1].label
        return f"{level} ({self.likelihoods[likelihood - 1].label}, {harm})".lower()

    def rank(self, rating: Rating) -> tuple[int, int, int]:
        """A sort key: graver ratings are larger."""
        return self.levels.index(rating.level), rating.likelihood * rating.consequence, rating.consequence


DEFAULT_MATRIX = Matrix(  # of the Croatian ordinance on risk assessment, NN 112/2014
    likelihoods=(
        Step("Unlikely", "Should never happen in a worker's career"),
        Step("Likely", "May happen a few times in a career"),
        Step("Very likely", "May recur through a career"),
    ),
    consequences=(
        Step("Slightly harmful", "No lasting pain"),
        Step("Moderately harmful", "Lasting or recurring moderate pain"),
        Step("Extremely harmful", "Severe permanent harm or death"),
    ),
    levels=("low", "medium", "high"),
    cells=(
        ("low", "low", "medium"),
        ("low", "medium", "high"),
        ("medium", "high", "high"),
    ),
)
