"""Density fits. NumPy is only imported once an array is needed, which keeps the command quick to start."""

from __future__ import annotations

import json
import math
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from . import _native
from ._errors import InputError, note
from ._points import Picture
from ._subdivisions import Subdivision, wrapped
from ._values import Column, Limits, Mark, Path, Table, natural, read, seed_from, source, texts

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import ArrayLike, NDArray

    Array: TypeAlias = NDArray[np.float64]


def _array(values: ArrayLike) -> Array:
    import numpy as np

    return np.array(values, dtype=np.float64)


def _mapped(function: Callable[[bytes], bytes], values: Array, shape: tuple[int, ...]) -> Array:
    """Applies a native function in blocks, between which Ctrl-C is seen. A single result is a scalar."""
    import numpy as np

    packed, block = values.tobytes(), 1 << 17
    results = bytearray().join(
        function(packed[start : start + block]) for start in range(0, len(packed), block)
    )
    return np.frombuffer(results).reshape(shape)[()]


class Density:
    """A fitted density, with `pdf`, `logpdf` and `rvs` as in SciPy. Made by `fit` and `load_fit`."""

    def __init__(self, native: _native.Density, data: _native.Observations | None = None) -> None:
        self._native, self._data = native, data
        self._saved: dict[str, Any] = json.loads(native.json())

    @property
    def model(self) -> str:
        """Either "mtp2" or "log-concave"."""
        return str(self._saved["model"])

    @property
    def names(self) -> tuple[str, str]:
        """The names of the two variables."""
        return self._saved["names"][0], self._saved["names"][1]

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
        return self._native.verdict()

    @property
    def subdivision(self) -> Subdivision:
        """The cells on which the log-density is linear. Its points are their corners, negated under `flip`."""
        return wrapped(self._native.subdivision())

    @property
    def log_density(self) -> Array:
        """The log-density at each corner."""
        return _array(self._saved["log_density"])

    @property
    def mean(self) -> Array:
        """The mean, which is the sample's."""
        return _array(self._saved["mean"])

    @property
    def cov(self) -> Array:
        """The covariance matrix."""
        return _array(self._saved["covariance"])

    def logpdf(self, x: ArrayLike) -> Array:
        """The log-density at points, whose coordinates run along the last axis; -inf outside the support."""
        points = _array(x)
        if points.shape[-1:] != (2,):
            raise InputError(f"the last axis must hold two coordinates, but the shape is {points.shape}")
        return _mapped(self._native.log_pdf, points, points.shape[:-1])

    def pdf(self, x: ArrayLike) -> Array:
        """The density at points, whose coordinates run along the last axis; 0 outside the support."""
        import numpy as np

        return np.exp(self.logpdf(x))

    def marginal(self, x: ArrayLike, axis: str | None = None) -> Array:
        """The marginal density of one variable at some of its values. `axis` is "x", "y" or a name; by default the first."""
        values = _array(x)
        return _mapped(partial(self._native.marginal, axis), values, values.shape)

    def rvs(
        self,
        size: int | tuple[int, ...] = 1,
        random_state: int | np.random.Generator | np.random.RandomState | None = None,
    ) -> Array:
        """Independent draws, of shape `(*size, 2)`, or `(2,)` for size 1. A seed gives what the program gives."""
        import numpy as np

        if isinstance(random_state, np.random.Generator | np.random.RandomState):
            random_state = int.from_bytes(random_state.bytes(8), "little")
        shape = size if isinstance(size, tuple) else () if size == 1 else (size,)
        packed = self._native.samples(
            math.prod(natural(part, "size") for part in shape), seed_from(random_state)
        )
        return np.frombuffer(packed).reshape((*shape, 2)).copy()

    def save(self, path: Path) -> None:
        """Writes the fit as JSON, which `load_fit` and the program's `density` command read."""
        self._native.save(path)

    def draw(self, *, tent: bool = False) -> Picture:
        """Filled contours with the cells, or the log-density in three dimensions. A saved fit has no data to show."""
        return Picture(self._native.draw(self._data, tent), partial(self.draw, tent=tent))

    def __repr__(self) -> str:
        return f"<Density, {self.model}, with {len(self._saved['cells'])} cells and mean log-likelihood {self.mean_log_likelihood:.6f}>"

    def _repr_svg_(self) -> str:
        return self.draw()._repr_svg_()

    def __getstate__(self) -> str:
        return self._native.json()

    def __setstate__(self, saved: str) -> None:
        Density.__init__(self, _native.Density(saved))


def fit(
    data: Table,
    model: Literal["mtp2", "log-concave"] = "mtp2",
    *,
    columns: Sequence[Column] | None = None,
    weights: Iterable[Any] | str | None = None,
    skip_missing: bool = False,
    flip: str | None = None,
    tolerance: float = 1e-6,
    decimal: Mark | None = None,
    header: bool = False,
    sheet: Column | None = None,
    threads: int | None = None,
    memory: int | str | None = None,
    time_limit: float | None = None,
) -> Density:
    """The maximum-likelihood density of pairs, an array, a data frame or a file.

    `weights` has one for each row, or names a column. `flip` applies the model to the negative of a variable: "x",
    "y" or its name. The other settings are the program's flags. A fit that stops early warns, and is still a density.
    """
    column = weights if isinstance(weights, str) else None
    rows = read(data, columns, column, skip_missing, {"decimal": decimal, "header": header, "sheet": sheet})
    values = None if weights is None or isinstance(weights, str) else texts(weights)
    observations = _native.Observations(rows, values, flip)
    density = Density(
        observations.fit(Limits(threads, memory, time_limit).resources(), model, tolerance), observations
    )
    if not density.converged:
        note(f"the fit {density.verdict}")
    return density


def load_fit(path: Path) -> Density:
    """Reads a fit that `Density.save` or the program saved."""
    return Density(_native.Density.load(source(path)))
