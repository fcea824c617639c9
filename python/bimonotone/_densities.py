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
    from numpy.typing import ArrayLike, NDArray
    from typing_extensions import Unpack

    from ._arrays import Array

Model: TypeAlias = Literal["mtp2", "log-concave"]
# In a class with the attribute `_native`, that name hides the module.
_Fit: TypeAlias = _native.Density
_Observations: TypeAlias = _native.Observations


class Region(NamedTuple):
    """The set where a density is at least `threshold`. `polygon` has its corners, counter-clockwise.

    The region of a mixture may have several boundaries. `polygon` then has a row of nan between them, at which a
    plotted line breaks. For one variable it has a single column, with the ends of the intervals.
    """

    mass: float
    threshold: float
    polygon: Array

    @property
    def polygons(self) -> list[Array]:
        """Each boundary by itself. One round a hole runs clockwise."""
        import numpy as np

        parts = np.split(self.polygon, np.flatnonzero(np.isnan(self.polygon[:, 0])))
        return [parts[0], *(part[1:] for part in parts[1:])]

    @property
    def intervals(self) -> Array:
        """For one variable, a row with the two ends of each interval."""
        if self.polygon.shape[1] != 1:
            raise AttributeError("a region of two variables has polygons, not intervals")
        return self.polygon.reshape(-1, 2)


