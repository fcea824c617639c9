use std::sync::{Arc, atomic::AtomicBool};

use bimonotone::{Configuration, ErrorKind, Family, Flags, Independence, Method, Options, Reader, Table};
use proptest::prelude::*;

use crate::{
    brute_force::{self, P, cross},
    support::*,
    witness,
};

fn by_sweep(configuration: &Configuration, flags: Flags) -> bimonotone::Count {
    Family::new(configuration, flags).count_by(Method::Sweep).unwrap()
}

fn agrees_with_brute_force(points: &[P]) {
    let (all, configuration) = (brute_force::subdivisions(points), configuration(points));
    for flags in twelve_families() {
        let expected = all.iter().filter(|cells| brute_force::belongs(points, cells, flags)).count();
        assert_eq!(by_sweep(&configuration, flags), expected as u64, "{points:?} {flags}");
    }
    let t_junction =
        all.iter().any(|cells| !brute_force::belongs(points, cells, flags("--all --face-to-face")));
    assert_eq!(configuration.has_inner_collinear_point(), t_junction, "{points:?}");
}

fn by_witness(points: &Configuration, flags: Flags) -> String {
    let mut integers: Vec<P> = points.points().map(|point| point.map(|part| part.to_f64() as i64)).collect();
    let hull: Vec<P> = points.hull().iter().map(|&corner| integers[corner]).collect();
    integers.sort_unstable();
    integers.dedup();
    witness::count(&integers, &hull, flags).to_string()
}

/// The points, the flags, the count and its source.
fn known() -> impl Iterator<Item = (Configuration, Flags, &'static str, &'static str)> {
    include_str!("../data/counts.tsv").lines().filter(|row| !row.starts_with('#')).map(|row| {
        let [input, words, expected, source] = row.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{row}")
        };
        let points = Reader::default().configuration(input).unwrap();
        (
            if words.contains("--lattice") { points.lattice().unwrap() } else { points },
            flags(words),
            expected,
            source,
        )
    })
}

#[test]
fn known_counts() {
    for (points, flags, expected, source) in known() {
        assert_eq!(count(&points, flags).to_string(), expected, "{points:?} {flags}");
        if source == "witness" {
            assert_eq!(by_witness(&points, flags), expected, "{points:?} {flags}");
        }
    }
}

#[test]
#[ignore = "takes a minute"]
fn slow_witnesses() {
    for (points, flags, expected, source) in known() {
        if source == "slow witness" {
            assert_eq!(by_witness(&points, flags), expected, "{points:?} {flags}");
        } else if source == "verify" {
            let second =
                Family::new(&points, flags).verify(&expected.parse().unwrap(), Method::Auto).unwrap();
            assert!(second.independence >= Independence::Medium, "{points:?} {flags}");
        }
    }
}

#[test]
fn sweep_agrees_with_brute_force_on_chosen_points() {
    agrees_with_brute_force(&[[0, 0], [1, 0], [2, 0], [0, 1], [1, 1], [2, 1], [0, 2], [1, 2], [2, 2]]);
    agrees_with_brute_force(&[[0, 0], [1, 1], [2, 2], [3, 3], [4, 4], [5, 5], [1, 4], [4, 1], [3, 2]]);
    agrees_with_brute_force(&[[0, 0], [2, 1], [2, 2], [2, 3], [2, 4], [2, 0], [4, 5], [0, 2], [4, 2]]);
}

#[test]
fn both_methods_agree_with_the_witness_on_grids() {
    for flags in twelve_families() {
        let sizes: &[_] = if flags.all { &[(2, 7), (4, 3)] } else { &[(2, 9), (3, 5), (4, 4)] };
        for &(rows, cols) in sizes {
            let grid = Configuration::grid(rows, cols).unwrap();
            let expected = by_witness(&grid, flags);
            for found in [count(&grid, flags), by_sweep(&grid, flags)] {
                assert_eq!(found.to_string(), expected, "{rows}x{cols} {flags}");
            }
        }
    }
}

