//! Conditions on edges, counts by cells, orbits and cones, each against a filtered list.

use std::collections::{BTreeMap, BTreeSet};

use bimonotone::{
    Configuration, Count, ErrorKind, Family, Method, Number, Options, Reader, Subdivision, Tent,
};
use dashu_int::UBig;
use proptest::{prelude::*, sample::Index};

use crate::{
    brute_force::{self, Cells, P, cross},
    members::cells,
    support::*,
};

/// The ends of a segment, and whether members must have it.
type Condition = ([usize; 2], bool);

fn narrowed(family: Family, conditions: &[Condition]) -> Family {
    let add = |family: Family, &(ends, is_wanted): &Condition| {
        if is_wanted { family.including(ends) } else { family.excluding(ends) }
    };
    conditions.iter().try_fold(family, add).unwrap()
}

/// Tries each image of one triangle. A map is the image of each point.
fn symmetries(points: &[P], conditions: &[Condition], all: bool) -> BTreeSet<Vec<usize>> {
    let triples = || {
        points.iter().flat_map(|&a| points.iter().flat_map(move |&b| points.iter().map(move |&c| [a, b, c])))
    };
    let [a, b, c] = triples().find(|&[a, b, c]| cross(a, b, c) != 0).unwrap();
    let map_to = |[p, q, r]: [P; 3]| {
        let scaled = |x: P| {
            [0, 1].map(|axis| cross(x, b, c) * p[axis] + cross(a, x, c) * q[axis] + cross(a, b, x) * r[axis])
        };
        let image = |&x: &P| points.iter().position(|y| y.map(|part| part * cross(a, b, c)) == scaled(x));
        let map: Vec<usize> = points.iter().map(image).collect::<Option<_>>()?;
        let slope_sign = |step: P| {
            (0..2).map(|axis| (scaled(step)[axis] - scaled([0, 0])[axis]).signum()).product::<i64>()
        };
        let keeps_slopes = [[1, 0], [0, 1], [1, 1]].map(slope_sign) == [0, 0, 1];
        let moved = |by: &dyn Fn(usize) -> usize| -> BTreeSet<_> {
            conditions
                .iter()
                .map(|(ends, is_wanted)| (BTreeSet::from(ends.map(|end| points[by(end)])), is_wanted))
                .collect()
        };
        (cross(p, q, r) != 0 && (all || keeps_slopes) && moved(&|end| map[end]) == moved(&|end| end))
            .then_some(map)
    };
    triples().filter_map(map_to).collect()
}

/// The least image, which stands for the class.
fn class(member: &Cells, group: &BTreeSet<Vec<usize>>) -> BTreeSet<BTreeSet<usize>> {
    let image = |map: &Vec<usize>| {
        member.iter().map(|cell| cell.iter().map(|&corner| map[corner]).collect()).collect()
    };
    group.iter().map(image).min().unwrap()
}

fn tally(sizes: impl Iterator<Item = usize>) -> Vec<(usize, Count)> {
    let mut counts = BTreeMap::<usize, u64>::new();
    sizes.for_each(|size| *counts.entry(size).or_default() += 1);
    counts.into_iter().map(|(size, count)| (size, count.into())).collect()
}