class _Distribution:
    """The questions that every fit answers, smoothed or not. All are in the data's units."""

    _native: _Fit
    _data: _Observations | None
    _saved: dict[str, Any]

    @property
    def names(self) -> tuple[str, str]:
        """The names of the variables. For one variable, the tuple has a single entry."""
        return cast(tuple[str, str], tuple(self._saved["names"]))

    @property
    def mean(self) -> Array:
        """The mean of each variable, which is the sample's unless it is logged."""
        return as_array(self._native.mean())

    @property
    def cov(self) -> Array:
        """The covariance matrix. A fit shrinks the sample's. Smoothing restores it, or under MTP2 its diagonal."""
        return as_array(self._native.covariance())

    def logpdf(self, x: ArrayLike) -> Array:
        """The log-density at points, whose coordinates run along the last axis. A fit's is -inf outside its support.

        For one variable, each number is a point. Of a frame or a dict, it takes the columns with the fit's `names`, or else `x` and `y`.
        """
        points = self._points(x)
        return mapped(self._native.log_pdf, points, points.shape[:-1])

    def pdf(self, x: ArrayLike) -> Array:
        """The density at points, which are given as for `logpdf`."""
        import numpy as np

        return np.exp(self.logpdf(x))

    def marginal(self, x: ArrayLike, axis: int | str = 0) -> Array:
        """The marginal density of one variable at some of its values. `axis` is 0, 1, "x", "y" or a name."""
        values = as_array(x)
        return mapped(partial(self._native.marginal, self._axis(axis)), values, values.shape)

    def cdf(self, x: ArrayLike) -> Array:
        """The probability that no variable exceeds its coordinate, at each point. Points are given as for `logpdf`."""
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

    def ppf(self, q: ArrayLike) -> Array:
        """The quantiles of a fit of one variable. For two there are `marginal_ppf` and `conditional_ppf`."""
        if len(self.names) != 1:
            raise InputError("this fit has two variables; use marginal_ppf or conditional_ppf")
        return self.marginal_ppf(q)

    def conditional_pdf(self, x: ArrayLike, given: int | str = 0) -> Array:
        """At each point, the density of the other variable given the one named; nan outside the range of that."""
        points = self._points(x)
        return mapped(partial(self._native.conditional_pdf, self._given(given)), points, points.shape[:-1])

    def conditional_ppf(self, q: ArrayLike, at: ArrayLike, given: int | str = 0) -> Array:
        """The quantiles of the other variable where the one named is `at`; nan outside the range of that.

        `q` and `at` are broadcast, so `conditional_ppf([[0.1], [0.9]], values)` has one curve in each row.
        """
        import numpy as np

        pairs = np.stack(np.broadcast_arrays(as_array(q), as_array(at)), axis=-1)
        return mapped(partial(self._native.conditional_quantile, self._given(given)), pairs, pairs.shape[:-1])

    def region(self, mass: float = 0.9) -> Region:
        """The smallest set that holds this mass."""
        import numpy as np

        held, threshold, boundaries = self._native.region(mass)
        rows = [row for boundary in boundaries for row in ([np.nan] * 2, *boundary)][1:]
        return Region(held, threshold, as_array(rows).reshape(-1, len(self.names)))

    def classify(self, x: ArrayLike) -> NDArray[np.intp]:
        """The likeliest component at each point, counted from 0; -1 where the density is 0."""
        points = self._points(x)
        return mapped(self._native.classify, points, points.shape[:-1]).astype("intp")

    def memberships(self, x: ArrayLike) -> Array:
        """The probability of each component at each point, along the last axis; nan where the density is 0."""
        points = self._points(x)
        return mapped(
            self._native.memberships, points, (*points.shape[:-1], len(self._saved.get("proportions", [1])))
        )

    def rvs(
        self,
        size: SupportsIndex | Iterable[SupportsIndex] | None = 1,
        random_state: SupportsIndex | np.random.Generator | np.random.RandomState | None = None,
    ) -> Array:
        """Independent draws, of shape `(*size, 2)`, or `(2,)` for size 1. One variable has no last axis.

        A seed gives what the program gives.
        """
        import numpy as np

        if isinstance(random_state, np.random.Generator | np.random.RandomState | None):
            random_state = int.from_bytes((random_state or np.random).bytes(8), "little")
        parts = size if isinstance(size, Iterable) else () if size is None or size == 1 else (size,)
        shape = [natural(part, "size") for part in parts]
        packed = self._native.samples(natural(math.prod(shape), "size"), seed_from(random_state))
        return np.frombuffer(packed).reshape((*shape, 2) if len(self.names) == 2 else shape).copy()[()]

    def plot(self, ax: Axes | None = None, *, data: Table | None = None, **style: Unpack[Style]) -> Axes:
        """Draws the picture of `draw` on matplotlib's axes, by default the current ones, and returns those.

        Quantile curves get a key. `legend()` on the axes replaces it by one that has the contours too.
        """
        return draw_on(ax, json.loads(self._native.layers(*self._plot_of(data, style))), style)

    def _plot_of(self, data: Table | None, style: Style) -> tuple[_Observations | None, dict[str, Any]]:
        shown = self._data
        if data is not None:
            rows = read(data, likely=self.names, one_column=len(self.names) == 1, skip_missing=True)
            shown = _native.Observations(rows, None, None)
        return shown if style.get("dots", True) else None, settings_of(
            style, self._axis(style.get("given", 0))
        )

    def _axis(self, axis: int | str) -> int:
        if not isinstance(axis, str) and axis not in range(len(self.names)):
            raise InputError(f"there is no axis {axis}; use {'0 or 1' if len(self.names) == 2 else '0'}")
        return self._native.axis(axis) if isinstance(axis, str) else int(axis)

    def _given(self, axis: int | str) -> int:
        if len(self.names) == 1:
            raise InputError("this fit has one variable, so there is no other that could be given")
        return self._axis(axis)

    def _points(self, x: ArrayLike) -> Array:
        import numpy as np

        # One row of a frame has the names as its index.
        named = (
            dict(x.items())
            if hasattr(x, "iloc") and hasattr(x, "items") and len(np.shape(x)) == 1
            else named_columns(x)
        )
        if len(self.names) == 1 and named_columns(x) is None:
            values = as_array(x)
            # As in scikit-learn, the values may come as one column.
            return values if values.ndim == 2 and values.shape[1] == 1 else values[..., np.newaxis]
        if named is None:
            points = as_array(x)
        else:
            chosen, columns = self._native.columns_among(list(map(str, named))), list(named.values())
            if chosen is None:
                raise InputError(
                    f"expected {('one column', 'two columns')[len(self.names) - 1]}, or columns named {self.names}, but got {list(named)}"
                )
            points = np.stack([as_array(columns[at]) for at in chosen], axis=-1)
        if points.shape[-1:] != (len(self.names),):
            raise InputError(f"the last axis must hold two coordinates, but the shape is {points.shape}")
        return points


