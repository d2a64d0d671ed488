"""The distribution of a dear result over many cases, from a few at which it is known and predictors at all.

A ridge regression on a nearly logarithmic scale gives each case a prediction. Each prediction is spread by
the residuals of the known cases that rank near it, after Chambers and Dunstan (1986). Collapses and exact
zeros have no residual, and get a logistic chance each. A replicate repeats all this with random weights.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ....engine.jit import kernel

_Array = NDArray[np.float64]

BINS = 128
"""Of the prediction. Two more hold the cases in which the quick method collapses, and has no answer."""
COLLAPSED, UNANSWERED = BINS, BINS + 1

_POINTS = 1024
_LINEAR_BELOW = 0.1
"""Of the median size: the scale is linear under this, so that it takes zero and negative values."""
_PENALTIES = np.geomspace(0.003, 1, 8)
"""Over the count of cases, on predictors of unit variance."""
_FREE = 1e-6
_BANDWIDTH = 0.25
"""In rank, as a share, times the fifth root of the count."""
_NEWTON_STEPS = 25


def linear_scale(values: _Array) -> float:
    """The s of asinh(value / s). Negative values are noise, and must lie in its linear part."""
    sizes, negative = np.abs(values[np.isfinite(values) & (values != 0)]), -values[values < 0]
    noise = 2 * float(np.median(negative)) if negative.size else 0.0
    return max(_LINEAR_BELOW * float(np.median(sizes)), noise) if sizes.size else 1.0


@dataclass(frozen=True)
class Replicates:
    """The fit under several sets of weights, which lead every array."""

    weights: _Array
    coefficients: _Array
    residuals: _Array
    chances: _Array
    """Of collapse and of zero, over (replicate, 2, bin)."""


@dataclass(frozen=True)
class Correction:
    """The known cases, and the regression through those that move."""

    values: _Array
    """Infinite for a collapse, and NaN for no answer."""
    predictors: _Array
    """Over (case, predictor): a constant, the quick method, and others with unit variance."""
    kinds: NDArray[np.intp]
    """`COLLAPSED` or `UNANSWERED` where the quick method is so, and else zero."""
    weights: _Array
    scale: float
    penalty: float

    @classmethod
    def of(cls, values: _Array, predictors: _Array, kinds: NDArray[np.intp], weights: _Array) -> Self:
        """With the penalty that best predicts each case from the others."""
        known = values, predictors, kinds, weights / weights.mean(), linear_scale(values)
        trials = (cls(*known, penalty * values.size) for penalty in _PENALTIES)
        return min(trials, key=lambda each: each.scatter)

    @cached_property
    def _signed(self) -> bool:
        """If a value can be negative, zero is a value like any other."""
        return bool((self.values < 0).any())

    @cached_property
    def moving(self) -> NDArray[np.bool_]:
        """The cases of the regression."""
        return moving(self.values, self.kinds)

    @cached_property
    def _scaled(self) -> _Array:
        return np.asarray(np.arcsinh(np.where(np.isfinite(self.values), self.values, 0) / self.scale))

    @cached_property
    def _penalties(self) -> _Array:
        return np.where(np.arange(self.predictors.shape[1]) < 2, _FREE, self.penalty)

    @cached_property
    def _influence(self) -> _Array:
        """The coefficients are this times the scaled values."""
        weighted = self.predictors.T * (self.weights * self.moving)
        return np.asarray(
            np.linalg.solve(weighted @ self.predictors + np.diag(self._penalties), weighted), np.float64
        )

    @cached_property
    def coefficients(self) -> _Array:
        return self._influence @ self._scaled

    @cached_property
    def _leverages(self) -> _Array:
        return np.asarray(np.einsum("cp,pc->c", self.predictors, self._influence))

    @property
    def freedom(self) -> float:
        """The cases of the regression, less the coefficients that they effectively fix."""
        return float(self.moving.sum() - self._leverages.sum())

    @cached_property
    def scatter(self) -> float:
        """The root mean square error of predicting each case from the others."""
        errors = (self._scaled - self.predictors @ self.coefficients) / np.maximum(1 - self._leverages, 1e-6)
        return float(np.sqrt(np.average(errors**2, weights=self.weights * self.moving)))

    @cached_property
    def _predictions(self) -> _Array:
        return self.predictors @ self.coefficients

    @cached_property
    def _centres(self) -> _Array:
        """The bins reach half as far again as the known cases do."""
        own = self._predictions[self.kinds == 0]
        reach = max(np.ptp(own) / 4, 1e-6)
        return np.linspace(own.min() - reach, own.max() + reach, BINS)

    def bins(self, predictions: _Array) -> NDArray[np.intp]:
        places = (predictions - self._centres[0]) / (self._centres[1] - self._centres[0])
        return np.asarray(np.rint(places).clip(0, BINS - 1), np.intp)

    @cached_property
    def _neighbours(self) -> _Array:
        """Over (bin, case): a Gaussian in rank, mirrored at both ends so that all cases count alike."""
        order = np.sort(self._predictions[self.moving])
        ranks = (np.arange(order.size) + 0.5) / order.size
        here, there = (
            np.interp(self._centres, order, ranks)[:, None],
            np.interp(self._predictions, order, ranks),
        )
        width = _BANDWIDTH * order.size**-0.2
        near = sum(np.exp(-(((here - image) / width) ** 2) / 2) for image in (there, -there, 2 - there))
        others = [(self.kinds == kind) & np.isfinite(self.values) for kind in (COLLAPSED, UNANSWERED)]
        return np.vstack([near * self.moving, np.array(others) & (self._signed | (self.values != 0))])

    def replicates(self, factors: _Array, generator: np.random.Generator | None = None) -> Replicates:
        """The fit with each row of `factors` on the weights.

        With a generator, the penalty pulls toward a draw of its prior and not toward zero. Otherwise every
        replicate would share the shrinkage, and their spread would hide it.
        """
        weights = factors * self.weights
        weights *= self.weights.size / weights.sum(axis=1, keepdims=True)
        used, design = weights * self.moving, self.predictors
        normal = np.array([design.T * row @ design for row in used]) + np.diag(self._penalties)
        right = used * self._scaled @ design
        if generator:
            right += self.scatter * np.sqrt(self._penalties) * generator.standard_normal(right.shape)
        coefficients = np.linalg.solve(normal, right[..., None])[..., 0]
        residuals = self._scaled - coefficients @ design.T
        collapsed, answered = np.isinf(self.values), ~np.isnan(self.values)
        still = (self.values == 0) & (not self._signed)
        collapse = self._chance(collapsed, weights * answered, unseen=1.0)
        zero = (1 - collapse) * self._chance(still, weights * (answered & ~collapsed), unseen=0.0)
        return Replicates(weights, coefficients, residuals, np.stack([collapse, zero], axis=1))

    def _chance(self, happened: NDArray[np.bool_], weights: _Array, unseen: float) -> _Array:
        """Over (replicate, bin). `unseen` holds where the quick method collapses in no known case."""
        from scipy.special import expit

        chances = np.zeros((len(weights), BINS + 2))
        for kind, otherwise in ((COLLAPSED, unseen), (UNANSWERED, 0.0)):
            own = weights * (self.kinds == kind)
            chances[:, kind] = own @ happened / own.sum(axis=1) if own.any() else otherwise
        own = weights * (self.kinds == 0)
        if (own * happened).any():
            middle, spread = self._predictions[self.kinds == 0].mean(), np.ptp(self._centres) / 8
            design = np.stack([np.ones(happened.size), (self._predictions - middle) / spread], axis=1)
            # A weak prior keeps the slope finite where the prediction separates the outcomes.
            line, prior = np.zeros((len(own), 2)), np.array([1e-6, 0.02])
            for _ in range(_NEWTON_STEPS):
                chance = expit(line @ design.T)
                gradient = own * (happened - chance) @ design - prior * line
                curvature = np.einsum("rc,ci,cj->rij", own * chance * (1 - chance), design, design)
                line += np.linalg.solve(curvature + np.diag(prior), gradient[..., None])[..., 0].clip(-2, 2)
            chances[:, :BINS] = expit(line[:, :1] + line[:, 1:] * (self._centres - middle) / spread)
        return chances

    @cached_property
    def _answered(self) -> _Array:
        """The share of each bin that counts. Where neither method has an answer, a case is left out."""
        own = self.weights * (self.kinds == UNANSWERED)
        return np.r_[np.ones(BINS + 1), own @ ~np.isnan(self.values) / own.sum() if own.any() else 0.0]

    def statistics(
        self,
        fits: Replicates,
        weights: _Array,
        means: _Array,
        likeness: _Array,
        probabilities: _Array,
        limits: _Array,
    ) -> _Array:
        """Over (replicate, the quantiles and then the chances of exceeding).

        `weights` over (replicate, bin) and `means` over (bin, predictor) describe all the cases.
        `likeness` is the say that each known case has in their scatter.
        """
        weights = weights * self._answered
        found = np.full((len(fits.weights), probabilities.size + limits.size), np.nan)
        if not weights.any():
            return found
        weights = np.broadcast_to(weights / weights.sum(axis=1, keepdims=True), fits.chances[:, 0].shape)
        predictions = fits.coefficients @ means[:BINS].T
        used, residuals = predictions[:, weights[0, :BINS] > 0], fits.residuals[:, self.moving]
        least = min(used.min(initial=0) + residuals.min(), self._scaled.min()) if self._signed else 0.0
        edges = np.linspace(least, max(used.max(initial=0) + residuals.max(), self._scaled.max()), _POINTS)
        below = np.zeros((len(weights), _POINTS))
        below[:, 0] = (weights * fits.chances[:, 1]).sum(axis=1)
        shares = weights * (1 - fits.chances.sum(axis=1))
        _spread(
            shares,
            predictions,
            fits.residuals,
            self._scaled,
            self._neighbours * likeness,
            fits.weights,
            edges,
            below,
        )
        places = np.arcsinh(limits / self.scale)
        for row, curve in zip(found, below.cumsum(axis=1), strict=True):
            row[: probabilities.size] = self.scale * np.sinh(
                np.interp(probabilities, curve, edges, right=np.inf)
            )
            row[probabilities.size :] = np.round(1 - np.interp(places, edges, curve, left=0), 7) + 0.0
        return found


def moving(values: _Array, kinds: NDArray[np.intp]) -> NDArray[np.bool_]:
    """The known cases that a regression can use."""
    return np.asarray((kinds == 0) & np.isfinite(values) & ((values != 0) | (values < 0).any()))


@kernel
def _spread(
    shares: _Array,
    predictions: _Array,
    residuals: _Array,
    values: _Array,
    neighbours: _Array,
    weights: _Array,
    edges: _Array,
    histogram: _Array,
) -> None:
    """Share each bin's weight among its neighbours' residuals, or among their values in the last two."""
    per_step = 1 / (edges[1] - edges[0])
    for replicate, bin in np.ndindex(shares.shape):
        if shares[replicate, bin] <= 0:
            continue
        total = 0.0
        for case in range(values.size):
            total += neighbours[bin, case] * weights[replicate, case]
        if total == 0:
            continue
        share = shares[replicate, bin] / total
        for case in range(values.size):
            value = predictions[replicate, bin] + residuals[replicate, case] if bin < BINS else values[case]
            point = min(max(int((value - edges[0]) * per_step) + 1, 1), edges.size - 1)
            histogram[replicate, point] += share * neighbours[bin, case] * weights[replicate, case]