/// `expected` is sorted.
fn answers_agree(family: &Family, expected: &[&Cells], group: &BTreeSet<Vec<usize>>) {
    let name = format!("{family:?}");
    for method in [Method::Auto, Method::Sweep] {
        assert_eq!(family.count_by(method).unwrap(), expected.len() as u64, "{name}");
    }
    assert_eq!(family.count_by_cells().unwrap(), tally(expected.iter().map(|member| member.len())), "{name}");
    let listed: Vec<Subdivision> = family.members().unwrap().map(Result::unwrap).collect();
    let mut found: Vec<Cells> = listed.iter().map(cells).collect();
    found.sort();
    assert!(found.iter().eq(expected.iter().copied()), "{name}");
    for (member, rank) in listed.iter().zip(0..).step_by(listed.len() / 5 + 1) {
        assert_eq!(family.rank(member).unwrap(), Some(rank.into()), "{name}");
    }
    if !expected.is_empty() {
        assert!(
            family
                .samples(1)
                .unwrap()
                .take(5)
                .all(|sample| found.binary_search(&cells(&sample.unwrap())).is_ok()),
            "{name}"
        );
    }
    let (orbits, classes) =
        (family.orbits(), expected.iter().map(|member| class(member, group)).collect::<BTreeSet<_>>());
    assert_eq!(
        (orbits.symmetries().len(), &orbits.symmetries().iter().cloned().collect()),
        (group.len(), group),
        "{name}"
    );
    assert_eq!(orbits.count().unwrap(), classes.len() as u64, "{name}");
    assert_eq!(orbits.count_by_cells().unwrap(), tally(classes.iter().map(BTreeSet::len)), "{name}");
    let mut chosen: Vec<_> =
        orbits.members().unwrap().map(|member| class(&cells(&member.unwrap()), group)).collect();
    chosen.sort();
    assert!(chosen.iter().eq(&classes), "{name}");
}

fn agrees_with_a_filtered_list(points: &[P], conditions: &[Condition]) {
    let (every, configuration) = (brute_force::subdivisions(points), configuration(points));
    let meets = |member: &Cells| {
        conditions.iter().all(|&(ends, is_wanted)| brute_force::has_edge(points, member, ends) == is_wanted)
    };
    let subdivision = |member: &Cells| Subdivision::new(&configuration, member).unwrap();
    let regular: BTreeSet<&Cells> = every
        .iter()
        .filter(|member| {
            meets(member) && subdivision(member).regularity(&Options::default()).unwrap().is_regular()
        })
        .collect();
    for flags in twelve_families().chain(twelve_families().skip(4).map(|flags| flags.regular(true))) {
        let family = narrowed(Family::new(&configuration, flags), conditions);
        let belongs = |member: &&Cells| {
            brute_force::belongs(points, member, flags)
                && meets(member)
                && (!flags.regular || regular.contains(member))
        };
        answers_agree(
            &family,
            &every.iter().filter(belongs).collect::<Vec<_>>(),
            &symmetries(points, conditions, flags.all),
        );
        for member in every.iter().step_by(every.len() / 20 + 1) {
            assert_eq!(family.contains(&subdivision(member)), Ok(belongs(&member)), "{family:?} {member:?}");
        }
    }
}

/// Crowded points, and crowded points with their images under a half turn, a mirror, a skew mirror or a rotation.
fn symmetric_points() -> impl Strategy<Value = Vec<P>> {
    type Map = fn(P) -> P;
    let maps: [(Map, usize); 7] = [
        (|[x, y]| [-x, -y], 2),
        (|[x, y]| [y, x], 2),
        (|[x, y]| [-y, -x], 2),
        (|[x, y]| [y - x, y], 2),
        (|[x, y]| [-y, x - y], 3),
        (|[x, y]| [-y, x], 4),
        (|[x, y]| [x - y, x], 6),
    ];
    let closed = move |(seeds, kind, is_pointed): (Vec<P>, usize, bool)| {
        let ((map, order), mut points) = (maps[kind], Vec::new());
        for seed in [[2, 2], [-2, -2]].into_iter().filter(|_| is_pointed).chain(seeds) {
            let orbit: BTreeSet<P> =
                std::iter::successors(Some(seed), |&point| Some(map(point))).take(order).collect();
            if points.len() + orbit.len() <= 9 && !points.contains(&seed) {
                points.extend(orbit);
            }
        }
        points
    };
    let symmetric =
        (prop::collection::vec([-2..=2i64, -2..=2i64], 6), 0..maps.len(), any::<bool>()).prop_map(closed);
    prop_oneof![1 => crowded_points(8), 2 => symmetric.prop_filter("collinear", |points| Configuration::new(points.iter().copied()).is_ok())]
}

