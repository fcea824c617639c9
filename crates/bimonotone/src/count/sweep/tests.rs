//! Each engine against the general sweep, also on points for which it would never be chosen; and saved passes.

use std::{
    fs,
    path::{Path, PathBuf},
    sync::{
        Arc,
        atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed},
    },
    time::Duration,
};

use dashu_int::UBig;
use proptest::{
    prelude::*,
    test_runner::{Config, RngSeed},
};

use super::{
    Sweep,
    compiled::{Compiled, width},
    driver::{Driver, Pass},
    program::Builder,
    residues,
    strips::Strips,
    vectors::Vectors,
    waves::Grain,
    workspace::Arena,
};
use crate::{
    count::{Engine, Question, Task, answer, offers, with_checkpoint},
    geometry::{Configuration, Flags, Selection, View},
    runtime::{
        ErrorKind, Options,
        checkpoint::{Lane, Unfinished},
        team,
    },
};

fn grid(rows: usize, cols: usize, flags: Flags) -> Selection {
    Selection::new(&Configuration::grid(rows, cols).unwrap(), flags)
}

fn full_triangulations() -> Flags {
    Flags::default().triangulations(true).full(true).all(true)
}

fn twelve_families() -> impl Iterator<Item = Flags> {
    (0..12).map(|i| {
        Flags::default().all(i & 1 == 1).full(i & 2 == 2).face_to_face(i / 4 == 1).triangulations(i / 4 == 2)
    })
}

/// Each engine that applies, with its name, as the planner would take them.
fn engines(task: Task<'_>) -> impl Iterator<Item = (&'static str, Engine)> {
    let mut planner = offers(task);
    std::iter::from_fn(move || {
        planner.next_within(f64::INFINITY).unwrap().map(|choice| (choice.engine, choice.work))
    })
}

fn sweep(task: Task, name: &str) -> Sweep {
    match engines(task).find(|engine| engine.0 == name) {
        Some((_, Engine::Sweep(sweep))) => sweep,
        _ => panic!("{name} does not apply"),
    }
}

fn general(selection: &Selection) -> Vec<UBig> {
    answer(Task { is_general_only: true, ..Task::new(selection, Question::Count, &Options::default()) })
        .unwrap()
}

fn strips(task: Task, view: View) -> Vec<UBig> {
    let strips = Strips::new(task.selection, view, task.budget, task.options).unwrap();
    let program =
        strips.compile(Builder::new(task.budget, false), task.question == Question::Row, task.options);
    Sweep { compiled: Compiled::Whole(program.unwrap().into()), has_loose_bound: true }
        .run(task, None)
        .unwrap()
}

fn all_paths_agree(selection: &Selection) {
    if selection.obstacle().is_some() {
        return;
    }
    let (options, name) =
        (Options::default(), format!("{:?} {}", selection.configuration, selection.describe()));
    let (task, expected) = (Task::new(selection, Question::Count, &options), general(selection));
    let mut seen = Vec::new();
    for (engine, work) in engines(task) {
        if engine != "pockets" || selection.configuration.inner_points() <= 8 {
            assert_eq!(work.run(task, None).unwrap(), expected, "{engine} of {name}");
        }
        seen.push(engine);
    }
    assert!(seen.contains(&"split sweep") || expected[0].is_zero(), "{name}");
    for view in View::each(&selection.configuration, selection.flags).step_by(3) {
        assert_eq!(strips(task, view), expected, "strips of {name}");
    }
}

#[test]
fn all_paths_agree_on_grids() {
    let options = Options::default().threads(3);
    for flags in twelve_families() {
        let sizes = if flags.all { [(3, 9), (5, 5), (4, 7)] } else { [(3, 14), (7, 7), (5, 9)] };
        for (rows, cols) in sizes {
            let selection = grid(rows, cols, flags);
            let (task, expected) = (Task::new(&selection, Question::Count, &options), general(&selection));
            assert_eq!(
                sweep(task, "split sweep").run(task, None).unwrap(),
                expected,
                "{rows}x{cols} {flags}"
            );
            if rows < cols {
                let view = View::with_few_columns(&selection.configuration, flags);
                let row = strips(Task { question: Question::Row, ..task }, view);
                let shorter = general(&grid(rows, cols - 2, flags));
                assert_eq!(
                    [&row[cols - 3], &row[cols - 1]],
                    [&shorter[0], &expected[0]],
                    "{rows}x{cols} {flags}"
                );
            }
        }
    }
}

