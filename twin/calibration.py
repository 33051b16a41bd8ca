"""Fits parameters to logs, and tells which of them the logs determine.

The method is least squares with a prior: each unknown starts at its present value, with a spread that
says how far off that may be. The logs determine it if they at least halve that spread. Any other is
left as it was, and the rest are fitted again. So is one that ends on a bound or is implausible. A signal
that does not follow the machine determines nothing.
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

FEWEST_SAMPLES = 20
_INDEPENDENT_ERRORS = 100  # a model's errors run together, so more samples than this add nothing
_DETERMINED_BELOW = 0.5
_MOST_PASSES = 6
_ON_BOUND = 0.02  # of a spread
_PLAUSIBLE_SPREADS, _PLAUSIBLE_SHARE = 6, 0.1  # from the present value; of it, at the least
_STUCK_BELOW = 0.1  # of the swing that the model expects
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
    plausible: tuple[float, float] = (-np.inf, np.inf)
    may_be_low: bool = False  # `low` stands for an effect that a sound machine may lack

    @property
    def parameter(self) -> str:
        return "" if self.name[0] in "_~" else self.name.partition(" ")[0]

    def objection(self, value: float) -> str | None:
        """Why a fitted value is not to be believed."""
        near = _ON_BOUND * self.spread
        if value > self.high - near or (value < self.low + near and not self.may_be_low):
            return "The fit ran to the end of its range. Check the sensors and their units."
        if not self.plausible[0] <= value <= self.plausible[1]:
            return (
                f"The fit gave {value:.3g}, which is implausible beside {self.start:.3g}. "
                "Check the sensors and their units. If it is right, set a value near it and fit again."
            )
        return None


@dataclass(frozen=True)
class Fit:
    signal: str
    unknowns: Sequence[Unknown]
    errors: Callable[[Mapping[str, float]], Floats]  # modelled less measured, for values of the unknowns
    measured: Floats
    lack: str  # what to say if there are too few samples
    settings: Callable[[Mapping[str, float]], dict[str, Any]] = dict
    step: float = 1e-4  # of a spread, for finding slopes
    resolution: float = 0.05  # of the signal's level: a smaller difference says nothing of its sensor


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
    if (samples := len(fit.measured)) < FEWEST_SAMPLES:
        return Fitted(fit.signal, samples, None, None, {}, {}, dict.fromkeys(names, fit.lack))

    states = [each for each in fit.unknowns if each.name[0] == "_"]
    as_it_was, _ = _least_squares(fit, start, states)
    before, modelled = _rms(fit.errors(as_it_was)), fit.errors(as_it_was) + fit.measured
    notable = fit.resolution * float(np.abs(modelled).mean())

    def refused(why: str, but: Mapping[str, str]) -> Fitted:
        return Fitted(
            fit.signal, samples, before, before, {}, {}, {name: but.get(name, why) for name in names}
        )

    if _swing(modelled) > notable and _swing(fit.measured) < _STUCK_BELOW * _swing(modelled):
        return refused(f"{fit.signal} hardly changes where it should. Check its sensor.", {})

    values, spreads = _least_squares(fit, as_it_was, fit.unknowns)
    best = _rms(fit.errors(values))
    determined = {
        each.parameter for each in fit.unknowns if spreads[each.name] < _DETERMINED_BELOW * each.spread
    }
    free, objections = list(fit.unknowns), dict[str, str]()
    while True:
        for each in free:
            if each.parameter and (objection := each.objection(values[each.name])):
                objections[each.parameter] = objection
        determined -= set(objections)
        kept = [each for each in free if not each.parameter or each.parameter in determined]
        if len(kept) == len(free):
            break
        free = kept
        values, _ = _least_squares(fit, start | {each.name: values[each.name] for each in free}, free)
    if objections and _rms(fit.errors(values)) > 2 * max(best, notable):  # the rest would only make up for it
        return refused(f"No plausible values explain {fit.signal}. Check its sensor.", objections)
    values, _ = _least_squares(
        fit, values | {name: each for name, each in start.items() if name[0] == "~"}, states
    )
    why = "These logs would look much the same with another value."
    return Fitted(
        fit.signal,
        samples,
        before,
        _rms(fit.errors(values)),
        settings={name: value for name, value in fit.settings(values).items() if name in determined},
        uncertainties={name: 2 * spreads[name] for name in names if name in determined and name in spreads},
        undetermined={name: objections.get(name, why) for name in names if name not in determined},
    )


def too_few(samples: int, signal: str) -> str:
    return f"The logs have too few usable samples of {signal}: {samples}, and a fit needs {FEWEST_SAMPLES}."


def _rms(errors: Floats) -> float:
    return float(np.sqrt(np.mean(errors**2)))


def _swing(values: Floats) -> float:
    return float(np.ptp(np.percentile(values, [5, 95])))


def _least_squares(
    fit: Fit, values: dict[str, float], free: Sequence[Unknown]
) -> tuple[dict[str, float], dict[str, float]]:
    """The best values, and the spread that is left of each free one. Outliers count for little."""
    from scipy.optimize import least_squares

    if not free:
        return values, {}
    names = [each.name for each in free]
    start, spread, low, high = np.array([each[1:5] for each in free]).T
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

        def pairs(settings: Mapping[str, float]) -> Floats:
            """A row of what was expected, and one of what was measured."""
            trial, found = replace(p, **settings), []
            for stretch in stretches:
                model, previous = machine.model(trial, None), None
                values: Values = {}
                for sample in stretch:
                    values.update(sample.values)
                    model.update(values, sample.ts, None if previous is None else sample.ts - previous)
                    previous = sample.ts
                    if sample.values.get(self._signal) is not None and values[expected] is not None:
                        found.append((values[expected], values[self._signal]))
            return np.array(found, dtype=float).reshape(-1, 2).T

        def errors(settings: Mapping[str, float]) -> Floats:
            modelled, measured = pairs(settings)
            return np.asarray(modelled - measured)

        unknowns = []
        for name, spread in self._spreads.items():
            start, reach = getattr(p, name), _PLAUSIBLE_SPREADS * spread
            plausible = max(_PLAUSIBLE_SHARE * start, start - reach), start + reach
            low, high = p.allowed(name)[:2]
            unknowns.append(Unknown(name, start, spread, low, high, plausible))
        measured = pairs({})[1]
        lack = f"It needs {self._signal}, with the signals from which the twin works out {expected}."
        if len(measured):
            lack = too_few(len(measured), self._signal)
        return Fit(self._signal, unknowns, errors, measured, lack, step=0.03)  # wide, because the twin rounds