#[test]
fn chosen_points_agree_with_a_filtered_list() {
    let grid: Vec<P> = (0..9).map(|i| [i % 3, i / 3]).collect();
    for conditions in [
        &[][..],
        &[([0, 8], false), ([2, 6], false)],
        &[([3, 5], true), ([1, 7], true)],
        &[([0, 5], true), ([1, 3], true)],
    ] {
        agrees_with_a_filtered_list(&grid, conditions);
    }
    // Two nested triangles have subdivisions that are not regular.
    agrees_with_a_filtered_list(&[[4, 0], [0, 4], [0, 0], [2, 1], [1, 2], [1, 1]], &[]);
    agrees_with_a_filtered_list(&[[0, 0], [1, 0], [1, 1], [0, 1], [-1, 0], [-1, -1], [0, -1], [1, 0]], &[]);
}

#[test]
fn known_orbits() {
    for row in include_str!("../data/orbits.tsv").lines().filter(|row| !row.starts_with('#')) {
        let [input, words, expected, _] = row.split('\t').collect::<Vec<_>>()[..] else { panic!("{row}") };
        let points = Reader::default().configuration(input).unwrap();
        let points = if words.contains("--lattice") { points.lattice().unwrap() } else { points };
        assert_eq!(
            Family::new(&points, flags(words)).orbits().count().unwrap().to_string(),
            expected,
            "{row}"
        );
    }
}

/// By Burnside's lemma. The members that the identity fixes are a known count of their own, and are taken from the
/// library.
fn the_witness_recounts_orbits(source: &str) {
    for row in include_str!("../data/orbits.tsv").lines().filter(|row| row.ends_with(&format!("\t{source}")))
    {
        let [input, words, expected, _] = row.split('\t').collect::<Vec<_>>()[..] else { panic!("{row}") };
        let (rows, cols) = input.split_once('x').unwrap();
        let [top, right] = [rows, cols].map(|size| size.parse::<i64>().unwrap() - 1);
        let points: Vec<P> = (0..=right).flat_map(|x| (0..=top).map(move |y| [x, y])).collect();
        let mut sum: UBig = count(&configuration(&points), flags(words)).to_string().parse().unwrap();
        let mut order = 1u8;
        for [swaps, flips_x, flips_y] in (1..8).map(|bits| [1, 2, 4].map(|bit| bits & bit != 0)) {
            let map = |[x, y]: P| {
                let [x, y] = if swaps { [y, x] } else { [x, y] };
                [if flips_x { right - x } else { x }, if flips_y { top - y } else { y }]
            };
            if (top == right || !swaps) && (flags(words).all || flips_x == flips_y) {
                let hull = [[0, 0], [right, 0], [right, top], [0, top]];
                sum += crate::witness::count_fixed(&points, &hull, flags(words), map);
                order += 1;
            }
        }
        assert_eq!(sum, expected.parse::<UBig>().unwrap() * order, "{row}");
    }
}

#[test]
fn the_witness_recounts_small_orbits() {
    the_witness_recounts_orbits("witness");
}

#[test]
#[ignore = "takes minutes"]
fn the_witness_recounts_large_orbits() {
    the_witness_recounts_orbits("slow witness");
}

/// A condition that every member meets makes the same family, but one that is searched.
#[test]
fn orbits_of_two_rows_are_those_of_the_search() {
    for (flags, [top, bottom]) in twelve_families()
        .flat_map(|flags| [[2, 2], [3, 2], [4, 4], [5, 5], [7, 4], [3, 6], [9, 9]].map(|rows| (flags, rows)))
    {
        let points = Configuration::two_row(top, bottom).unwrap();
        let family = Family::new(&points, flags);
        let hull = points.hull();
        let searched = (0..hull.len()).fold(family.clone(), |family, at| {
            family.including([hull[at], hull[(at + 1) % hull.len()]]).unwrap()
        });
        assert_eq!(
            family.orbits().count_by_cells(),
            searched.orbits().count_by_cells(),
            "{top} {bottom} {flags}"
        );
        assert_eq!(family.orbits().count(), searched.orbits().count(), "{top} {bottom} {flags}");
    }
    let long = Family::new(&Configuration::grid(2, 500).unwrap(), flags("--all"));
    assert_eq!(long.orbits().plan().unwrap().engine, "two rows");
}