#[test]
fn a_row_of_a_table_has_the_count_of_each_grid() {
    for (flags, rows) in twelve_families().flat_map(|flags| [(flags, 3), (flags, 4)]) {
        let table =
            Table::new([rows], 2..=24).unwrap().counted(flags, Method::Auto, &Options::default()).unwrap();
        for ([rows, cols], found) in table.entries() {
            let grid = Configuration::grid(rows, cols).unwrap();
            let expected =
                (cols < 10).then(|| by_sweep(&grid, flags)).or((cols > 22).then(|| count(&grid, flags)));
            assert!(expected.is_none() || found == expected.as_ref(), "{rows}x{cols} {flags}");
        }
    }
}

#[test]
fn a_row_that_is_too_long_is_cut_short() {
    let options = Options::default().memory(4 << 20);
    let table = Table::new([3], 2..=150).unwrap().counted(Flags::default(), Method::Auto, &options).unwrap();
    let known = table.entries().take_while(|entry| entry.1.is_some()).count();
    assert!(
        (30..140).contains(&known) && table.entries().skip(known).all(|entry| entry.1.is_none()),
        "{known}"
    );
}

#[test]
fn hundreds_of_points_are_no_obstacle() {
    // Each inner point of the line is joined to the apex, or not.
    let fan: Vec<P> = (0..200).map(|x| [x, 0]).chain([[199, 1]]).collect();
    let two_to_the_198 = "401734511064747568885490523085290650630550748445698208825344";
    for words in ["", "--face-to-face", "--triangulations --all"] {
        assert_eq!(by_sweep(&configuration(&fan), flags(words)).to_string(), two_to_the_198);
    }
}

#[test]
fn convex_polygons_give_the_catalan_and_little_schroeder_numbers() {
    // C(196, 98) / 99, and OEIS A001003(24).
    let polygon = |corners: i64| Configuration::new((0..corners).map(|x| [x, x * x])).unwrap();
    assert_eq!(
        count(&polygon(100), flags("--triangulations")).to_string(),
        "57743358069601357782187700608042856334020731624756611000"
    );
    assert_eq!(count(&polygon(26), flags("--all")), 7_760_733_824_437_545);
}

#[test]
fn a_nudge_far_below_rounding_is_seen() {
    let face_to_face = flags("--all --face-to-face");
    let with_middle = |y: &str| {
        let points = [["0", "0"], ["2", "0"], ["2", "2"], ["0", "2"], ["1", y]];
        count(&Configuration::new(points.map(|point| point.map(number))).unwrap(), face_to_face)
    };
    assert_eq!(with_middle("1"), 4);
    assert_eq!(with_middle(&format!("1.{}1", "0".repeat(400))), 8);
}

#[test]
fn short_memory_costs_passes_and_then_is_refused() {
    let family = Family::new(&Configuration::grid(8, 8).unwrap(), Flags::default());
    let within = |bytes: u64| family.clone().with_options(Options::default().memory(bytes)).count();
    let outcomes: Vec<_> =
        (1..=8).map(|megabytes| within(megabytes << 20).map_err(|error| error.kind())).collect();
    assert_eq!(outcomes[0], Err(ErrorKind::Limit));
    assert!(outcomes[7].is_ok());
    assert!(outcomes.into_iter().flatten().all(|count| count == family.count().unwrap()));
}

#[test]
fn a_count_can_be_cancelled() {
    let options = Options::default().cancel_flag(Arc::new(AtomicBool::new(true)));
    let family = Family::new(&Configuration::grid(9, 9).unwrap(), Flags::default()).with_options(options);
    assert_eq!(family.count().unwrap_err().kind(), ErrorKind::Cancelled);
}

