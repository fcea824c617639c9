import inspect
import math
import os
import pickle
import re
import signal
import subprocess
import sys
import threading
from fractions import Fraction
from itertools import islice
from pathlib import Path

import bimonotone as bm
import numpy as np
import pandas as pd
import pytest

CARS = Path(__file__).parents[2] / "docs" / "cars.csv"
TENTHS = [(x / 10, y / 10) for y in (1, 2, 3) for x in (1, 2, 3)]


def program(*arguments):
    command = [sys.executable, "-m", "bimonotone", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def test_a_family_counts_iterates_indexes_and_samples():
    family = bm.subdivisions(bm.grid(3, 3), face_to_face=True)
    members = list(family)
    assert len(set(members)) == family.count(method="edge-subsets") == 280
    assert [family[0], family[100], family[-1]] == [members[0], members[100], members[-1]]
    assert [*family.shard(1, 2), *family.shard(2, 2)] == members
    assert sum(member in family for member in bm.subdivisions("3x3", all=True)) == 280
    lines = program("sample", "3x3", "--face-to-face", "-n", 30, "--seed", 4).stdout.split()
    assert [str(member) for member in family.sample(30, seed=4)] == lines
    assert members[7].cells in family and [[0, 1, 4]] not in family
    assert family == bm.subdivisions("3x3", face_to_face=True) != bm.subdivisions("3x3")
    assert family and not bm.subdivisions(
        [(0, 0), (2, 0), (2, 2), (0, 2), (1, "1/2")], full=True, triangulations=True
    )
    with pytest.raises(IndexError):
        family[280]


def test_counts_of_any_size_and_their_parts(tmp_path):
    assert bm.subdivisions(bm.grid(2, 6000), triangulations=True, full=True, all=True).count() == math.comb(
        11998, 5999
    )
    assert bm.subdivisions(bm.two_row(20000, 3)).count() == bm.formula(3)(20000)
    family = bm.subdivisions(bm.grid(5, 5), memory="1G", threads=1)
    joined = family.join_residues({modulus: family.residue(modulus) for modulus in family.moduli()})
    assert (
        joined
        == family.verify(checkpoint=tmp_path).count
        == family.count(checkpoint=tmp_path / "other")
        == 145094232655104
    )
    assert bm.table([3], range(3, 5)) == {(3, 3): 528, (3, 4): 34152}
    assert bm.compare("3x3")["face to face"] == (280, 1312)
    assert bm.table(range(2, 4), diagonal=True, method="edge-subsets") == {(2, 2): 2, (3, 3): 528}
    with pytest.warns(bm.Note, match="12x12 is left out"):
        assert bm.table(12, all=True) == {(12, 12): None}
    with pytest.raises(bm.MismatchError):
        family.verify(joined + 1)
    assert all(claim.holds for claim in bm.paper())


def test_checks_tents_and_flips(tmp_path):
    square = bm.grid(2, 2)
    assert (bm.check(square, [[0, 1, 2]]).fault, bm.check(square, [[0, 1, -1]]).fault) == (
        "gap",
        "index_out_of_range",
    )
    assert not bm.check(square, [[0, 1, 2, 3]]) and bm.check(square, [{0, 1, 2, 3}])
    falling = bm.Subdivision(square, np.array([[0, 1, 2], [1, 2, 3]]))
    tent = bm.tent(square, falling.regularity().heights)
    assert tent.subdivision == falling and tent.violation == (1, 2)
    frame = pd.DataFrame({"z": [0, -1, -1, 0], "x": [0, 1, 0, 1], "y": [0, 0, 1, 1]})
    assert (bm.tent(frame, "z", lower=True)(0.5, Fraction(1, 3)), tent(2, 2)) == (Fraction(5, 6), None)
    (tmp_path / "cells").write_text(falling.to_text("topcom"))
    assert bm.read_subdivisions(square, tmp_path / "cells") == [falling]
    (tmp_path / "cells").write_text(f"[[0,1,2]]\n{falling}")
    assert [entry.fault for entry in bm.check_file(square, tmp_path / "cells")] == ["gap", None]
    graph = bm.subdivisions("3x3", triangulations=True, full=True).flip_graph()
    assert (graph.node_count, len(graph.edges()), graph.component_sizes) == (9, 12, [9])
    assert len({list(node.flips_to_standard())[-1] for node in graph.nodes()}) == 1


def test_a_fit_behaves_as_in_scipy(tmp_path):
    cars = pd.read_csv(CARS)
    density = bm.fit(cars)
    assert density.converged and density.names == ("speed", "dist") and density.subdivision.is_bimonotone
    assert (
        density.logpdf(cars).mean() == pytest.approx(density.mean_log_likelihood) == pytest.approx(-6.7458727)
    )
    assert density.mean == pytest.approx(cars.mean().to_numpy())
    assert density.pdf([0, 0]) == 0 and density.pdf(np.ones((3, 4, 2))).shape == (3, 4)
    draws = density.rvs(20000, random_state=1)
    assert np.cov(draws.T) == pytest.approx(density.cov, rel=0.05)
    assert (density.rvs().shape, density.rvs((2, 3), np.random.default_rng(1)).shape) == ((2,), (2, 3, 2))
    assert density.marginal(np.linspace(4, 25, 2101)).sum() / 100 == pytest.approx(1, abs=1e-3)
    assert density.marginal(40, "dist") == density.marginal(40, 1) > 0
    density.save(tmp_path / "fit.json")
    assert (bm.load_fit(tmp_path / "fit.json").rvs(5, 1) == draws[:5]).all()
    density.save(tmp_path / "fit.svg")
    assert (tmp_path / "fit.svg").read_bytes() == bm.load_fit(tmp_path / "fit.json").draw(data=cars).render()
    assert (density.report["observations"], density.flipped) == (50, (False, False))
    np.random.seed(1)
    assert (density.rvs([2]) == density.rvs(2, np.random.RandomState(1))).all()
    gapped = pd.concat([cars.assign(w=2), pd.DataFrame({"speed": [np.nan], "dist": [1], "w": [1]})])
    with pytest.warns(bm.Note, match="dropped 1 row"):
        assert (
            bm.fit(gapped, weights="w", skip_missing=True).mean_log_likelihood == density.mean_log_likelihood
        )


def test_objects_pickle_and_show_themselves():
    family = bm.subdivisions(TENTHS, triangulations=True, full=True)
    density = pickle.loads(pickle.dumps(bm.fit(CARS)))
    for original in [
        family.points,
        family,
        family[3],
        bm.tent(TENTHS, range(9)),
        density,
        bm.draw(islice(family, 4)),
    ]:
        assert pickle.loads(pickle.dumps(original))._repr_svg_() == original._repr_svg_()
        assert original._repr_svg_().startswith("<svg")
    for original in [bm.formula(4), family.flip_graph(), family[0].regularity(), bm.check(TENTHS, [])]:
        assert repr(pickle.loads(pickle.dumps(original))) == repr(original)


def test_stored_pickles_open():
    points, family, member, tent, density = pickle.loads(
        (Path(__file__).parent / "objects.pickle").read_bytes()
    )
    assert (list(points), family.count(), family[0]) == (list(bm.points(TENTHS)), 9, member)
    assert (tent(0.2, 0.2), density.pdf([1.5, 0.25])) == (4, pytest.approx(1))


def test_errors_carry_the_programs_messages():
    for arguments, error, status in [("1x5", ValueError, 2), ("40x40", bm.LimitError, 3)]:
        with pytest.raises(error) as raised:
            bm.subdivisions(arguments).count()
        failed = program("count", arguments)
        in_keywords = re.sub(r"--(\w+)", r"\1=True", failed.stderr.splitlines(keepends=True)[-1])
        assert (failed.returncode, in_keywords) == (status, f"error: {raised.value}\n")
    with pytest.warns(bm.Note, match="falls"):
        assert bm.subdivisions([(0, 0), (4, 0), (3, 2)]).count() == 0


@pytest.mark.skipif(os.name != "posix", reason="sends a signal")
def test_ctrl_c_stops_a_long_call():
    # The timer's thread only runs if the call has released the interpreter, and the count would take minutes.
    # A process that was started in the background ignores SIGINT.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        bm.subdivisions(bm.grid(4, 4), all=True, regular=True, time_limit=3000).count()


def test_everything_public_has_a_docstring():
    for thing in (getattr(bm, name) for name in bm.__all__ if name != "__version__"):
        members = vars(thing).items() if inspect.isclass(thing) else []
        public = [
            member
            for name, member in members
            if name[0] != "_" and (callable(member) or isinstance(member, property))
        ]
        assert all(part.__doc__ for part in [thing, *public]), thing
