"""Fitting a formula to the cases that are not held out."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import least_squares, minimize

from quakewall.engine.estimate.formula import PARTS, Formula, term
from quakewall.engine.units import Floats

from .samples import Cases

Terms = Mapping[str, Sequence[str]]

_FLOOR = 7e-4
"""Over the height. It is added before taking logarithms, so that movements of no concern weigh little."""
_START = {"first": -5.5, "cycles": -5.5, "sliding": 0.0, "threshold": -0.3}
_RIDGE = 0.35
"""How strongly each coefficient is held to what mechanics suggests, in residuals for each of its spreads."""
_FOLDS = 5
_LEAST = 2e-4
"""Over the height: the scatter is fitted to the cases that move more."""


def median_of(formula: Formula, cases: Cases) -> Floats:
    return formula.median(cases.values, cases.slid(formula.threshold(cases.values) + 0 * cases["height"]))


class Fit:
    """The unknowns are each part's constant, the taper, the drift's share, the coarse mesh's factor, and then
    the terms' coefficients. The first term of `first` and of `cycles` is a movement, which starts from 1."""

    def __init__(self, terms: Terms, cases: Cases, target: str) -> None:
        self.cases, self.observed = cases, np.log(cases[f"dynamic_{target}"] + _FLOOR)
        self.names = [(part, name) for part in PARTS for name in terms.get(part, ())]
        columns = np.array([term(name, cases.values) for _, name in self.names])
        self.means, self.spreads = columns.mean(axis=1), columns.std(axis=1)
        leading = [part in ("first", "cycles") and name == terms[part][0] for part, name in self.names]
        self.start = np.r_[list(_START.values()), 1.5, 0.5, 0.0, np.array(leading, float)]

    def formula(self, unknowns: Floats) -> Formula:
        constants = dict(zip(_START, unknowns.tolist(), strict=False))
        terms: dict[str, dict[str, float]] = {part: {"1": constants.get(part, 0.0)} for part in PARTS}
        for (part, name), mean, value in zip(self.names, self.means, unknowns[7:].tolist(), strict=True):
            terms[part][name] = value
            terms[part]["1"] -= value * float(mean)
        return Formula(terms, abs(float(unknowns[4])), float(unknowns[5]), (0.0, 0.0))

    def predicted(self, unknowns: Floats) -> Floats:
        return median_of(self.formula(unknowns), self.cases) * np.exp(unknowns[6] * self.cases["coarse"])

    def residuals(self, unknowns: Floats) -> Floats:
        """A case that distorted only says that the displacement is larger."""
        found = np.log(self.predicted(unknowns) + _FLOOR) - self.observed
        return np.where(self.cases["distorted"], np.minimum(found, 0), found)

    def solve(self, used: slice | Floats = slice(None), start: Floats | None = None) -> Floats:
        weights = _RIDGE * np.r_[0.3, 0.3, 1, 2, 0.3, 1, 1, self.spreads]

        def both(unknowns: Floats) -> Floats:
            return np.r_[self.residuals(unknowns)[used], weights * (unknowns - self.start)]

        first = self.start if start is None else start
        return np.asarray(least_squares(both, first, loss="soft_l1", f_scale=0.5, xtol=1e-6, ftol=1e-6).x)

    def crossed(self, unknowns: Floats) -> Floats:
        """Each case's prediction by a fit that has not seen its wall."""
        fold, found = (
            np.unique(self.cases["trial"], return_inverse=True)[1] % _FOLDS,
            np.empty(len(self.observed)),
        )
        for each in range(_FOLDS):
            found[fold == each] = self.predicted(self.solve(fold != each, unknowns))[fold == each]
        return found


def fit_formula(terms: Terms, cases: Cases, target: str) -> Formula:
    """The scatter is the likeliest for the errors of those crossed predictions."""
    fit = Fit(terms, cases, target)
    unknowns = fit.solve()
    formula, moved = fit.formula(unknowns), cases[f"dynamic_{target}"]
    kept = (moved > _LEAST) & ~cases["distorted"]
    predicted = fit.crossed(unknowns)[kept]
    errors = np.log(predicted / moved[kept])

    def unlikely(scatter: Floats) -> float:
        sigma = replace(formula, scatter=scatter.tolist()).sigma(predicted)
        return float(np.sum(np.log(sigma) + (errors / sigma) ** 2 / 2))

    return replace(
        formula, scatter=minimize(unlikely, np.array([0.4, 0.3]), bounds=[(0.1, 3), (0, 3)]).x.tolist()
    )
