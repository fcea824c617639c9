use std::{
    collections::HashMap,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering::Relaxed},
    },
};

use bimonotone::{Configuration, Count, Family, Fault, Flags, Members, Options, Shard, Subdivision};
use proptest::prelude::*;

use crate::{
    brute_force::{self, Cells, P},
    support::*,
};

pub fn cells(subdivision: &Subdivision) -> Cells {
    subdivision.cells().map(<[usize]>::to_vec).collect()
}

fn all(members: bimonotone::Result<Members>) -> Vec<Subdivision> {
    members.unwrap().map(Result::unwrap).collect()
}

fn grid(rows: usize, cols: usize, words: &str) -> Family {
    Family::new(&Configuration::grid(rows, cols).unwrap(), flags(words))
}

fn lists_and_checks_agree_with_brute_force(points: &[P]) {
    let (expected, configuration) = (brute_force::subdivisions(points), configuration(points));
    for flags in twelve_families() {
        let family = Family::new(&configuration, flags);
        let listed = all(family.members());
        for (member, rank) in listed.iter().zip(0..).step_by(7) {
            assert_eq!(family.nth(&rank.into()).unwrap().as_ref(), Some(member));
        }
        assert_eq!(family.nth(&Count::from(listed.len() as u64)).unwrap(), None);
        for cells in expected.iter().step_by(5) {
            let is_member = family.contains(&Subdivision::new(&configuration, cells).unwrap());
            assert_eq!(is_member, Ok(brute_force::belongs(points, cells, flags)));
        }
        let mut listed: Vec<Cells> = listed.iter().map(cells).collect();
        listed.sort();
        assert!(
            listed.iter().eq(expected.iter().filter(|cells| brute_force::belongs(points, cells, flags))),
            "{points:?} {flags}"
        );
    }
    for given in &expected {
        let backwards: Cells = given.iter().rev().map(|cell| cell.iter().rev().copied().collect()).collect();
        let found = Subdivision::new(&configuration, backwards).unwrap();
        let is = |words| brute_force::belongs(points, given, flags(words));
        assert_eq!(&cells(&found), given);
        assert_eq!(
            [
                found.is_bimonotone(),
                found.is_face_to_face(),
                found.t_junctions().iter().all(|&point| found.side_through(point).is_none()),
                found.is_triangulation(),
                found.is_full()
            ],
            ["", "--all --face-to-face", "--all --face-to-face", "--all --triangulations", "--all --full"]
                .map(is)
        );
    }
}

#[test]
fn the_grid_is_listed_and_checked() {
    lists_and_checks_agree_with_brute_force(&(0..9).map(|i| [i % 3, i / 3]).collect::<Vec<_>>());
}

#[test]
fn ranks_agree_with_the_count_on_larger_grids() {
    for flags in twelve_families() {
        let family = Family::new(&Configuration::grid(4, if flags.all { 4 } else { 6 }).unwrap(), flags);
        let last = family.count().unwrap().to_u64().unwrap() - 1;
        assert!(
            family.nth(&last.into()).unwrap().is_some() && family.nth(&(last + 1).into()).unwrap().is_none(),
            "{flags}"
        );
    }
}

#[test]
fn shards_join_to_the_list() {
    for (family, of) in [(grid(3, 4, ""), 3), (grid(2, 2, ""), 5), (grid(3, 3, "--full --all"), 40)] {
        let joined: Vec<_> =
            (1..=of).flat_map(|index| all(family.shard(Shard::new(index, of).unwrap()))).collect();
        assert_eq!(joined, all(family.members()));
    }
    assert!(Shard::new(0, 3).is_err() && Shard::new(4, 3).is_err());
}

#[test]
fn an_iterator_ends_after_its_first_error() {
    for family in [grid(4, 4, "--triangulations"), grid(4, 4, "--triangulations --regular")] {
        let stop = Arc::new(AtomicBool::new(false));
        let family = family.with_options(Options::default().cancel_flag(stop.clone()));
        let (members, samples) = (family.members().unwrap(), family.samples(1).unwrap());
        stop.store(true, Relaxed);
        assert_eq!(members.filter(Result::is_err).take(2).count(), 1);
        assert_eq!(samples.take(2).count(), 1);
    }
}

#[test]
fn the_order_does_not_depend_on_memory() {
    let family = grid(3, 4, "--face-to-face");
    assert_eq!(
        all(family.clone().with_options(Options::default().memory(5000)).members()),
        all(family.members())
    );
}

#[test]
fn the_first_member_of_a_huge_family_needs_no_count() {
    for flags in twelve_families() {
        let family = Family::new(&Configuration::grid(14, 14).unwrap(), flags);
        let first = family.nth(&Count::default()).unwrap().unwrap();
        assert!(Subdivision::new(family.configuration(), first.cells()).is_ok());
    }
}

#[test]
fn samples_pass_a_chi_square_test() {
    let mut seen: HashMap<String, f64> = HashMap::new();
    for sample in grid(3, 3, "").samples(1).unwrap().take(52_800) {
        *seen.entry(sample.unwrap().to_string()).or_default() += 1.0;
    }
    let chi_square: f64 = seen.values().map(|times| (times - 100.0).powi(2) / 100.0).sum();
    // With 527 degrees of freedom the mean is 527 and the standard deviation 32.5.
    assert_eq!(seen.len(), 528);
    assert!((430.0..625.0).contains(&chi_square), "{chi_square}");
}

