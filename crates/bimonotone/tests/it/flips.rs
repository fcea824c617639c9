//! Neighbours and walks against lists, and tropical curves against their definition.

use std::collections::{BTreeSet, HashMap};

use bimonotone::{Configuration, ErrorKind, Family, Flags, Number, Options, Subdivision, Tent};
use dashu_ratio::RBig;
use proptest::prelude::*;

use crate::support::*;

/// Two triangles, one inside the other. Two of their full triangulations are not regular.
const NESTED: [[i64; 2]; 6] = [[4, 0], [0, 4], [0, 0], [2, 1], [1, 2], [1, 1]];

fn family(points: &Configuration, more: &str) -> Family {
    Family::new(points, flags(&format!("--triangulations --full {more}")))
}

fn list(members: impl Iterator<Item = bimonotone::Result<Subdivision>>) -> Vec<Subdivision> {
    members.map(Result::unwrap).collect()
}

fn texts<'a>(members: impl IntoIterator<Item = &'a Subdivision>) -> BTreeSet<String> {
    members.into_iter().map(ToString::to_string).collect()
}

/// Full triangulations are one flip apart if they differ in two triangles.
fn are_neighbours(one: &Subdivision, other: &Subdivision) -> bool {
    let own: BTreeSet<&[usize]> = one.cells().collect();
    other.cells().filter(|cell| !own.contains(cell)).count() == 2
}

fn check_neighbours(family: &Family) {
    let members = list(family.members().unwrap());
    for member in members.iter().step_by(members.len() / 20 + 1) {
        let found = list(family.neighbours(member).unwrap());
        assert_eq!(
            texts(&found),
            texts(members.iter().filter(|other| are_neighbours(member, other))),
            "{member}"
        );
        assert_eq!(texts(&found).len(), found.len());
    }
    match family.walk(None, 7, 1) {
        Ok(walk) => assert!(texts(&list(walk.take(20))).is_subset(&texts(&members))),
        Err(error) => assert!(members.is_empty() && error.to_string().contains("empty"), "{error}"),
    }
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn neighbours_and_walks_are_those_of_the_list(points in crowded_points(10), scale in prop::sample::select(vec![1, 1 << 59])) {
        let Ok(points) = Configuration::new(points.iter().map(|&[x, y]| [x * scale + y % 2 * (scale >> 59), y])) else { return Ok(()) };
        for more in ["", "--all", "--regular", "--all --regular"] {
            check_neighbours(&family(&points, more));
        }
    }

    /// At each vertex the greatest terms are those on its cell, and the weighted directions balance.
    #[test]
    fn a_curve_is_where_the_greatest_terms_meet(points in crowded_points(12), heights in prop::collection::vec(-4..4i64, 12)) {
        let halved = points.iter().map(|&[x, y]| [number(&format!("{x}/2")), y.into()]);
        let Ok(points) = Configuration::new(halved) else { return Ok(()) };
        let tent = Tent::new(&points, heights[..points.len()].to_vec()).unwrap();
        let (curve, exact) = (tent.curve(), |value: &Number| value.to_string().parse::<RBig>().unwrap());
        let poles: Vec<[RBig; 3]> = points.points().zip(tent.heights()).map(|([x, y], h)| [&x, &y, &h].map(exact)).collect();
        let greatest = |at: &[RBig; 2]| -> BTreeSet<usize> {
            let terms: Vec<RBig> = poles.iter().map(|[x, y, h]| h + x * &at[0] + y * &at[1]).collect();
            (0..terms.len()).filter(|&pole| Some(&terms[pole]) == terms.iter().max()).collect()
        };
        let vertices: Vec<[RBig; 2]> = curve.vertices.iter().map(|vertex| vertex.each_ref().map(exact)).collect();
        for (vertex, cell) in tent.subdivision().cells().enumerate() {
            let tied = greatest(&vertices[vertex]);
            prop_assert!(cell.iter().all(|corner| tied.contains(corner)));
            let mut pulls: Vec<([RBig; 2], RBig)> = Vec::new();
            for ray in curve.rays.iter().filter(|ray| ray.vertex == vertex) {
                let direction = ray.direction.each_ref().map(exact);
                prop_assert!(greatest(&[0, 1].map(|axis| &vertices[vertex][axis] + &direction[axis] * RBig::from(1000))).len() >= 2);
                pulls.push((direction, exact(&ray.weight)));
            }
            for edge in curve.edges.iter().filter(|edge| edge.ends.contains(&vertex)) {
                let other = &vertices[edge.ends[0] + edge.ends[1] - vertex];
                let [x, y] = [0, 1].map(|axis| &other[axis] - &vertices[vertex][axis]);
                // The denominator of a slope is the run of its shortest vector of integers.
                let size = |value: &RBig| value.clone().max(-value);
                let unit = if x.is_zero() { size(&y) } else { size(&x) / RBig::from((&y / &x).denominator().clone()) };
                pulls.push(([x / &unit, y / &unit], exact(&edge.weight)));
            }
            prop_assert_eq!(pulls.len(), cell.len());
            prop_assert!(pulls.iter().all(|pull| pull.1 > RBig::ZERO));
            prop_assert!((0..2).all(|axis| pulls.iter().fold(RBig::ZERO, |sum, pull| sum + &pull.0[axis] * &pull.1).is_zero()));
        }
    }
}

