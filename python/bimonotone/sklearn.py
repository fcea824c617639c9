"""Fits as estimators of scikit-learn. It needs `pip install "bimonotone[sklearn]"`."""

from __future__ import annotations

import numbers
import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
from sklearn.base import BaseEstimator, DensityMixin
from sklearn.utils import validation
from sklearn.utils.validation import check_array, check_is_fitted, check_random_state

from ._densities import Density, Model, Smoothed
from ._errors import InputError
from ._fits import fit
from ._tables import Numbers, Table

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

    from ._arrays import Array

__all__ = ["DensityEstimator", "MixtureEstimator"]

#: It became a function in scikit-learn 1.6.
_validate = getattr(validation, "validate_data", None) or BaseEstimator._validate_data
#: Fewer have no area.
_FEWEST_ROWS = 3


class DensityEstimator(DensityMixin, BaseEstimator):  # type: ignore[misc]
    """The maximum-likelihood density of one or two features. The settings are those of `bimonotone.fit`.

    With `smooth` it scores and samples by the smoothed estimate. Without, a point outside the hull of the training
    data scores -inf. After `fit`, `density_` is the `Density`. Columns count by their position, whatever their names.
    """

    density_: Density
    #: An estimator that version 0.1 pickled has none of its own.
    log: str | Iterable[str] = ()

    def __init__(
        self,
        model: Model = "mtp2",
        *,
        smooth: bool = True,
        flip: str | None = None,
        tolerance: float | None = None,
        log: str | Iterable[str] = (),
    ) -> None:
        self.model, self.smooth, self.flip, self.tolerance, self.log = model, smooth, flip, tolerance, log

    def fit(self, X: Table, y: Any = None, sample_weight: Numbers | None = None) -> DensityEstimator:
        """Fits the columns of X, in their order. As in every density estimator, y is ignored."""
        rows = _validate(self, X, dtype="numeric", ensure_min_samples=_FEWEST_ROWS)
        if rows.shape[1] > 2:
            raise InputError(f"X must have one or two columns, but it has {rows.shape[1]} feature(s)")
        names = [str(name) for name in getattr(self, "feature_names_in_", "xy"[: rows.shape[1]])]
        is_file = isinstance(sample_weight, str | os.PathLike)
        self.density_ = fit(
            dict(zip(names, rows.T, strict=True)),
            self.model,
            columns=names,
            weights=sample_weight if is_file else _weights(sample_weight, len(rows)),
            flip=self.flip,
            log=self.log,
            tolerance=self.tolerance,
            **self._mixture(),
        )
        return self

    def _mixture(self) -> dict[str, Any]:
        return {}

    def _estimate(self) -> Density | Smoothed:
        check_is_fitted(self, "density_")
        return self.density_.smoothed() if self.smooth else self.density_

    def score_samples(self, X: ArrayLike) -> Array:
        """The log-density at each row."""
        return self._estimate().logpdf(_validate(self, X, dtype="numeric", reset=False))

    def score(self, X: ArrayLike, y: Any = None, sample_weight: ArrayLike | None = None) -> float:
        """The sum of the log-densities, as in `KernelDensity`, each times its weight."""
        scores = self.score_samples(X)
        weights = _weights(sample_weight, len(scores))
        # A row without weight counts for nothing, even outside the support.
        return float(scores[weights > 0] @ weights[weights > 0])

    def sample(self, n_samples: int = 1, random_state: int | np.random.RandomState | None = None) -> Array:
        """Independent draws, with a row for each."""
        return self._estimate().rvs((n_samples,), random_state).reshape(n_samples, self.n_features_in_)


class MixtureEstimator(DensityEstimator):
    """A mixture of `n_components` such densities, by EM from a start that depends on `random_state`.

    Without `smooth`, a point outside all supports is predicted as -1, with probabilities of nan.
    """

    def __init__(
        self,
        n_components: int = 2,
        model: Model = "log-concave",
        *,
        smooth: bool = True,
        flip: str | None = None,
        tolerance: float | None = None,
        log: str | Iterable[str] = (),
        random_state: int | np.random.RandomState | None = 0,
    ) -> None:
        super().__init__(model, smooth=smooth, flip=flip, tolerance=tolerance, log=log)
        self.n_components, self.random_state = n_components, random_state

    def _mixture(self) -> dict[str, Any]:
        state = self.random_state
        seed = state if isinstance(state, numbers.Integral) else check_random_state(state).randint(2**31 - 1)
        return {"components": self.n_components, "seed": seed}

    def predict(self, X: ArrayLike) -> NDArray[np.intp]:
        """The likeliest component of each row, counted from 0."""
        return self._estimate().classify(_validate(self, X, dtype="numeric", reset=False))

    def predict_proba(self, X: ArrayLike) -> Array:
        """For each row, the probability of each component."""
        return self._estimate().memberships(_validate(self, X, dtype="numeric", reset=False))

    def fit_predict(self, X: Any, y: Any = None, sample_weight: Numbers | None = None) -> NDArray[np.intp]:
        """Fits, and predicts the same rows."""
        self.fit(X, y, sample_weight)
        return self.predict(X)


def _weights(sample_weight: Any, rows: int) -> Array:
    """One for each row, by position. A single number stands for all."""
    if sample_weight is None or isinstance(sample_weight, numbers.Real):
        sample_weight = np.full(rows, 1 if sample_weight is None else sample_weight)
    weights: Array = check_array(sample_weight, ensure_2d=False, dtype="numeric", input_name="sample_weight")
    if weights.shape != (rows,):
        raise InputError(f"sample_weight has the shape {weights.shape}, but there are {rows} rows")
    if (weights < 0).any():
        raise InputError("sample_weight must not be negative")
    if not weights.any():
        raise InputError("sample_weight is all zero; give some rows a positive weight")
    return weights