/// Too many points are in convex position for ranks in the order of the list. The share of the samples that have an
/// edge, or so many cells, is known from counts.
#[test]
fn samples_of_few_inner_points_are_uniform() {
    let inside = [[10, 200], [20, 500], [20, 600], [20, 700]];
    let points = Configuration::new((0..40).map(|x| [x, x * x]).chain(inside)).unwrap();
    for words in ["--all", "--all --full", "--triangulations --full --all"] {
        let family = Family::new(&points, flags(words));
        let samples: Vec<Subdivision> = family.samples(5).unwrap().take(1000).map(Result::unwrap).collect();
        for sample in &samples[..100] {
            assert!(family.contains(&Subdivision::new(&points, sample.cells()).unwrap()).unwrap());
        }
        for edge in [[0, 2], [41, 43], [40, 41], [20, 41]] {
            let share =
                family.including(edge).unwrap().count().unwrap().share_of(&family.count().unwrap()).unwrap();
            let seen = samples.iter().filter(|sample| sample.has_edge(edge).unwrap()).count() as f64;
            assert!(
                (seen - 1000.0 * share).abs() < 4.0 * (1000.0 * share * (1.0 - share)).sqrt() + 1.0,
                "{words} {edge:?}"
            );
        }
    }
}

#[test]
fn faults_are_named() {
    let (square, grid) = (Configuration::grid(2, 2).unwrap(), Configuration::grid(3, 3).unwrap());
    let fault = |points: &Configuration, cells: &[&[usize]]| {
        let fault = Subdivision::new(points, cells).unwrap_err();
        (fault.name(), fault.cells().to_vec())
    };
    assert_eq!(fault(&square, &[]), ("gap", vec![]));
    assert_eq!(fault(&square, &[&[0, 1, 2]]), ("gap", vec![0]));
    assert_eq!(fault(&square, &[&[0, 1, 2], &[0, 1, 3]]), ("overlap", vec![0, 1]));
    assert_eq!(fault(&square, &[&[0, 1, 3, 2], &[0, 1, 3, 2]]), ("overlap", vec![0, 1]));
    assert_eq!(fault(&square, &[&[0, 1, 2, 3]]), ("not_convex", vec![0]));
    assert_eq!(fault(&square, &[&[0, 1, 3, 2, 0, 1, 3, 2]]), ("not_convex", vec![0]));
    assert_eq!(fault(&square, &[&[0, 1, 3], &[0, 3, 4]]), ("index_out_of_range", vec![1]));
    assert_eq!(fault(&grid, &[&[0, 2, 8, 6], &[0, 4, 8]]), ("no_area", vec![1]));
    assert_eq!(fault(&grid, &[&[0, 2, 1, 2, 8, 6]]), ("not_convex", vec![0]));
    assert_eq!(Subdivision::new(&grid, [[1, 2, 5, 8, 6, 0, 1]]).unwrap().to_string(), "[[0,2,8,6]]");
    assert_eq!(Subdivision::from_sets(&grid, [[0, 2, 4, 6, 8]]).unwrap().to_string(), "[[0,2,8,6]]");
}

#[test]
fn the_way_to_the_standard_triangulation_is_by_single_flips() {
    let family = grid(6, 5, "--triangulations --full");
    for start in family.samples(3).unwrap().take(20) {
        let way: Vec<_> = start.unwrap().flips_to_standard().unwrap().collect();
        assert!(
            way.iter()
                .all(|step| Subdivision::new(family.configuration(), step.cells()).unwrap().is_bimonotone())
        );
        assert!(
            way.windows(2).all(|pair| pair[0]
                .cells()
                .filter(|cell| pair[1].cells().all(|other| other != *cell))
                .count()
                == 2)
        );
        assert!(way.last().unwrap().cells().all(|cell| cell.contains(&(cell[0] + 6))));
    }
    assert!(
        grid(3, 3, "--triangulations")
            .members()
            .unwrap()
            .any(|member| member.unwrap().flips_to_standard().is_err())
    );
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn degenerate_points_are_listed_and_checked(points in crowded_points(9)) {
        lists_and_checks_agree_with_brute_force(&points);
    }

    #[test]
    fn mixed_cells_pass_only_if_they_are_a_subdivision(points in crowded_points(7), picks in prop::collection::vec(any::<prop::sample::Index>(), 1..5)) {
        let known = brute_force::subdivisions(&points);
        let pool: Cells = known.concat();
        let mut mixed: Cells = picks.iter().map(|pick| pick.get(&pool).clone()).collect();
        mixed.sort();
        match Subdivision::new(&configuration(&points), &mixed) {
            Ok(_) => prop_assert!(known.contains(&mixed)),
            Err(Fault::Overlap { cells: [a, b], .. }) => prop_assert!(brute_force::overlap(&points, &mixed[a], &mixed[b])),
            Err(fault) => prop_assert!(fault.name() == "gap" && !known.contains(&mixed)),
        }
    }

    #[test]
    fn a_flip_graph_has_every_triangulation(points in crowded_points(11)) {
        let family = Family::new(&configuration(&points), Flags::default().triangulations(true).full(true));
        let graph = family.flip_graph().unwrap();
        prop_assert_eq!(family.count().unwrap(), graph.node_count() as u64);
        prop_assert_eq!(graph.component_sizes().iter().sum::<usize>(), graph.node_count());
    }
}
