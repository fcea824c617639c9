"""The fit as an estimator of scikit-learn. It needs `pip install "bimonotone[sklearn]"`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from sklearn.base import BaseEstimator, DensityMixin
from sklearn.utils.validation import check_is_fitted

from ._densities import Density, Model, Smoothed
from ._errors import InputError
from ._fits import fit
from ._tables import Numbers, Table

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from ._arrays import Array

__all__ = ["DensityEstimator"]


class DensityEstimator(DensityMixin, BaseEstimator):  # type: ignore[misc]
    """The maximum-likelihood density of two features. The settings are those of `bimonotone.fit`.

    With `smooth` it scores and samples by the smoothed estimate. Without, a point outside the hull of the training
    data scores -inf. After `fit`, `density_` is the `Density`.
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
        """Fits the two columns of X. As in every density estimator, y is ignored."""
        if len(shape := np.shape(X)) != 2 or shape[1] != 2:  # type: ignore[arg-type]
            raise InputError(f"X must have two columns, but its shape is {shape}")
        self.density_ = fit(X, self.model, weights=sample_weight, flip=self.flip, tolerance=self.tolerance)
        self.n_features_in_ = 2
        return self

    def _estimate(self) -> Density | Smoothed:
        check_is_fitted(self)
        return self.density_.smoothed() if self.smooth else self.density_

    def score_samples(self, X: ArrayLike) -> Array:
        """The log-density at each row."""
        return self._estimate().logpdf(X)

    def score(self, X: ArrayLike, y: Any = None) -> float:
        """The sum of the log-densities, as in `KernelDensity`."""
        return float(self.score_samples(X).sum())

    def sample(self, n_samples: int = 1, random_state: int | np.random.RandomState | None = None) -> Array:
        """Independent draws, of shape `(n_samples, 2)`."""
        return self._estimate().rvs((n_samples,), random_state)
