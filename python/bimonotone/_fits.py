"""Fitting densities, and testing their models."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

from . import _native
from ._densities import Density, Model
from ._errors import InputError, note
from ._tables import Mark, Numbers, Table, Weight, numbers, read
from ._values import Limits, Path, Size, natural, seed_from, source


def fit(
    data: Table,
    model: Model = "mtp2",
    *,
    columns: Iterable[Any] | None = None,
    weights: Numbers | None = None,
    skip_missing: bool = False,
    flip: str | None = None,
    log: str | Iterable[str] = (),
    components: int | None = None,
    seed: int = 0,
    tolerance: float | None = None,
    start: Density | None = None,
    decimal: Mark | None = None,
    header: bool = False,
    sheet: str | None = None,
    keep_rows: bool = False,
    skip_lines: int = 0,
    skip_footer: int = 0,
    homogeneous: Weight | None = None,
    threads: int | None = None,
    memory: Size | None = None,
    time_limit: float | None = None,
) -> Density:
    """The maximum-likelihood density of one or two variables: values, pairs, an array, a data frame or a file.

    `weights` has one for each row, or names a column or a file. `flip` applies the model to the negative of a
    variable: "x", "y" or its name. `log` applies it to the logarithm of one, or of several. `components` asks for a
    mixture, whose start depends on the `seed`. `tolerance` is 1e-6 by default, 1e-4 for a mixture, and 1e-3 for a large
    sample. The search begins at the fit `start`, which saves rounds if its data and weights were much like these. The
    other settings are the program's flags. A fit that stops early warns, and is still a density.
    """
    if not isinstance(model, str):
        raise InputError("the second argument is the model; give two columns as fit({'x': x, 'y': y})")
    if model == "both":  # type: ignore[comparison-overlap]
        raise InputError("fit_both gives the fits of both models")
    if start is not None and not isinstance(start, Density):
        raise InputError(f"start must be a fit, as `fit` or `load_fit` gives, not {type(start).__name__}")
    if start is not None and components is not None:
        raise InputError("a mixture finds its own start; drop start, or give a seed")
    observations = observe(
        data,
        columns=columns,
        weights=weights,
        skip_missing=skip_missing,
        flip=flip,
        log=log,
        decimal=decimal,
        header=header,
        sheet=sheet,
        keep_rows=keep_rows,
        skip_lines=skip_lines,
        skip_footer=skip_footer,
        homogeneous=homogeneous,
    )
    mixture = None if components is None else (natural(components, "components"), seed_from(seed))
    return _fitted(observations, model, tolerance, Limits(threads, memory, time_limit), start, mixture)


def observe(
    data: Table, *, weights: Numbers | None = None, flip: str | None = None, **reading: Any
) -> _native.Observations:
    return _native.Observations(
        read(data, extra=weights, one_column=True, **reading), numbers(weights, data, "weights"), flip
    )


def _fitted(
    observations: _native.Observations,
    model: Model,
    tolerance: float | None,
    limits: Limits,
    start: Density | None = None,
    mixture: tuple[int, int] | None = None,
) -> Density:
    native = observations.fit(
        limits.resources(), model, tolerance, None if start is None else start._native, mixture
    )
    density = Density(native, observations)
    if not density.converged:
        note(f"the fit {density.verdict}")
    return density


class Both(NamedTuple):
    """The fits of both models."""

    mtp2: Density
    log_concave: Density


def fit_both(
    data: Table,
    *,
    tolerance: float | None = None,
    threads: int | None = None,
    memory: Size | None = None,
    time_limit: float | None = None,
    **reading: Any,
) -> Both:
    """The MTP2 fit and the log-concave fit of the same data. The keywords are those of `fit`."""
    observations, limits = observe(data, **reading), Limits(threads, memory, time_limit)
    return Both(
        _fitted(observations, "mtp2", tolerance, limits),
        _fitted(observations, "log-concave", tolerance, limits),
    )


class Mtp2Test(NamedTuple):
    """The outcome of `mtp2_test`. `pvalue` is spelt as in SciPy."""

    statistic: float
    pvalue: float
    replicates: int


def mtp2_test(
    data: Table,
    replicates: int = 199,
    *,
    seed: int | None = None,
    threads: int | None = None,
    memory: Size | None = None,
    time_limit: float | None = None,
    **reading: Any,
) -> Mtp2Test:
    """Tests whether the dependence is MTP2, given log-concavity. A small p-value speaks against it.

    The statistic is what MTP2 costs in mean log-likelihood. It is compared with that of `replicates` data sets in which y
    is shuffled. The other keywords are those of `fit`; weights must be whole numbers. If the time limit comes first, it
    warns, and the result has fewer `replicates`.
    """
    resources, count = Limits(threads, memory, time_limit).resources(), natural(replicates, "replicates")
    return Mtp2Test(*observe(data, **reading).test(resources, count, seed_from(seed)))


class LogConcavityTest(NamedTuple):
    """The outcome of `log_concavity_test`. The statistic is the logarithm of the mean likelihood ratio."""

    statistic: float
    pvalue: float
    splits: int


def log_concavity_test(
    data: Table,
    *,
    seed: int | None = None,
    threads: int | None = None,
    memory: Size | None = None,
    time_limit: float | None = None,
    **reading: Any,
) -> LogConcavityTest:
    """Tests whether the density of one or two variables is log-concave. A small p-value speaks against it.

    This split likelihood ratio is valid at every sample size, and for rounded data. The other keywords are those of
    `fit`; weights must be whole numbers.
    """
    resources = Limits(threads, memory, time_limit).resources()
    return LogConcavityTest(*observe(data, **reading).test_log_concavity(resources, seed_from(seed)))


def load_fit(path: Path) -> Density:
    """Reads a fit that `Density.save` or the program saved."""
    return Density(_native.Density.load(source(path)))
