use std::collections::BTreeSet;

use bimonotone::{BoxFamily, BoxGrid, Configuration, Count, ErrorKind, Family, Flags, Options};
use dashu_int::UBig;

use crate::support::*;

fn family(sizes: &str, flags: Flags) -> BoxFamily {
    BoxFamily::new(&sizes.parse().unwrap(), flags)
}

fn members(family: &BoxFamily) -> Vec<Vec<Vec<usize>>> {
    let mut members: Vec<_> = family.members().unwrap().map(Result::unwrap).collect();
    members.sort();
    members
}

fn with_regular_families() -> impl Iterator<Item = Flags> {
    twelve_families().chain(twelve_families().skip(4).map(|flags| flags.regular(true)))
}

#[test]
fn known_counts() {
    for row in include_str!("../data/boxes.tsv").lines().filter(|row| !row.starts_with('#')) {
        let [sizes, words, expected, _] = row.split('\t').collect::<Vec<_>>()[..] else { panic!("{row}") };
        assert_eq!(family(sizes, flags(words)).count().unwrap().to_string(), expected, "{row}");
    }
}

fn the_witness_recounts(source: &str) {
    for row in include_str!("../data/boxes.tsv").lines().filter(|row| row.ends_with(&format!("\t{source}"))) {
        let [sizes, words, expected, _] = row.split('\t').collect::<Vec<_>>()[..] else { panic!("{row}") };
        let sizes: Vec<usize> = sizes.split('x').map(|size| size.parse().unwrap()).collect();
        assert_eq!(crate::box_witness::count(&sizes, flags(words)).to_string(), expected, "{row}");
    }
}

#[test]
fn the_witness_recounts_small_boxes() {
    the_witness_recounts("witness");
}

#[test]
#[ignore = "takes minutes"]
fn the_witness_recounts_large_boxes() {
    the_witness_recounts("slow witness");
}

#[test]
fn boxes_with_two_axes_are_the_planar_grids() {
    for flags in with_regular_families() {
        let sorted =
            |cell: &[usize]| cell.iter().copied().collect::<BTreeSet<_>>().into_iter().collect::<Vec<_>>();
        let planar = Family::new(&Configuration::grid(2, 4).unwrap(), flags).members().unwrap();
        let planar: BTreeSet<Vec<_>> = planar
            .map(|member| member.unwrap().cells().map(sorted).collect::<BTreeSet<_>>().into_iter().collect())
            .collect();
        assert!(members(&family("2x4", flags)).iter().eq(&planar), "{flags}");
        let larger = if flags.regular {
            [3, 3]
        } else if flags.all {
            [4, 3]
        } else {
            [4, 4]
        };
        assert_eq!(
            BoxFamily::new(&BoxGrid::new(&larger).unwrap(), flags).count().unwrap(),
            count(&Configuration::grid(larger[0], larger[1]).unwrap(), flags),
            "{flags}"
        );
    }
    // The smallest grid with triangulations that are not regular.
    assert_eq!(family("4x4", flags("--triangulations --full --all --regular")).count().unwrap(), 46452);
}

#[test]
fn lists_have_each_member_once() {
    for flags in with_regular_families() {
        let family = family(if flags.all { "2x2x2" } else { "2x3x2" }, flags);
        let listed = members(&family);
        assert!(listed.windows(2).all(|pair| pair[0] < pair[1]), "{flags}");
        assert_eq!(family.count().unwrap(), listed.len() as u64, "{flags}");
    }
}

/// The cells of the one full triangulation are the rising paths through the unit cubes.
#[test]
fn the_last_coordinate_runs_fastest_in_any_order_of_the_axes() {
    for sizes in [[2, 3, 4], [4, 2, 3], [3, 4, 2], [3, 3, 3]] {
        let steps = [sizes[1] * sizes[2], sizes[2], 1];
        let starts = (0..sizes.iter().product())
            .filter(|point| (0..3).all(|axis| point / steps[axis] % sizes[axis] + 1 < sizes[axis]));
        let paths = |start: usize| {
            let orders = [[0, 1], [0, 2], [1, 0], [1, 2], [2, 0], [2, 1]];
            orders.map(|[a, b]| {
                vec![
                    start,
                    start + steps[a],
                    start + steps[a] + steps[b],
                    start + steps.iter().sum::<usize>(),
                ]
            })
        };
        let expected: BTreeSet<Vec<usize>> = starts.flat_map(paths).collect();
        let family = BoxFamily::new(&BoxGrid::new(&sizes).unwrap(), flags("--triangulations --full"));
        assert_eq!(members(&family), [Vec::from_iter(expected)]);
    }
}

#[test]
fn long_boxes_have_powers_of_five_triangulations() {
    for length in [2, 3, 10, 40] {
        let found = family(&format!("2x{length}x2"), flags("--triangulations")).count().unwrap();
        assert_eq!(found.to_string(), UBig::from(5u8).pow(length - 2).to_string());
    }
}

#[test]
fn a_second_route_confirms_the_right_count_and_no_other() {
    for (sizes, words) in [("2x2x8", "--face-to-face"), ("2x2x5", ""), ("2x3x3", "--face-to-face")] {
        let family = family(sizes, flags(words));
        let mut count = family.count().unwrap();
        family.verify(&count).unwrap();
        count += &Count::from(1);
        assert_eq!(family.verify(&count).unwrap_err().kind(), ErrorKind::Mismatch);
    }
}

#[test]
fn bad_and_hopeless_boxes_are_refused() {
    for sizes in ["2x1x3", "2x2x2x2x2", "7", "2xx2", "2x-2x2"] {
        assert_eq!(sizes.parse::<BoxGrid>().unwrap_err().kind(), ErrorKind::Input, "{sizes}");
    }
    for flags in with_regular_families() {
        for sizes in ["5x5x5", "3x3x3x3", "2x2x100000", "99999999999x99999999999x99999999999999999999999"] {
            let family = family(sizes, flags);
            assert_eq!(
                [family.count().unwrap_err().kind(), family.members().unwrap_err().kind()],
                [ErrorKind::Limit; 2]
            );
        }
    }
    let short = family("3x3x3", flags("--face-to-face")).with_options(Options::default().memory(1 << 20));
    assert_eq!(short.count().unwrap_err().kind(), ErrorKind::Limit);
}