class Density(_Distribution):
    """A fitted density, with SciPy's names where SciPy has one. Made by `fit` and `load_fit`.

    It may have one variable or two, hold for their logarithms, and be a mixture.
    """

    def __init__(self, native: _Fit, data: _Observations | None = None) -> None:
        self._native, self._data = native, data
        self._saved: dict[str, Any] = json.loads(native.json())

    @property
    def model(self) -> Model:
        """Either "mtp2" or "log-concave"."""
        return cast(Model, self._saved["model"])

    @property
    def flipped(self) -> tuple[bool, bool]:
        """For each variable, whether the model was applied to its negative."""
        x, y = self._first.get("flipped", (False, False))
        return x, y

    @property
    def logged(self) -> tuple[bool, ...]:
        """For each variable, whether the model was applied to its logarithm."""
        return tuple(self._saved.get("logged", (False, False)))

    @property
    def proportions(self) -> Array:
        """The mass of each component."""
        return as_array(self._saved.get("proportions", [1]))

    @property
    def components(self) -> list[Density]:
        """Each component as a density of its own."""
        return [Density(component) for component in self._native.components()]

    @property
    def history(self) -> Array:
        """The mean log-likelihood of a mixture after each step of EM."""
        return as_array(self._saved.get("history", []))

    @property
    def _first(self) -> dict[str, Any]:
        return cast(dict[str, Any], self._saved.get("components", [self._saved])[0])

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
        """The cells on which the log-density is linear. Its points are their corners, negated under `flip`, and
        logarithms under `log`. Only a single component of two variables has one.
        """
        if (native := self._native.subdivision()) is None:
            raise AttributeError("this fit has no subdivision; see its knots, or its components")
        return wrapped(native)

    @property
    def knots(self) -> Array:
        """For a single component of one variable, the values between which the log-density is linear."""
        if "knots" not in self._saved:
            raise AttributeError("this fit has no knots; see its subdivision, or its components")
        return as_array(self._saved["knots"])

    @property
    def log_density(self) -> Array:
        """The log-density at each point of `subdivision`, or at each knot. For other points there is `logpdf`."""
        if len(self.proportions) > 1:
            raise AttributeError("a mixture has no corners; see its components")
        return as_array(self._saved.get("log_density") or self._first["log_density"])

    @property
    def sample_cov(self) -> Array | None:
        """The sample's covariance matrix, which the fit shrinks. A fit that version 0.1 saved may have none."""
        return as_array(self._saved["sample_covariance"]) if "sample_covariance" in self._saved else None

    def smoothed(self) -> Smoothed:
        """The smoothed estimate, which is positive everywhere and has the sample's variances."""
        smoothed = Smoothed(self)
        if doubt := smoothed._native.doubt():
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
        key = "cells" if len(self.names) == 2 else "knots"
        size = (
            f"{len(self.proportions)} components" if len(self.history) else f"{len(self._first[key])} {key}"
        )
        return f"<Density, {self.model}, with {size} and mean log-likelihood {self.mean_log_likelihood:.6f}>"

    def _repr_svg_(self) -> str:
        return self.draw()._repr_svg_()

    def __getstate__(self) -> str:
        return self._native.json()

    def __setstate__(self, saved: str) -> None:
        Density.__init__(self, _native.Density(saved))


class Smoothed(_Distribution):
    """A fit, convolved with a normal density. Made by `Density.smoothed`."""

    def __init__(self, fit: Density) -> None:
        self._fit, self._native, self._data, self._saved = fit, fit._native.smoothed(), fit._data, fit._saved

    def draw(self, *, data: Table | None = None, **style: Unpack[Style]) -> Picture:
        """Filled contours, as `Density.draw` makes them."""
        return Picture(self._native.draw(*self._plot_of(data, style)), partial(self.draw, data=data, **style))

    def __repr__(self) -> str:
        return f"<Smoothed, of {self._fit!r}>"

    def _repr_svg_(self) -> str:
        return self.draw()._repr_svg_()

    def __reduce__(self) -> tuple[Any, ...]:
        return Smoothed, (self._fit,)
