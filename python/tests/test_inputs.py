import io
import math
import pickle
import subprocess
import sys
from collections import namedtuple
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import bimonotone as bm
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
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
        SWAPPED.astype("float32[pyarrow]"),
        SWAPPED.astype("Float32"),
        SWAPPED.astype("float32").astype("category"),
        np.array(TENTHS, dtype=np.float16),
        pa.RecordBatch.from_pandas(SWAPPED.astype("float32").assign(label="p")),
        pa.Table.from_pandas(SWAPPED.assign(day=pd.Timestamp(0))),
        [namedtuple("Point", "y x")(y, x) for x, y in TENTHS],
        [("y", "x"), *((y, x) for x, y in TENTHS)],
        io.StringIO(SWAPPED.to_csv()),
    ],
)
def test_every_form_of_points_is_exact(data):
    points = bm.points(data)
    assert (len(points), points[5], points[-1]) == (9, (Fraction(3, 10), Fraction(1, 5)), list(points)[8])
    assert bm.subdivisions(points).count() == 528


def test_numbers_may_have_more_digits_than_python_prints():
    assert bm.points([(10**4500, 0), (1, 0), (0, 1)])[0] == (10**4500, 0)


def test_a_decimal_mark_applies_to_text_only():
    points = bm.points([(0, 0), (1.125, Decimal("1.125")), ("2,5", "1.125")], decimal="comma")
    assert list(points)[1:] == [(Fraction(9, 8), Fraction(9, 8)), (Fraction(5, 2), 1125)]


def test_points_that_are_collinear_up_to_rounding_get_a_note():
    line = np.linspace(0, 1, 4)
    with pytest.warns(bm.Note, match="rounding"):
        assert bm.points([(x, y) for x in line for y in line])[1] == (0, Fraction("0.3333333333333333"))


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
        (lambda: bm.points(np.eye(4)[:, 1:]), "with columns=, .* homogeneous='first'"),
        (
            lambda: bm.points(io.StringIO("1990,2020\n1,2\n2,5")),
            "header=True .* skip_lines=1 .* keep_rows=True",
        ),
        (lambda: bm.points(SWAPPED, columns=["x", "a --header"]), 'no column "a --header"'),
        (lambda: bm.points(TENTHS, skip_lines=1), "no file"),
        (lambda: bm.fit(TENTHS).save("fit.jpg"), "must end in"),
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
    for named in [{"y": 40, "x": 15}, {"Dist": 40, "velocity": 15}, {"a": 15, "b": 40}]:
        assert density.pdf(named) == density.pdf([15, 40])
    assert np.isnan(density.pdf(np.ma.array([[2, 5]], mask=True))).all()


def test_a_plane_in_space_keeps_its_lattice_through_a_pickle():
    with pytest.warns(bm.Note, match="plane in space"):
        face = bm.points([[5, -1, -1, -1], [-1, 5, -1, -1], [-1, -1, -1, 2]])
    assert len(pickle.loads(pickle.dumps(face)).lattice()) == 16


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells what is charged")
def test_a_read_only_map_is_not_charged_as_data():
    script = """
import mmap, resource, bimonotone
held = mmap.mmap(-1, 8 << 30, mmap.MAP_PRIVATE, mmap.PROT_READ)
resource.setrlimit(resource.RLIMIT_DATA, (1 << 30, 1 << 30))
print(bimonotone.subdivisions("3x4").count())
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "34152\n"
