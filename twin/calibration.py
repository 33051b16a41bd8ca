"""Fits parameters to logs, and tells which of them the logs determine.

The method is least squares with a prior: each unknown starts at its present value, with a spread that
says how far off that may be. The logs determine it if they at least halve that spread. Any other is
left as it was, and the rest are fitted again.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from twin.signals import Sample, Values

if TYPE_CHECKING:
    from twin.machine import Machine

Logs = Sequence[Sequence[Sample]]
Floats = NDArray[np.float64]

_FEWEST_ERRORS = 20
_INDEPENDENT_ERRORS = 100  # a model's errors run together, so more samples than this add nothing
_DETERMINED_BELOW = 0.5
_MOST_PASSES = 6
_MOST_REPLAYED, _STRETCH = 4000, 1000  # samples


class Unknown(NamedTuple):
    """One of several that make up a parameter is named "parameter 1". Two kinds are no parameter: "_x" is
    a log's starting state, and "~x" its chance variation, which the reported errors take no credit for.
    """

    name: str
    start: float
    spread: float
    low: float = -np.inf
    high: float = np.inf

    @property
    def parameter(self) -> str:
        return "" if self.name[0] in "_~" else self.name.partition(" ")[0]


@dataclass(frozen=True)
class Fit:
    signal: str
    unknowns: Sequence[Unknown]
    errors: Callable[[Mapping[str, float]], Floats]  # modelled less measured, for values of the unknowns
    needs: str  # what a log must hold
    settings: Callable[[Mapping[str, float]], dict[str, Any]] = dict
    step: float = 1e-4  # of a spread, for finding slopes


class Fitted(NamedTuple):
    signal: str
    samples: int
    error_before: float | None  # root mean square
    error_after: float | None
    settings: dict[str, Any]
    uncertainties: dict[str, float]  # two standard deviations
    undetermined: dict[str, str]  # with the reason


def solve(fit: Fit) -> Fitted:
    names = list(dict.fromkeys(each.parameter for each in fit.unknowns if each.parameter))
    start = {each.name: each.start for each in fit.unknowns}
    if (samples := len(fit.errors(start))) < _FEWEST_ERRORS:
        return Fitted(fit.signal, samples, None, None, {}, {}, dict.fromkeys(names, f"It needs {fit.needs}."))

    states = [each for each in fit.unknowns if each.name[0] == "_"]
    as_it_was, _ = _least_squares(fit, start, states)
    values, spreads = _least_squares(fit, as_it_was, fit.unknowns)
    determined = {
        each.parameter for each in fit.unknowns if spreads[each.name] < _DETERMINED_BELOW * each.spread
    }
    free = [each for each in fit.unknowns if not each.parameter or each.parameter in determined]
    if len(free) < len(fit.unknowns):
        values, _ = _least_squares(fit, start | {each.name: values[each.name] for each in free}, free)
    values, _ = _least_squares(
        fit, values | {name: each for name, each in start.items() if name[0] == "~"}, states
    )
    why = "These logs would look much the same with another value."
    before, after = (float(np.sqrt(np.mean(fit.errors(each) ** 2))) for each in (as_it_was, values))
    return Fitted(
        fit.signal,
        samples,
        before,
        after,
        settings={name: value for name, value in fit.settings(values).items() if name in determined},
        uncertainties={name: 2 * spreads[name] for name in names if name in determined and name in spreads},
        undetermined={name: why for name in names if name not in determined},
    )


def _least_squares(
    fit: Fit, values: dict[str, float], free: Sequence[Unknown]
) -> tuple[dict[str, float], dict[str, float]]:
    """The best values, and the spread that is left of each free one. Outliers count for little."""
    from scipy.optimize import least_squares

    if not free:
        return values, {}
    names = [each.name for each in free]
    start, spread, low, high = np.array([each[1:] for each in free]).T
    # Each counts in spreads, from 1: the solver sizes its first step by the starting point.
    bounds = 1 + (low - start) / spread, 1 + (high - start) / spread

    def values_at(x: Floats) -> dict[str, float]:
        return values | dict(zip(names, (start + spread * (x - 1)).tolist(), strict=True))

    def misfit(x: Floats, usual: float) -> Floats:
        errors = fit.errors(values_at(x)) / usual
        return np.append(
            errors / (1 + (errors / 3) ** 2) ** 0.25 * min(1, _INDEPENDENT_ERRORS / len(errors)) ** 0.5, x - 1
        )

    def slopes(x: Floats, usual: float) -> Floats:
        here, steps = misfit(x, usual), np.where(x + fit.step > bounds[1], -fit.step, fit.step)
        return np.transpose([(misfit(x + row, usual) - here) / row.sum() for row in np.diag(steps)])

    x = 1 + (np.array([values[name] for name in names]) - start) / spread
    usual = np.inf
    for _ in range(_MOST_PASSES):  # the usual error is known only once a fit has been made
        errors = np.abs(fit.errors(values_at(x)))
        before, usual = usual, max(1.5 * float(np.median(errors)), 0.5 * float(errors.mean()), 1e-6)
        if usual > 0.85 * before:
            break
        found = least_squares(
            misfit,
            np.clip(x, *bounds),
            slopes,
            bounds,
            "trf",
            ftol=1e-4,
            xtol=1e-4,
            args=(usual,),
            max_nfev=60,
        )
        x, jacobian = found.x, np.asarray(found.jac)
    left = spread * np.sqrt(np.diag(np.linalg.inv(jacobian.T @ jacobian)))
    return values_at(x), dict(zip(names, left.tolist(), strict=True))


class Expectation:
    """Fits what the live twin expects of a signal to what was measured. `spreads` are by parameter."""

    def __init__(self, signal: str, **spreads: float) -> None:
        self._signal, self._spreads = signal, spreads

    def __call__(self, machine: "Machine[Any]", p: Any, logs: Logs) -> Fit:
        expected = next(trend.expected or "" for trend in machine.trends if trend.signal == self._signal)
        stretches = [log[first : first + _STRETCH] for log in logs for first in range(0, len(log), _STRETCH)]
        stretches = stretches[:: max(1, -(-len(stretches) * _STRETCH // _MOST_REPLAYED))]

        def errors(settings: Mapping[str, float]) -> Floats:
            trial, found = replace(p, **settings), []
            for stretch in stretches:
                model, previous = machine.model(trial, None), None
                values: Values = {}
                for sample in stretch:
                    values.update(sample.values)
                    model.update(values, sample.ts, None if previous is None else sample.ts - previous)
                    previous = sample.ts
                    if sample.values.get(self._signal) is not None and values[expected] is not None:
                        found.append(values[expected] - values[self._signal])
            return np.array(found)

        unknowns = [
            Unknown(name, getattr(p, name), spread, *p.allowed(name)[:2])
            for name, spread in self._spreads.items()
        ]
        needs = f"{self._signal}, with the signals from which the twin works out {expected}"
        return Fit(self._signal, unknowns, errors, needs, step=0.03)  # wide, because the twin rounds
