//! Each path against the general sweep, also on points for which it would never be chosen.

use std::{
    sync::{
        Arc,
        atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed},
    },
    time::Duration,
};

use proptest::{
    prelude::*,
    test_runner::{Config, RngSeed},
};

use super::*;
use crate::{pockets::Pockets, sweep::vectors::Vectors};

fn grid(rows: usize, cols: usize, flags: Flags) -> Selection {
    Selection::new(&Configuration::grid(rows, cols).unwrap(), flags)
}

fn twelve_families() -> impl Iterator<Item = Flags> {
    (0..12).map(|i| {
        Flags::default().all(i & 1 == 1).full(i & 2 == 2).face_to_face(i / 4 == 1).triangulations(i / 4 == 2)
    })
}

fn all_paths_agree(selection: &Selection) {
    if selection.obstacle().is_some() {
        return;
    }
    let (options, name) =
        (&Options::default(), format!("{:?} {}", selection.configuration, selection.describe()));
    let count = |shape: Shape| Plan(shape).compile(selection, options).unwrap().count(None).unwrap();
    let expected = count(Plan::general(selection, options).unwrap().0);
    for chains in views(selection, options).unwrap().into_iter().step_by(3) {
        let strips = Strips::new(selection, chains.rules.view.clone(), options.budget(), options).unwrap();
        assert_eq!(count(Shape::Strips(strips)), expected, "strips of {name}");
        let split = Plan(Shape::Split(chains)).compile(selection, options).unwrap();
        assert!(split.path == Path::Split || expected.is_zero(), "{name}");
        assert_eq!(split.count(None).unwrap(), expected, "split of {name}");
    }
    if selection.configuration.inner_points() <= 8 {
        assert_eq!(
            Pockets::new(selection, 0, None, options).unwrap().total(),
            &expected,
            "pockets of {name}"
        );
    }
}

#[test]
fn shapes_take_their_paths() {
    let (default, options) = (Flags::default(), Options::default());
    let full_triangulations = default.triangulations(true).full(true);
    for (selection, path) in [
        (grid(4, 4, default), Path::Folded),
        (grid(4, 6, full_triangulations), Path::Columns),
        (grid(4, 6, full_triangulations.all(true)), Path::Columns),
        (grid(4, 50, default), Path::Strips),
        (grid(100, 3, default.full(true).all(true)), Path::Strips),
        (grid(11, 11, default), Path::Split),
    ] {
        assert_eq!(
            Plan::fastest(&selection, &options).unwrap().compile(&selection, &options).unwrap().path,
            path
        );
    }
}

#[test]
fn all_paths_agree_on_grids() {
    for flags in twelve_families() {
        let sizes = if flags.all { [(3, 9), (5, 5), (4, 7)] } else { [(3, 14), (7, 7), (5, 9)] };
        for (rows, cols) in sizes {
            let (selection, options) = (grid(rows, cols, flags), &Options::default().threads(3));
            let count = |shape: Shape| Plan(shape).compile(&selection, options).unwrap().count(None).unwrap();
            let view = View::with_few_columns(&selection.configuration, flags);
            let expected = count(Plan::general(&selection, options).unwrap().0);
            assert_eq!(
                count(Shape::Split(views(&selection, options).unwrap().remove(0))),
                expected,
                "{rows}x{cols} {flags}"
            );
            if rows < cols {
                let strips = Strips::new(&selection, view, options.budget(), options).unwrap();
                let program = strips.compile(Builder::new(options.budget()), true, options).unwrap();
                let row = series::row(&program, &expected, options.budget(), options).unwrap();
                let shorter = grid(rows, cols - 2, flags);
                let shorter =
                    Plan::general(&shorter, options).unwrap().compile(&shorter, options).unwrap().count(None);
                assert_eq!(
                    [&row[cols - 3], &row[cols - 1]],
                    [&shorter.unwrap(), &expected],
                    "{rows}x{cols} {flags}"
                );
            }
        }
    }
}

