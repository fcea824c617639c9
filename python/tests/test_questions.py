import pickle
from collections import Counter
from functools import reduce
from pathlib import Path

import bimonotone as bm
import numpy as np
import pytest


def test_conditions_compose_and_survive_a_pickle():
    family = bm.subdivisions("3x3")
    narrow = family.including((0, 4)).excluding((4, 8), (3, 5))
    expected = [m for m in family if m.has_edge(0, 4) and not m.has_edge(4, 8) and not m.has_edge(3, 5)]
    assert set(narrow) == set(expected) and narrow.count() == len(expected)
    assert family.including(0, 4).count() == 340
    assert pickle.loads(pickle.dumps(narrow)) == narrow != family
    assert pickle.loads(pickle.dumps(narrow)).count() == len(expected)
    assert narrow.count_by_cells() == Counter(len(member.cells) for member in expected)
    assert [narrow.rank(member) for member in narrow] == list(range(len(expected)))
    with pytest.raises(bm.InputError, match="not in the family"):
        narrow.rank([[0, 2, 8, 6]])
    with pytest.raises(bm.InputError, match="two points"):
        family.including((0, 4, 8))


def test_orbits_count_and_list():
    orbits = pickle.loads(pickle.dumps(bm.subdivisions("3x3", all=True).orbits()))
    assert (len(orbits.symmetries), orbits.count(), len(list(orbits))) == (8, 331, 331)
    assert orbits.count_by_cells() == Counter(len(member.cells) for member in orbits)


def test_triangulations_come_as_an_array_with_their_cones():
    points = bm.grid(3, 4)
    sample = bm.subdivisions(points, all=True, triangulations=True, full=True).sample(5, seed=1)
    triangles = bm.triangle_array(sample)
    assert triangles.shape == (5, 12, 3) and triangles.dtype == np.int64
    for member, corners in zip(sample, triangles, strict=True):
        assert member.gkz == np.bincount(corners.ravel()).tolist()
        heights = np.array(member.regularity().heights)
        assert (np.array(member.cone().inequalities) @ heights > 0).all()
        assert (np.array(member.cone(lower=True).inequalities) @ heights < 0).all()
    with pytest.raises(bm.InputError, match="triangulations"):
        bm.triangle_array(bm.subdivisions("2x2"))


def test_a_table_comes_in_the_programs_formats():
    assert bm.format_table(bm.table(range(2, 4)), "csv") == "rows/cols,2,3\n2,2,12\n3,12,528\n"
    assert bm.format_table(bm.table(2, [3, 4], all=True), "b-file") == "3 26\n4 252\n"


def test_boxes_count_list_and_compare():
    cube = pickle.loads(pickle.dumps(bm.box_subdivisions((2, 2, 2), face_to_face=True)))
    assert cube.count() == cube.verify().count == len(list(cube)) == 22
    assert [list(range(8))] in list(cube)
    assert (22, 349) in bm.compare("2x2x2").values()
    with pytest.raises(bm.LimitError):
        bm.box_subdivisions("5x5x5").count()
    with pytest.raises(bm.InputError, match="plan"):
        bm.subdivisions("2x2x2")


def test_long_boxes_have_the_manuals_generating_function():
    def product(*factors):
        return reduce(np.convolve, [np.array(factor, dtype=object) for factor in factors])[:40]

    series = [1] + [bm.box_subdivisions((2, 2, n), face_to_face=True).count() for n in range(2, 41)]
    delta, root = [1, -12, 4], [7, -4, -168, 112, -16]
    rest = product([8], [2, -91, 659, -1484, 104, 912, -464, 64], series)
    rest[:8] -= product([3, -2], [3, -2], [1, -2], delta, delta)
    assert product(rest, rest).tolist() == product(root, root, delta, delta, delta).tolist() + [0] * 25


def test_stored_pickles_keep_their_conditions():
    stored = pickle.loads(Path(__file__).with_name("questions.pickle").read_bytes())
    assert [thing.count() for thing in stored] == [340, 181, 22]


def test_neighbours_walks_and_curves():
    family = bm.subdivisions("3x3", all=True, triangulations=True, full=True)
    assert sum(len(family.neighbours(member)) for member in family) == 2 * family.flip_graph().edge_count
    with pytest.warns(bm.Note, match="no exact sample"):
        walk = family.walk(30, every=1, start=family[5].cells, seed=1)
    assert all(b == a or b in family.neighbours(a) for a, b in zip([family[5], *walk], walk, strict=False))
    assert len(set(walk)) > 3
    tent = bm.tent("2x2", [1, 0, 0, "1/2"])
    assert (tent.curve.vertices[0], tent.curve.edges, tent.curve.rays[0]) == (
        (1, -0.5),
        [(0, 1, 1)],
        (0, (0, -1), 1),
    )
    assert tent.draw_curve()._repr_svg_().count("<circle") == 2