#[test]
fn a_list_that_its_conditions_leave_empty_ends() {
    let grid = |size: usize, words| Family::new(&Configuration::grid(size, size).unwrap(), flags(words));
    // The first has a point that cannot be a corner. The second has a square that may have no diagonal.
    let stranded = [[868, 869], [868, 898], [868, 899]].map(|ends| (ends, false));
    assert_eq!(narrowed(grid(30, "--full"), &stranded).members().unwrap().count(), 0);
    let walled = [([48, 40], false), ([40, 41], true), ([40, 47], true)];
    let family = narrowed(grid(7, "--triangulations"), &walled);
    assert!(family.count().unwrap() == 0 && family.members().unwrap().count() == 0);
}

/// Here the counts need several residues, and each engine that weighs cells has its turn.
#[test]
fn large_counts_by_cells_add_up_and_end_with_the_full_triangulations() {
    let ring = Configuration::new((0..30).map(|x| [x, x * x]).chain([[10, 200], [20, 500]])).unwrap();
    let grid = |rows, cols| Configuration::grid(rows, cols).unwrap();
    for (points, words) in
        [(grid(7, 7), ""), (grid(6, 7), "--full"), (grid(3, 30), "--all"), (grid(2, 40), ""), (ring, "--all")]
    {
        let (family, mut sum) = (Family::new(&points, flags(words)), Count::default());
        let counts = family.count_by_cells().unwrap();
        counts.iter().for_each(|(_, count)| sum += count);
        assert_eq!(sum, family.count().unwrap(), "{family:?}");
        assert_eq!(
            counts.last().unwrap().1,
            count(&points, flags(words).triangulations(true).full(true)),
            "{family:?}"
        );
    }
}

#[test]
fn an_edge_is_there_or_not_in_each_engine() {
    for (rows, cols, words) in [
        (7, 7, ""),
        (6, 7, "--triangulations --full --all"),
        (2, 40, ""),
        (3, 40, "--full"),
        (4, 4, "--triangulations --regular"),
    ] {
        let family = Family::new(&Configuration::grid(rows, cols).unwrap(), flags(words));
        for ends in [[1, cols + 3], [1, rows * cols - cols + 1]] {
            let [mut with, without] =
                [family.including(ends), family.excluding(ends)].map(|part| part.unwrap().count().unwrap());
            assert!(with != 0 && without != 0, "{family:?} {ends:?}");
            with += &without;
            assert_eq!(with, family.count().unwrap(), "{family:?} {ends:?}");
        }
    }
}

#[test]
fn conditions_are_explained_refused_or_kept_apart() {
    let family = Family::new(&Configuration::grid(3, 3).unwrap(), flags("--all"));
    let crossed = narrowed(family.clone(), &[([0, 5], true), ([1, 3], true)]);
    let notes = notes_of(|options| assert_eq!(crossed.with_options(options).count().unwrap(), 0));
    assert!(notes.concat().contains("cross"), "{notes:?}");
    for ends in [[0, 9], [4, 4]] {
        assert_eq!(family.including(ends).unwrap_err().kind(), ErrorKind::Input);
    }
    assert_eq!(
        family.including([0, 4]).unwrap().count_by(Method::EdgeSubsets).unwrap_err().kind(),
        ErrorKind::Input
    );
    let folder = tempfile::tempdir().unwrap();
    let saving = Family::new(&Configuration::grid(5, 5).unwrap(), flags(""))
        .with_options(Options::default().checkpoint(folder.path(), std::time::Duration::MAX));
    saving.including([0, 6]).unwrap().count().unwrap();
    for other in [saving.clone(), saving.excluding([0, 6]).unwrap(), saving.including([0, 7]).unwrap()] {
        assert!(other.count().unwrap_err().to_string().contains("another job"));
    }
}

fn integers(row: &[Number]) -> Vec<i64> {
    row.iter().map(|entry| entry.to_string().parse().unwrap()).collect()
}