#[test]
fn waves_give_the_count_of_the_program() {
    for selection in [(8, 8, true), (11, 11, false), (5, 25, true)]
        .map(|(rows, cols, all)| grid(rows, cols, Flags::default().triangulations(true).full(true).all(all)))
    {
        let options = Options::default().threads(3);
        let [whole, again] = [(); 2].map(|()| {
            Plan::of_first_release(&selection, &options).unwrap().compile(&selection, &options).unwrap()
        });
        let Compiled::Whole(program) = again.compiled else { panic!("the first release had no waves") };
        let in_waves = Sweep { compiled: Compiled::Waves(Waves::new(program)), ..again };
        assert_eq!(in_waves.count(None), whole.count(None));
    }
}

/// Each run is stopped after a few reports, and the next goes on with another number of threads.
#[test]
fn shared_passes_resume_from_anywhere() {
    let full_triangulations = Flags::default().triangulations(true).full(true).all(true);
    for selection in [grid(9, 9, Flags::default()), grid(8, 8, full_triangulations)] {
        let (folder, plain) = (tempfile::tempdir().unwrap(), Options::default());
        let expected = Plan::of_first_release(&selection, &plain)
            .unwrap()
            .compile(&selection, &plain)
            .unwrap()
            .count(None);
        let run = |number: usize| {
            let (stop, reports) = (Arc::new(AtomicBool::new(false)), AtomicUsize::new(0));
            let options = plain
                .clone()
                .threads(1 + number % 3)
                .checkpoint(folder.path(), Duration::MAX)
                .cancel_flag(stop.clone());
            let options = options
                .on_event(move |_| stop.store(reports.fetch_add(1, Relaxed) >= 3 + 8 * number, Relaxed));
            let mut sweep = match selection.flags.all {
                true => Plan::of_first_release(&selection, &plain)?.compile(&selection, &plain)?,
                false => Plan::split(&selection, &plain)?.compile(&selection, &plain)?,
            };
            if let Compiled::Whole(program) = sweep.compiled {
                sweep.compiled = Compiled::Waves(Waves::new(program));
            }
            let checkpoint = Checkpoint::open(&options, &selection.configuration, "", [1, 1])?;
            Sweep { options: &options, ..sweep }.count(checkpoint.as_ref())
        };
        let (stops, count) = (0..200)
            .map(run)
            .enumerate()
            .find(|run| !run.1.as_ref().is_err_and(|error| error.kind() == ErrorKind::Cancelled))
            .unwrap();
        assert!(stops >= 2 && count == expected, "{stops} {count:?}");
    }
}

/// The long bound makes many passes in a row on the same memory.
#[test]
fn every_instruction_set_gives_the_same_count() {
    for flags in [Flags::default(), Flags::default().full(true)] {
        let (selection, options) = (grid(6, 6, flags), Options::default());
        for shape in [Shape::General, Shape::Split] {
            let sweep = Plan(shape(views(&selection, &options).unwrap().remove(0)))
                .compile(&selection, &options)
                .unwrap();
            let count = sweep.count(None).unwrap();
            for vectors in Vectors::supported() {
                let mut passes = sweep.passes(None).unwrap();
                passes.vectors = vectors;
                assert_eq!(passes.count(UBig::ONE << 400, true, flags.full).unwrap(), count, "{vectors:?}");
                assert_eq!(passes.residues(&[1 << 63]).unwrap(), [&count % (1u64 << 63)]);
            }
        }
    }
}

proptest! {
    #![proptest_config(Config { cases: 100, rng_seed: RngSeed::Fixed(2007_00877), failure_persistence: None, ..Config::default() })]

    #[test]
    fn all_paths_agree_on_crowded_points(
        mut points in (1..=4i64, 1..=6i64).prop_flat_map(|(width, height)| prop::collection::vec([0..=width, 0..=height], 3..=18)),
        is_pointed: bool,
        conditions in prop::collection::vec((any::<[prop::sample::Index; 2]>(), any::<bool>()), 0..3),
    ) {
        if is_pointed {
            points.extend([[0, 0], [0, 1].map(|axis| points.iter().map(|point| point[axis]).max().unwrap())]);
        }
        let Ok(configuration) = Configuration::new(points.iter().copied()) else { return Ok(()) };
        for flags in twelve_families() {
            let mut selection = Selection::new(&configuration, flags);
            for (ends, is_wanted) in &conditions {
                let _ = selection.add(ends.map(|end| end.index(points.len())), *is_wanted);
            }
            selection.terms().for_each(|(term, _)| all_paths_agree(&term));
        }
    }
}