#[test]
fn waves_give_the_count_of_the_program() {
    let options = Options::default().threads(3);
    for (rows, cols, all) in [(8, 8, true), (11, 11, false), (5, 25, true)] {
        let selection = grid(rows, cols, full_triangulations().all(all));
        let task = Task::new(&selection, Question::Count, &options);
        assert_eq!(sweep(task, "columns in waves").run(task, None), sweep(task, "columns").run(task, None));
    }
}

/// Each run is stopped after a few reports, and the next goes on with another number of threads.
#[test]
fn passes_of_each_form_resume_from_anywhere() {
    for (selection, question, name) in [
        (grid(9, 9, Flags::default()), Question::Count, "split sweep"),
        (grid(8, 8, full_triangulations()), Question::Count, "columns in waves"),
        (grid(4, 40, Flags::default()), Question::Row, "strips"),
        (grid(7, 7, Flags::default().full(true)), Question::ByCells, "sweep"),
    ] {
        let (folder, plain) = (tempfile::tempdir().unwrap(), Options::default());
        let task = Task::new(&selection, question, &plain);
        let sweep = sweep(task, name);
        let run = |number: usize| {
            let (stop, reports) = (Arc::new(AtomicBool::new(false)), AtomicUsize::new(0));
            let options = plain.clone().threads(1 + number % 3).checkpoint(folder.path(), Duration::MAX);
            let options = options.cancel_flag(stop.clone());
            let options = options
                .on_event(move |_| stop.store(reports.fetch_add(1, Relaxed) >= 2 + 8 * number, Relaxed));
            let task = Task { options: &options, ..task };
            with_checkpoint(task, [1, 1], |checkpoint| sweep.run(task, checkpoint))
        };
        let mut runs = (0..200).map(run).enumerate();
        let (stops, counts) = runs
            .find(|run| !run.1.as_ref().is_err_and(|error| error.kind() == ErrorKind::Cancelled))
            .unwrap();
        assert!(stops >= 2 && counts == answer(task), "{name}: {stops} {counts:?}");
    }
}

#[test]
fn every_instruction_set_and_width_gives_the_residues_of_the_count() {
    let options = Options::default();
    for flags in [Flags::default(), Flags::default().full(true)] {
        let selection = grid(6, 6, flags);
        let (task, count) = (Task::new(&selection, Question::Count, &options), general(&selection).remove(0));
        for sweep in ["sweep", "split sweep"].map(|name| sweep(task, name)) {
            let mut lanes = residues::primes().map(Lane::plain);
            let widths = sweep.compiled.widths(false).iter().rev().chain(&[1; 3]);
            let mut passes: Vec<Pass> = widths.map(|&width| lanes.by_ref().take(width).collect()).collect();
            passes.extend([vec![Lane::plain(1 << 63)], Pass::new()]);
            for vectors in Vectors::supported() {
                let mut driver = Driver::new(&sweep.compiled, task, None);
                driver.vectors = vectors;
                driver.run_as_given("testing", passes.clone()).unwrap();
                let found = driver.finished();
                assert!(
                    passes.concat().iter().all(|&lane| found.found(lane) == Some(&[&count % lane.modulus]))
                );
                assert!(f64::from_bits(found.estimate.unwrap()) >= 0.999 * count.to_f64().value());
            }
        }
    }
}

/// A kind of saved pass. Its fixture is a pass that is half done, with each number in its memory doubled.
struct Saved {
    folder: &'static str,
    selection: Selection,
    question: Question<'static>,
    engine: &'static str,
    /// The start of its fingerprint.
    form: String,
    /// What that doubling does to its result.
    factor: u64,
}

const SAVED_MODULUS: u64 = 1_000_003;

impl Saved {
    fn each() -> Vec<Self> {
        let saved = |folder, selection, question, engine, factor| Self {
            folder,
            selection,
            question,
            engine,
            form: String::new(),
            factor,
        };
        let (plain, lattice) = (Flags::default(), grid(5, 6, full_triangulations()));
        let waves = |folder, form: String| Self {
            form,
            ..saved(folder, lattice.clone(), Question::Count, "columns", 4)
        };
        vec![
            saved("folded", grid(4, 4, plain), Question::Count, "folded sweep", 4),
            saved("split", grid(4, 5, plain), Question::Count, "split sweep", 2),
            saved("strips", grid(3, 18, plain), Question::Count, "strips", 2),
            saved("row", grid(3, 18, plain), Question::Row, "strips", 2),
            saved("cells", grid(4, 5, plain), Question::ByCells, "sweep", 2),
            waves("columns", String::new()),
            waves("fine-waves", Grain { largest_call: 64, longest_step: 16, light: 8 }.name()),
        ]
    }

