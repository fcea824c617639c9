import io
import math
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import bimonotone as bm
import numpy as np
import pandas as pd
import polars as pl
import pytest

CARS = Path(__file__).parents[2] / "docs" / "cars.csv"
TENTHS = [(x / 10, y / 10) for y in (1, 2, 3) for x in (1, 2, 3)]
SWAPPED = pd.DataFrame(TENTHS, columns=["x", "y"])[["y", "x"]]


@pytest.mark.parametrize(
    "data",
    [
        TENTHS,
        iter(TENTHS),
        np.array(TENTHS),
        np.array(TENTHS, dtype=np.float32),
        [(Fraction(str(x)), Decimal(str(y))) for x, y in TENTHS],
        pd.DataFrame(TENTHS),
        pd.DataFrame(TENTHS, columns=["a", "b"], dtype="float32").assign(label="p"),
        {"a": [str(x) for x, _ in TENTHS], "b": np.array([y for _, y in TENTHS])},
        SWAPPED,
        SWAPPED.to_records(index=False),
        SWAPPED.to_dict("records"),
        pl.DataFrame(SWAPPED.to_dict("list")).cast(pl.Float32),
        io.StringIO(SWAPPED.to_csv()),
    ],
)
def test_every_form_of_points_is_exact(data):
    points = bm.points(data)
    assert (len(points), points[5], points[-1]) == (9, (Fraction(3, 10), Fraction(1, 5)), list(points)[8])
    assert bm.subdivisions(points).count() == 528


def test_numbers_may_have_more_digits_than_python_prints():
    assert bm.points([(10**4500, 0), (1, 0), (0, 1)])[0] == (10**4500, 0)


def test_a_path_is_a_file_whatever_its_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("3x4").write_text("0 0\n1 0\n1 1\n")
    assert (len(bm.points(Path("3x4"))), len(bm.points("3x4"))) == (3, 12)


def test_heights_come_from_a_list_a_column_or_a_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("heights").write_text("1\n0\n0\n0\n")
    Path("z").write_text("0\n1\n0\n0\n")
    frame = pd.DataFrame({"x": [0, 1, 0, 1], "y": [0, 0, 1, 1], "z": [1, 0, 0, 0]}, index=list("abcd"))
    tents = [bm.tent("2x2", heights) for heights in ["[1,0,0,0]", "heights", Path("heights"), frame.z > 0]]
    tents += [bm.tent(frame, "z"), bm.tent(frame, frame.z, columns=frame.columns[:2])]
    assert set(tents) == {bm.tent("2x2", [1, 0, 0, 0])}


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: bm.points([(0, 0), (1, math.nan), (2, 5)]), "row 1, column 1: .*missing"),
        (lambda: bm.points([(0, 0), ("1x", 1), (2, 5)]), "row 1, column 0: .*not a number"),
        (lambda: bm.points(pd.DataFrame({"a": [0, 1, 2], "b": [None, 1, 5]})), "row 0, column 'b'"),
        (lambda: bm.points([1, 2, 3]), "rows of numbers"),
        (lambda: bm.points(["12", "34", "57"]), "rows of numbers"),
        (lambda: bm.points([{0, 1}, {7, 4}, {2, 9}]), "rows of numbers"),
        (lambda: bm.points([]), "empty|no points|no row"),
        (lambda: bm.points(np.array(TENTHS).T), "transpose"),
        (lambda: bm.points(SWAPPED.to_dict()), "each column"),
        (lambda: bm.points({"x": SWAPPED.x, "y": SWAPPED.y[::-1]}), "indexes differ"),
        (lambda: bm.points(np.ones((5, 3)), columns=[1, 2]), "takes names"),
        (lambda: bm.tent("2x2", {0: 1, 1: 0, 2: 0, 3: 0}), "not a dict"),
        (lambda: bm.tent("2x2", [1, 0, math.nan, 0]), "height 2"),
        (lambda: bm.fit(SWAPPED, weights=SWAPPED.x[::-1]), "indexes differ"),
        (lambda: bm.check("2x2", "[[0,1,3,2]]\n[[0,1,2]]"), "check_file"),
    ],
)
def test_what_could_be_misread_is_refused(call, cause):
    with pytest.raises(bm.InputError, match=cause):
        call()


def test_a_density_reads_points_as_its_fit_did():
    cars = pd.read_csv(CARS)
    narrow = (cars.to_numpy() / 7).astype(np.float32)
    for fitted, given in [
        (cars, cars.assign(id=0)[["id", "dist", "speed"]]),
        (cars.set_axis(["y", "x"], axis=1),) * 2,
        (pl.read_csv(CARS),) * 2,
        (narrow, narrow),
    ]:
        density = bm.fit(fitted, "log-concave")
        assert density.logpdf(given).mean() == pytest.approx(density.mean_log_likelihood)
    density = bm.fit(cars, "log-concave")
    assert density.pdf(pd.Series({"dist": 40, "speed": 15})) == density.pdf([15, 40]) > 0
    assert np.isnan(density.pdf(np.ma.array([[2, 5]], mask=True))).all()