#[test]
fn a_long_slanted_triangle_has_few_lattice_points() {
    let far = 1_000_000_000_000i64;
    assert_eq!(
        configuration(&[[0, 0], [2 * far, 2 * far + 2], [2 * far + 2, 2 * far + 4]]).lattice().unwrap().len(),
        6
    );
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn sweep_agrees_with_brute_force(points in crowded_points(9)) {
        agrees_with_brute_force(&points);
    }

    #[test]
    fn columns_agree_with_the_sweep(corners in crowded_points(6), all: bool) {
        let (polygon, flags) = (configuration(&corners).lattice().unwrap(), flags("--triangulations --full").all(all));
        prop_assert_eq!(count(&polygon, flags), by_sweep(&polygon, flags));
    }

    #[test]
    fn pockets_without_inner_points_agree_with_the_sweep(corners in crowded_points(8), kept in prop::collection::vec(any::<bool>(), 24)) {
        // The corners of a hull, and some of the points that cut its sides in three.
        let hull: Vec<P> = configuration(&corners).hull().iter().map(|&at| corners[at]).collect();
        let thirds = |at: usize| {
            let (a, b) = (hull[at / 3], hull[(at / 3 + 1) % hull.len()]);
            [0, 1].map(|axis| 3 * a[axis] + (at % 3) as i64 * (b[axis] - a[axis]))
        };
        let points: Vec<P> = (0..3 * hull.len()).filter(|&at| at % 3 == 0 || kept[at]).chain([0]).map(thirds).collect();
        let ring = configuration(&points);
        for flags in twelve_families() {
            prop_assert_eq!(count(&ring, flags), by_sweep(&ring, flags), "{}", flags);
        }
    }

    #[test]
    fn lattice_gives_the_integer_points_in_order(corners in crowded_points(5)) {
        // The corners are halved, so that most are not integers.
        let halves = Configuration::new(corners.iter().map(|p| p.map(|v| number(&format!("{}/2", 3 * v - 5))))).unwrap();
        let hull: Vec<P> = halves.hull().iter().map(|&i| corners[i].map(|v| 3 * v - 5)).collect();
        let inside = |p: &P| (0..hull.len()).all(|i| cross(hull[i], hull[(i + 1) % hull.len()], p.map(|v| 2 * v)) >= 0);
        let expected = Configuration::new((-3..8).flat_map(|y| (-3..8).map(move |x| [x, y])).filter(inside));
        prop_assert_eq!(halves.lattice().ok(), expected.ok());
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn counts_agree_with_the_witness(points in crowded_points(14)) {
        let points = configuration(&points);
        for flags in twelve_families() {
            prop_assert_eq!(count(&points, flags).to_string(), by_witness(&points, flags), "{}", flags);
        }
    }

    #[test]
    fn counts_keep_their_symmetries(
        (points, shuffled) in prop_oneof![crowded_points(16), Just((0..16).map(|i| [i % 4, i / 4]).collect())]
            .prop_flat_map(|points: Vec<P>| (Just(points.clone()), Just(points).prop_shuffle())),
        threads in 1..5usize,
    ) {
        let mapped = |map: fn(P) -> P| configuration(&shuffled.iter().map(|&p| map(p)).collect::<Vec<_>>());
        let stretch = |&[x, y]: &P| [format!("{}{}", x + 1, "0".repeat(90)), format!("{}/7e40", y - 3)].map(|text| number(&text));
        let images = [
            mapped(|[x, y]| [x - 77, y + 1_000_000_007]),
            mapped(|[x, y]| [y, x]),
            mapped(|[x, y]| [-x, -y]),
            Configuration::new(shuffled.iter().map(stretch)).unwrap(),
        ];
        for flags in twelve_families() {
            let expected = count(&configuration(&points), flags);
            for image in &images {
                let family = Family::new(image, flags).with_options(Options::default().threads(threads));
                prop_assert_eq!(family.count().unwrap(), expected.clone(), "{}", flags);
            }
        }
    }

    #[test]
    fn a_huge_shear_keeps_the_counts_of_all_subdivisions(points in crowded_points(12)) {
        // x + 10^30 y does not fit a machine word after any scaling.
        let shear = |&[x, y]: &P| [number(&format!("{y}{x:030}")), y.into()];
        let sheared = Configuration::new(points.iter().map(shear)).unwrap();
        for flags in twelve_families().filter(|flags| flags.all) {
            prop_assert_eq!(count(&sheared, flags), count(&configuration(&points), flags));
        }
    }
}
