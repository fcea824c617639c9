"""Fitted densities."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, SupportsIndex, TypeAlias, cast

from . import _native
from ._arrays import as_array, mapped
from ._errors import InputError, Note, note
from ._plots import Style, draw_on, settings_of
from ._points import Picture
from ._subdivisions import Subdivision, wrapped
from ._tables import Table, named_columns, read
from ._values import Path, natural, seed_from

if TYPE_CHECKING:
    import numpy as np
    from matplotlib.axes import Axes
    from numpy.typing import ArrayLike
    from typing_extensions import Unpack

    from ._arrays import Array

Model: TypeAlias = Literal["mtp2", "log-concave"]
# In a class with the attribute `_native`, that name hides the module.
_Fit: TypeAlias = _native.Density
_Observations: TypeAlias = _native.Observations
_Values: TypeAlias = _native.Density | _native.Smoothed


class Region(NamedTuple):
    """The set where a density is at least `threshold`. `polygon` has its corners, counter-clockwise."""

    mass: float
    threshold: float
    polygon: Array


class _Distribution:
    """What a fit and its smoothed estimate both can do."""

    _native: _Fit
    _values: _Values
    _data: _Observations | None
    _saved: dict[str, Any]

    @property
    def names(self) -> tuple[str, str]:
        """The names of the two variables."""
        return self._saved["names"][0], self._saved["names"][1]

    def logpdf(self, x: ArrayLike) -> Array:
        """The log-density at points, whose coordinates run along the last axis. A fit's is -inf outside its support.

        Of a frame or a dict, it takes the columns with the fit's `names`, or else `x` and `y`.
        """
        points = self._points(x)
        return mapped(self._values.log_pdf, points, points.shape[:-1])

    def pdf(self, x: ArrayLike) -> Array:
        """The density at points, which are given as for `logpdf`."""
        import numpy as np

        return np.exp(self.logpdf(x))

    def marginal(self, x: ArrayLike, axis: int | str = 0) -> Array:
        """The marginal density of one variable at some of its values. `axis` is 0, 1, "x", "y" or a name."""
        values = as_array(x)
        return mapped(partial(self._values.marginal, self._axis(axis)), values, values.shape)

    def rvs(
        self,
        size: SupportsIndex | Iterable[SupportsIndex] | None = 1,
        random_state: SupportsIndex | np.random.Generator | np.random.RandomState | None = None,
    ) -> Array:
        """Independent draws, of shape `(*size, 2)`, or `(2,)` for size 1. A seed gives what the program gives."""
        import numpy as np

        if isinstance(random_state, np.random.Generator | np.random.RandomState | None):
            random_state = int.from_bytes((random_state or np.random).bytes(8), "little")
        parts = size if isinstance(size, Iterable) else () if size is None or size == 1 else (size,)
        shape = [natural(part, "size") for part in parts]
        packed = self._values.samples(natural(math.prod(shape), "size"), seed_from(random_state))
        return np.frombuffer(packed).reshape((*shape, 2)).copy()

    def plot(self, ax: Axes | None = None, *, data: Table | None = None, **style: Unpack[Style]) -> Axes:
        """Draws the picture of `draw` on matplotlib's axes, by default the current ones, and returns those.

        Quantile curves get a key. `legend()` on the axes replaces it by one that has the contours too.
        """
        shown, settings, is_smoothed = self._plot_of(data, style)
        layers = json.loads(self._native.layers(shown, settings, is_smoothed))
        return draw_on(ax, layers, [self._native.range(axis) for axis in (0, 1)], style, is_smoothed)

    def _plot_of(self, data: Table | None, style: Style) -> tuple[_Observations | None, dict[str, Any], bool]:
        shown = self._data
        if data is not None:
            shown = _native.Observations(read(data, likely=self.names, skip_missing=True), None, None)
        settings = settings_of(style, self._axis(style.get("given", 0)))
        return shown if style.get("dots", True) else None, settings, self._values is not self._native

    def _axis(self, axis: int | str) -> int:
        if not isinstance(axis, str) and axis not in (0, 1):
            raise InputError(f"there is no axis {axis}; use 0 or 1")
        return self._native.axis(axis) if isinstance(axis, str) else int(axis)

    def _points(self, x: ArrayLike) -> Array:
        import numpy as np

        # One row of a frame has the names as its index.
        named = (
            dict(x.items())
            if hasattr(x, "iloc") and hasattr(x, "items") and len(np.shape(x)) == 1
            else named_columns(x)
        )
        if named is None:
            points = as_array(x)
        else:
            chosen, columns = self._native.columns_among(list(map(str, named))), list(named.values())
            if chosen is None:
                raise InputError(
                    f"expected two columns, or columns named {self.names}, but got {list(named)}"
                )
            points = np.stack([as_array(columns[at]) for at in chosen], axis=-1)
        if points.shape[-1:] != (2,):
            raise InputError(f"the last axis must hold two coordinates, but the shape is {points.shape}")
        return points


class Density(_Distribution):
    """A fitted density, with SciPy's names where SciPy has one. Made by `fit` and `load_fit`."""

    def __init__(self, native: _Fit, data: _Observations | None = None) -> None:
        self._native, self._values, self._data = native, native, data
        self._saved: dict[str, Any] = json.loads(native.json())

    @property
    def model(self) -> Model:
        """Either "mtp2" or "log-concave"."""
        return cast(Model, self._saved["model"])

    @property
    def flipped(self) -> tuple[bool, bool]:
        """For each variable, whether the model was applied to its negative."""
        return self._saved["flipped"][0], self._saved["flipped"][1]

    @property
    def report(self) -> dict[str, Any]:
        """How the fit went: `observations`, `stop`, `gap`, `tolerance` and `rounds`, as in a saved fit."""
        return {key: self._saved[key] for key in ("observations", "stop", "gap", "tolerance", "rounds")}

    @property
    def mean_log_likelihood(self) -> float:
        """The natural logarithm, for each observation, in the data's units."""
        return float(self._saved["mean_log_likelihood"])

    @property
    def converged(self) -> bool:
        """Whether the fit reached the optimum. If not, it is still a density of its model."""
        return bool(self._saved["converged"])

    @property
    def verdict(self) -> str:
        """How convergence was judged."""
        return str(Note(self._native.verdict()))

    @property
    def subdivision(self) -> Subdivision:
        """The cells on which the log-density is linear. Its points are their corners, negated under `flip`."""
        return wrapped(self._native.subdivision())

    @property
    def log_density(self) -> Array:
        """The log-density at each point of `subdivision`. For other points there is `logpdf`."""
        return as_array(self._saved["log_density"])

    @property
    def mean(self) -> Array:
        """The mean, which is the sample's."""
        return as_array(self._saved["mean"])

    @property
    def cov(self) -> Array:
        """The covariance matrix."""
        return as_array(self._saved["covariance"])

    @property
    def sample_cov(self) -> Array | None:
        """The sample's covariance matrix, which the fit shrinks. A fit that version 0.1 saved may have none."""
        return as_array(self._saved["sample_covariance"]) if "sample_covariance" in self._saved else None

    def cdf(self, x: ArrayLike) -> Array:
        """The probability that both variables are at most those of each point. Points are given as for `logpdf`."""
        points = self._points(x)
        return mapped(self._native.cdf, points, points.shape[:-1])

    def marginal_cdf(self, x: ArrayLike, axis: int | str = 0) -> Array:
        """The distribution function of one variable."""
        values = as_array(x)
        return mapped(partial(self._native.marginal_cdf, self._axis(axis)), values, values.shape)

    def marginal_ppf(self, q: ArrayLike, axis: int | str = 0) -> Array:
        """The quantiles of one variable; nan for a level that is not from 0 to 1."""
        levels = as_array(q)
        return mapped(partial(self._native.marginal_quantile, self._axis(axis)), levels, levels.shape)

    def conditional_pdf(self, x: ArrayLike, given: int | str = 0) -> Array:
        """At each point, the density of the other variable given the one named; nan outside the range of that."""
        points = self._points(x)
        return mapped(partial(self._native.conditional_pdf, self._axis(given)), points, points.shape[:-1])

    def conditional_ppf(self, q: ArrayLike, at: ArrayLike, given: int | str = 0) -> Array:
        """The quantiles of the other variable where the one named is `at`; nan outside the range of that.

        `q` and `at` are broadcast, so `conditional_ppf([[0.1], [0.9]], values)` has one curve in each row.
        """
        import numpy as np

        pairs = np.stack(np.broadcast_arrays(as_array(q), as_array(at)), axis=-1)
        return mapped(partial(self._native.conditional_quantile, self._axis(given)), pairs, pairs.shape[:-1])

    def region(self, mass: float = 0.9) -> Region:
        """The smallest set that holds this mass."""
        held, threshold, polygon = self._native.region(mass)
        return Region(held, threshold, as_array(polygon))

    def smoothed(self) -> Smoothed:
        """The smoothed estimate, which is positive everywhere and has the sample's variances."""
        smoothed = Smoothed(self)
        if doubt := cast(_native.Smoothed, smoothed._values).doubt():
            note(doubt)
        return smoothed

    def draw(self, *, data: Table | None = None, tent: bool = False, **style: Unpack[Style]) -> Picture:
        """Filled contours, or with `tent` the log-density in three dimensions. `Style` lists the keywords.

        The contours show `data`, or else the fit's own, which is not saved or pickled with it.
        """
        native = self._native.draw_tent() if tent else self._native.draw(*self._plot_of(data, style))
        return Picture(native, partial(self.draw, data=data, tent=tent, **style))

    def save(self, path: Path) -> None:
        """Writes the fit as JSON, for `load_fit` and the program. Under a picture's extension, it writes `draw()`."""
        self._native.save(path, self._data)

    def __repr__(self) -> str:
        cells, likelihood = len(self._saved["cells"]), self.mean_log_likelihood
        return f"<Density, {self.model}, with {cells} cells and mean log-likelihood {likelihood:.6f}>"

    def _repr_svg_(self) -> str:
        return self.draw()._repr_svg_()

    def __getstate__(self) -> str:
        return self._native.json()

    def __setstate__(self, saved: str) -> None:
        Density.__init__(self, _native.Density(saved))


class Smoothed(_Distribution):
    """A fit, convolved with a normal density. Made by `Density.smoothed`."""

    def __init__(self, fit: Density) -> None:
        self._fit, self._native, self._data, self._saved = fit, fit._native, fit._data, fit._saved
        self._values = _native.Smoothed(fit._native)

    @property
    def mean(self) -> Array:
        """The mean, which is the sample's."""
        return self._fit.mean

    @property
    def cov(self) -> Array:
        """The covariance matrix. It is the sample's; under MTP2, only its diagonal is."""
        return as_array(cast(_native.Smoothed, self._values).covariance())

    def draw(self, *, data: Table | None = None, **style: Unpack[Style]) -> Picture:
        """Filled contours, as `Density.draw` makes them."""
        return Picture(self._native.draw(*self._plot_of(data, style)), partial(self.draw, data=data, **style))

    def __repr__(self) -> str:
        return f"<Smoothed, of {self._fit!r}>"

    def _repr_svg_(self) -> str:
        return self.draw()._repr_svg_()

    def __reduce__(self) -> tuple[Any, ...]:
        return Smoothed, (self._fit,)