    fn path(&self) -> PathBuf {
        Path::new("tests/data/checkpoint-v1").join(self.folder)
    }

    fn pass(&self) -> Pass {
        match self.question {
            Question::ByCells => [2, 3].map(|weight| Lane { modulus: SAVED_MODULUS, weight }).into(),
            _ => vec![Lane::plain(SAVED_MODULUS)],
        }
    }

    fn compiled(&self, task: Task) -> Compiled {
        let compiled = sweep(task, self.engine).compiled;
        compiled.as_saved(&(self.form.clone() + &compiled.steps_fingerprint())).unwrap()
    }
}

/// The result is that of the doubled memory only if the pass goes on from it, and from the right place.
#[test]
fn each_kind_of_saved_pass_goes_on_from_its_memory() {
    for saved in Saved::each() {
        let (folder, plain) = (tempfile::tempdir().unwrap(), Options::default());
        for file in fs::read_dir(saved.path()).unwrap().map(Result::unwrap) {
            fs::copy(file.path(), folder.path().join(file.file_name())).unwrap();
        }
        let task = Task::new(&saved.selection, saved.question, &plain);
        let compiled = saved.compiled(task);
        let fresh = Driver::new(&compiled, task, None);
        fresh.run_as_given("testing", vec![saved.pass()]).unwrap();
        let options = plain.clone().checkpoint(folder.path(), Duration::MAX);
        let resumed = Task { options: &options, ..task };
        let _ = answer(resumed);
        let found =
            with_checkpoint(resumed, [1, 1], |checkpoint| Ok(checkpoint.unwrap().progress())).unwrap();
        for lane in saved.pass() {
            let expected =
                fresh.finished().found(lane).unwrap().last().unwrap() * saved.factor % SAVED_MODULUS;
            assert!(
                expected != 0 && found.found(lane).unwrap().last() == Some(&expected),
                "{}",
                saved.folder
            );
        }
    }
}

/// A fixture at this grain would take megabytes, since a smaller program is a single wave.
#[test]
fn a_fingerprint_without_a_grain_is_that_of_version_0_1() {
    let (selection, options) = (grid(5, 6, full_triangulations()), Options::default());
    let compiled = sweep(Task::new(&selection, Question::Count, &options), "columns").compiled;
    let saved = format!("waves-{}", compiled.steps_fingerprint());
    assert_eq!(compiled.as_saved(&saved).unwrap().fingerprint(), saved);
    assert_eq!(Grain::UNNAMED.name(), "waves-1048576-262144-8192-");
}

#[test]
#[ignore = "writes the fixture of each new kind of saved pass"]
fn write_missing_fixtures() {
    for saved in Saved::each().into_iter().filter(|saved| !saved.path().exists()) {
        let options = Options::default().checkpoint(saved.path(), Duration::MAX);
        let (task, pass, team) =
            (Task::new(&saved.selection, saved.question, &options), saved.pass(), team(1).unwrap());
        let compiled = saved.compiled(task);
        let bytes = compiled.lane_bytes(1) * width(&pass) as u64;
        let mut arena = Arena::new(bytes, 1).unwrap();
        let mut workspace = arena.workspaces(1, bytes as usize).remove(0);
        let mut running = compiled.start(&pass, Vectors::widest(), Some(&team), &mut workspace).unwrap();
        while running.done() < compiled.work() / 4 {
            assert!(running.advance(1).is_none(), "{}", saved.folder);
        }
        for number in bytemuck::cast_slice_mut::<u8, u32>(running.memory()) {
            *number = (2 * u64::from(*number) % SAVED_MODULUS) as u32;
        }
        let state = Unfinished::new(&pass, compiled.fingerprint(), running.done());
        with_checkpoint(task, [1, 1], |checkpoint| {
            checkpoint.unwrap().save_pass(&state, running.memory());
            Ok(())
        })
        .unwrap();
        fs::remove_file(saved.path().join("lock")).unwrap();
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