/// From polymake 4.6: `gkz_vector`, and the `INEQUALITIES` of `secondary_cone`, each divided by its common factor.
#[test]
fn a_gkz_vector_and_a_cone_are_polymakes() {
    let points = configuration(&[[0, 0], [4, 0], [0, 4], [1, 1], [2, 1], [1, 2]]);
    let triangles = [[0, 1, 4], [0, 3, 4], [0, 2, 3], [2, 3, 5], [3, 4, 5], [1, 2, 4], [2, 4, 5]];
    let triangulation = Subdivision::new(&points, triangles).unwrap();
    assert_eq!(integers(&triangulation.gkz().unwrap()), [9, 8, 10, 7, 11, 3]);
    let cone = triangulation.cone(&Options::default()).unwrap().lower();
    let rows = [
        [-1, 1, 0, 4, -4, 0],
        [1, 2, 1, 0, -4, 0],
        [3, 0, 1, -8, 4, 0],
        [1, 0, 0, -3, 1, 1],
        [1, 0, -1, -4, 0, 4],
        [0, 0, 1, 1, 1, -3],
        [0, 1, -1, 0, -4, 4],
    ];
    assert_eq!(
        cone.inequalities.iter().map(|row| integers(row)).collect::<BTreeSet<_>>(),
        rows.map(Vec::from).into()
    );
    assert!(cone.equations.is_empty());
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn degenerate_points_agree_with_a_filtered_list(points in symmetric_points(), picks in prop::collection::vec(any::<([Index; 2], bool)>(), 0..3), is_plain: bool) {
        let conditions = picks.iter().map(|(ends, is_wanted)| (ends.map(|end| end.index(points.len())), *is_wanted));
        let conditions: Vec<Condition> = conditions.filter(|([a, b], _)| !is_plain && points[*a] != points[*b]).collect();
        agrees_with_a_filtered_list(&points, &conditions);
    }

    #[test]
    fn gkz_vectors_add_up_areas(points in crowded_points(7)) {
        let configuration = configuration(&points);
        for member in brute_force::subdivisions(&points) {
            let at = |point| member.iter().filter(|cell| cell.contains(&point)).map(|cell| cross(points[cell[0]], points[cell[1]], points[cell[2]])).sum();
            let expected = brute_force::belongs(&points, &member, flags("--all --triangulations")).then(|| (0..points.len()).map(at).collect());
            prop_assert_eq!(Subdivision::new(&configuration, &member).unwrap().gkz().map(|sums| integers(&sums)), expected);
        }
    }

    /// Small heights often lie on the walls of cones.
    #[test]
    fn heights_are_in_the_cone_of_their_own_subdivision_alone(mut points in crowded_points(8), heights in prop::collection::vec(prop::collection::vec(0..5i64, 8), 30)) {
        points.sort_unstable();
        points.dedup();
        let (configuration, options) = (configuration(&points), Options::default());
        let members = Family::new(&configuration, flags("--all --face-to-face")).members().unwrap().map(Result::unwrap);
        let cones: Vec<_> = members.map(|member| {
            let cone = member.cone(&options).unwrap();
            (member, [cone.inequalities, cone.equations].map(|rows| rows.iter().map(|row| integers(row)).collect::<Vec<_>>()))
        }).collect();
        for heights in heights.iter().map(|heights| &heights[..points.len()]) {
            let tent = Tent::new(&configuration, heights.iter().copied()).unwrap();
            let touches = |point: &usize| tent.evaluate(&points[*point].map(Number::from)) == Some(heights[*point].into());
            let expected = (!tent.subdivision().unused_points().iter().any(touches)).then_some(tent.subdivision());
            let product = |row: &Vec<i64>| row.iter().zip(heights).map(|(a, b)| a * b).sum::<i64>();
            let holders = cones.iter().filter(|(_, [above, level])| above.iter().all(|row| product(row) > 0) && level.iter().all(|row| product(row) == 0));
            prop_assert!(holders.map(|holder| &holder.0).eq(expected), "{:?}", heights);
        }
    }
}
