"""The fit as an estimator of scikit-learn. It needs `pip install "bimonotone[sklearn]"`."""

from __future__ import annotations

import numbers
import os
from typing import TYPE_CHECKING, Any

import numpy as np
from sklearn.base import BaseEstimator, DensityMixin
from sklearn.utils import validation
from sklearn.utils.validation import check_array, check_is_fitted

from ._densities import Density, Model, Smoothed
from ._errors import InputError
from ._fits import fit
from ._tables import Numbers, Table

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from ._arrays import Array

__all__ = ["DensityEstimator"]

#: It became a function in scikit-learn 1.6.
_validate = getattr(validation, "validate_data", None) or BaseEstimator._validate_data
#: Fewer have no area.
_FEWEST_ROWS = 3


class DensityEstimator(DensityMixin, BaseEstimator):  # type: ignore[misc]
    """The maximum-likelihood density of two features. The settings are those of `bimonotone.fit`.

    With `smooth` it scores and samples by the smoothed estimate. Without, a point outside the hull of the training
    data scores -inf. After `fit`, `density_` is the `Density`. Columns count by their position, whatever their names.
    """

    density_: Density

    def __init__(
        self,
        model: Model = "mtp2",
        *,
        smooth: bool = True,
        flip: str | None = None,
        tolerance: float | None = None,
    ) -> None:
        self.model, self.smooth, self.flip, self.tolerance = model, smooth, flip, tolerance

    def fit(self, X: Table, y: Any = None, sample_weight: Numbers | None = None) -> DensityEstimator:
        """Fits the two columns of X, in their order. As in every density estimator, y is ignored."""
        rows = _validate(self, X, dtype="numeric", ensure_min_samples=_FEWEST_ROWS)
        if rows.shape[1] != 2:
            raise InputError(f"X must have two columns, but it has {rows.shape[1]} feature(s)")
        names = [str(name) for name in getattr(self, "feature_names_in_", "xy")]
        is_file = isinstance(sample_weight, str | os.PathLike)
        self.density_ = fit(
            dict(zip(names, rows.T, strict=True)),
            self.model,
            columns=names,
            weights=sample_weight if is_file else _weights(sample_weight, len(rows)),
            flip=self.flip,
            tolerance=self.tolerance,
        )
        return self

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
        """Independent draws, of shape `(n_samples, 2)`."""
        return self._estimate().rvs((n_samples,), random_state)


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
