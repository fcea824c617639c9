use bimonotone::{Configuration, Family, Flags, Formula, Method};
use proptest::prelude::*;

use crate::{brute_force::P, support::*};

#[test]
fn the_two_row_route_agrees_with_the_sweep_however_the_rows_lie() {
    for (top, bottom) in (1..=7i64).flat_map(|m| (1..=7).map(move |n| (m, n))).skip(1) {
        let rows = (0..top).map(|x| [x, 1]).chain((0..bottom).map(|x| [x, 0]));
        let maps: [fn(P) -> P; 4] = [|p| p, |[x, y]| [y, x], |[x, y]| [-x, -y], |[x, y]| [-x, y]];
        for (map, flags) in maps.into_iter().flat_map(|map| twelve_families().map(move |flags| (map, flags)))
        {
            let family = Family::new(&Configuration::new(rows.clone().map(map)).unwrap(), flags);
            assert_eq!(
                family.count(),
                family.count_by(Method::Sweep),
                "{:?} {flags}",
                family.configuration()
            );
        }
    }
}

#[test]
fn long_rows_agree_with_the_recursion_and_the_closed_form() {
    for all in [false, true] {
        let family = Family::new(&Configuration::two_row(300, 170).unwrap(), Flags::default().all(all));
        let fast = family.count().unwrap();
        assert!(family.verify(&fast, Method::Auto).unwrap().route.contains("recursion"));
        assert_eq!(fast, Formula::new(170, all).unwrap().evaluate(300).unwrap());
    }
    assert!(Formula::new(5, false).unwrap().evaluate(4).is_err());
}

#[test]
fn the_flip_graph_joins_triangulations_that_differ_in_two_cells() {
    for words in ["--triangulations --full", "--triangulations --full --all"] {
        let graph = Family::new(&Configuration::grid(3, 4).unwrap(), flags(words)).flip_graph().unwrap();
        let nodes: Vec<_> = graph.nodes().collect();
        let differ = |&[a, b]: &[usize; 2]| {
            nodes[a].cells().filter(|cell| nodes[b].cells().all(|other| other != *cell)).count() == 2
        };
        let expected: Vec<_> =
            (0..nodes.len()).flat_map(|a| (a..nodes.len()).map(move |b| [a, b])).filter(differ).collect();
        let mut edges: Vec<_> = graph.edges().collect();
        edges.sort_unstable();
        assert_eq!(
            (graph.edge_count(), graph.component_sizes()),
            (expected.len() as u64, &[nodes.len()][..])
        );
        assert_eq!(edges, expected);
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn both_algorithms_agree_with_the_sweep(points in crowded_points(11)) {
        let fits = |flags: &Flags| !flags.triangulations || flags.full && flags.all;
        for flags in twelve_families().filter(fits) {
            let family = Family::new(&configuration(&points), flags);
            let method = if flags.triangulations { Method::Flips } else { Method::EdgeSubsets };
            prop_assert_eq!(family.count_by(method).unwrap(), family.count().unwrap(), "{}", flags);
        }
    }
}