#[test]
fn a_walk_on_a_small_family_passes_the_chi_square_test() {
    let grid = |rows, cols| Configuration::grid(rows, cols).unwrap();
    for family in [
        family(&grid(2, 2), "--all"),
        family(&grid(3, 3), "--all"),
        family(&grid(3, 4), ""),
        family(&configuration(&NESTED), "--all"),
        family(&configuration(&NESTED), "--all --regular"),
    ] {
        check_neighbours(&family);
        let (members, each) = (list(family.members().unwrap()), 60);
        let mut seen = HashMap::new();
        for member in list(family.walk(None, 400, 3).unwrap().take(each * members.len())) {
            *seen.entry(member.to_string()).or_insert(0.0) += 1.0;
        }
        assert_eq!(seen.keys().cloned().collect::<BTreeSet<_>>(), texts(&members));
        let statistic: f64 = seen.values().map(|count| (count - each as f64).powi(2) / each as f64).sum();
        let freedom = members.len() as f64 - 1.0;
        assert!(statistic < freedom + 4.0 * (2.0 * freedom).sqrt(), "{statistic} on {freedom}");
    }
}

/// With over 30 inner points, other methods decide than in the lists above.
#[test]
fn regular_neighbours_of_a_large_triangulation_are_those_with_a_certificate() {
    let points = Configuration::new((0..50).map(|at| [at * at * 7 % 101, at * at * at * 3 % 103])).unwrap();
    let (regular, all) = (family(&points, "--all --regular"), family(&points, "--all"));
    let mut irregular = 0;
    for member in list(regular.walk(None, 700, 1).unwrap().take(2)) {
        let mut expected = list(all.neighbours(&member).unwrap());
        irregular += expected.len();
        expected.retain(|other| other.regularity(&Options::default()).unwrap().is_regular());
        irregular -= expected.len();
        assert_eq!(list(regular.neighbours(&member).unwrap()), expected);
    }
    assert!(irregular > 0);
}

#[test]
fn a_walk_says_what_it_is_and_refuses_a_start_outside_its_family() {
    let square = Configuration::grid(2, 2).unwrap();
    let notes = notes_of(|options| family(&square, "").with_options(options).walk(None, 1, 0).unwrap());
    assert!(notes.concat().contains("no exact sample"));
    for (cells, cause) in
        [(vec![vec![0, 1, 2], vec![1, 3, 2]], "--all"), (vec![vec![0, 1, 3, 2]], "no triangulation")]
    {
        let error =
            family(&square, "").walk(Some(&Subdivision::new(&square, cells).unwrap()), 1, 0).unwrap_err();
        assert!(in_flags(&error).contains(cause), "{error}");
    }
    assert_eq!(Family::new(&square, Flags::default()).walk(None, 1, 0).unwrap_err().kind(), ErrorKind::Input);
    let refusal = family(&Configuration::grid(40, 40).unwrap(), "").samples(0).unwrap_err();
    assert!(in_flags(&refusal).contains("--walk"), "{refusal}");
}

/// This obstruction spans more corners than the exact simplex method takes on.
#[test]
fn a_wide_obstruction_is_found() {
    let cells: Vec<Vec<usize>> = serde_json::from_str(include_str!("../data/irregular-20x20.json")).unwrap();
    let member = Subdivision::new(&Configuration::grid(20, 20).unwrap(), cells).unwrap();
    let bimonotone::Regularity::Farkas(motion) = member.regularity(&Options::default()).unwrap() else {
        panic!()
    };
    let speeds: HashMap<usize, [RBig; 2]> = motion
        .into_iter()
        .map(|(point, speed)| (point, speed.map(|part| part.to_string().parse().unwrap())))
        .collect();
    let stretch = |a: usize, b: usize| {
        let ([u, v], [x, y]) =
            (speeds.get(&a).cloned().unwrap_or_default(), [a % 20, a / 20].map(RBig::from));
        u * (x - RBig::from(b % 20)) + v * (y - RBig::from(b / 20))
    };
    let sides = member.cells().flat_map(|cell| [0, 1, 2].map(|at| [cell[at], cell[(at + 1) % 3]]));
    let stretches: Vec<RBig> = sides.map(|[a, b]| stretch(a, b) + stretch(b, a)).collect();
    assert!(stretches.iter().min() >= Some(&RBig::ZERO) && stretches.iter().max() > Some(&RBig::ZERO));
    assert!(speeds.keys().all(|point| [point % 20, point / 20].iter().all(|part| (1..19).contains(part))));
}

#[test]
fn a_walk_without_steps_keeps_its_time_limit() {
    let options = Options::default().time_limit(std::time::Duration::from_millis(200));
    let family = family(&Configuration::grid(3, 3).unwrap(), "").with_options(options);
    let ending = family.walk(None, 0, 1).unwrap().take(100_000_000).find_map(Result::err);
    assert_eq!(ending.map(|error| error.kind()), Some(ErrorKind::Limit));
}
