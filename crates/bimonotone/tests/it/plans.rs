//! What the planner promises: the engine, the least memory, and word of long work.

use std::time::Duration;

use bimonotone::{BoxFamily, Configuration, ErrorKind, Event, Family, Method, Options, Table};

use crate::support::*;

fn grid(rows: usize, cols: usize, words: &str) -> Family {
    Family::new(&Configuration::grid(rows, cols).unwrap(), flags(words))
        .with_options(Options::default().threads(2))
}

fn ring(points: i64, bend: i64) -> Configuration {
    Configuration::new((0..points).map(|x| [x, bend * x * x])).unwrap()
}

fn within(family: &Family, bytes: u64) -> Family {
    family.clone().with_options(Options::default().threads(2).memory(bytes))
}

#[test]
fn shapes_get_their_engines() {
    for (family, engine) in [
        (grid(2, 900, ""), "two rows"),
        (grid(5, 31, "--triangulations --full --all"), "columns"),
        (grid(4, 50, ""), "strips"),
        (grid(100, 3, "--full --all"), "strips"),
        (grid(11, 11, ""), "split sweep"),
        (grid(4, 4, "--regular"), "tests of regularity"),
        (Family::new(&ring(60, -1), flags("--all")), "pockets"),
    ] {
        assert_eq!(family.plan(Method::Auto).unwrap().engine, engine);
    }
    assert_eq!(grid(4, 50, "").plan(Method::Sweep).unwrap().engine, "sweep");
    assert_eq!(grid(5, 5, "").orbits().plan().unwrap().seconds, None);
    assert_eq!(BoxFamily::new(&"2x2x30".parse().unwrap(), flags("")).plan().unwrap().engine, "levels");
}

#[test]
fn a_count_runs_in_its_least_memory_and_a_transposed_grid_has_the_same_plan() {
    for flags in twelve_families().map(|flags| flags.to_string()) {
        for (rows, cols) in if flags.contains("--all") { [(4, 6), (3, 19)] } else { [(6, 8), (3, 40)] } {
            let family = grid(rows, cols, &flags);
            let plan = family.plan(Method::Auto).unwrap();
            assert_eq!(plan, grid(cols, rows, &flags).plan(Method::Auto).unwrap());
            assert!(plan.least_bytes <= plan.bytes);
            assert_eq!(
                within(&family, plan.least_bytes.unwrap()).count(),
                family.count(),
                "{rows}x{cols} {flags}"
            );
        }
    }
    let family = grid(5, 6, "--full");
    assert_eq!(
        within(&family, family.plan_by_cells().unwrap().least_bytes.unwrap()).count_by_cells(),
        family.count_by_cells()
    );
}

/// Pockets know their memory only roughly, so they may be tried where they turn out not to fit.
#[test]
fn a_count_that_pockets_offer_runs_in_its_least_memory() {
    let inner = (0..8).map(|at| [8 + at % 5, 150 + 7 * at]);
    let arc = Configuration::new((0..24).map(|x| [x, x * x]).chain(inner)).unwrap();
    for points in [arc, Configuration::grid(3, 3).unwrap(), Configuration::grid(4, 5).unwrap()] {
        for words in ["", "--full", "--all --triangulations --full", "--all --face-to-face --full"] {
            let family = Family::new(&points, flags(words)).with_options(Options::default().threads(2));
            let least = family.plan(Method::Auto).unwrap().least_bytes.unwrap();
            for bytes in [least, 2 * least] {
                assert_eq!(within(&family, bytes).count(), family.count(), "{words} in {bytes} bytes");
                let plan = within(&family, bytes).plan(Method::Auto).unwrap();
                assert!(plan.least_bytes.unwrap() <= bytes, "{words} in {bytes} bytes: {plan}");
            }
        }
    }
}

#[test]
fn a_sample_past_the_memory_is_refused_before_any_count() {
    let options = Options::default().memory(50 << 20).on_event(|event| {
        assert!(!matches!(event, Event::Note(_) | Event::Progress { stage: "counting" | "sizing", .. }));
    });
    let refusal = grid(12, 12, "").with_options(options).samples(1).unwrap_err();
    assert!(refusal.to_string().starts_with("ranking this family"), "{refusal}");
}

#[test]
fn a_refusal_states_the_least_need_of_any_engine() {
    let refusal = |rows, cols| within(&grid(rows, cols, "--all"), 40 << 20).count().unwrap_err();
    let (error, least) =
        (refusal(6, 8), grid(6, 8, "--all").plan(Method::Auto).unwrap().least_bytes.unwrap());
    let stated: f64 = error.to_string().split(' ').nth(3).unwrap().parse().unwrap();
    assert!(least < 200 << 20 && (stated / (least as f64 / 1048576.0) - 1.0).abs() < 0.1, "{error} {least}");
    assert!(
        error.kind() == ErrorKind::Limit
            && error.message().settings().any(|setting| setting.name == "memory")
    );
    assert_eq!(refusal(6, 11), refusal(11, 6));
}

#[test]
fn long_work_is_announced_before_it_starts() {
    let stop = std::sync::Arc::new(std::sync::atomic::AtomicBool::new(false));
    let options =
        Options::default().threads(2).cancel_flag(stop.clone()).on_event(move |event| match event {
            Event::Note(text) if text.contains("will take about") => {
                stop.store(true, std::sync::atomic::Ordering::Relaxed)
            }
            event => panic!("{event:?}"),
        });
    assert_eq!(
        grid(3, 900, "").with_options(options).count_by_cells().unwrap_err().kind(),
        ErrorKind::Cancelled
    );
}

#[test]
fn neither_mirror_image_of_an_arc_starts_a_table_that_cannot_fit() {
    for bend in [1, -1] {
        let options = Options::default()
            .on_event(|event| assert!(matches!(event, Event::Progress { stage: "counting", .. })));
        let family =
            Family::new(&ring(60, bend), flags("--triangulations --full --all")).with_options(options);
        assert_eq!(family.samples(1).unwrap().next().unwrap().unwrap().cells().len(), 58);
    }
}

#[test]
fn a_table_keeps_its_rows_and_counts_in_one_checkpoint() {
    let (folder, table) = (tempfile::tempdir().unwrap(), Table::new(2..=4, [5, 30, 33, 36]).unwrap());
    let saving = Options::default().checkpoint(folder.path(), Duration::MAX);
    let expected = table.clone().counted(flags(""), Method::Auto, &Options::default()).unwrap();
    assert_eq!(table.clone().counted(flags(""), Method::Auto, &saving).unwrap(), expected);
    let idle = saving.on_event(|event| assert!(!matches!(event, Event::Progress { .. })));
    assert_eq!(table.counted(flags(""), Method::Auto, &idle).unwrap(), expected);
}

#[test]
fn a_row_that_passes_its_time_limit_keeps_its_first_counts() {
    let (folder, table) = (tempfile::tempdir().unwrap(), Table::new([3], 2..=600).unwrap());
    let limited = Options::default().time_limit(Duration::from_secs(3));
    for options in [limited.clone().checkpoint(folder.path(), Duration::MAX), limited] {
        let counted = table.clone().counted(flags(""), Method::Auto, &options).unwrap();
        let (size, count) = counted.entries().nth(3).unwrap();
        assert_eq!((size, count), ([3, 5], Some(&2_725_152.into())));
    }
}
