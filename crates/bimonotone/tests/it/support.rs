use std::sync::{Arc, Mutex};

use bimonotone::{Configuration, Count, Event, Family, Flags, Number, Options, Setting, SettingValue};
use proptest::{
    prelude::*,
    test_runner::{Config, RngSeed},
};

use crate::brute_force::P;

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(2007_00877), failure_persistence: None, ..Config::default() }
}

pub fn twelve_families() -> impl Iterator<Item = Flags> {
    (0..12).map(|i| {
        Flags::default().all(i & 1 == 1).full(i & 2 == 2).face_to_face(i / 4 == 1).triangulations(i / 4 == 2)
    })
}

pub fn flags(words: &str) -> Flags {
    let has = |word| words.split(' ').any(|given| given == word);
    let flags = Flags::default().all(has("--all")).full(has("--full")).regular(has("--regular"));
    flags.face_to_face(has("--face-to-face")).triangulations(has("--triangulations"))
}

pub fn configuration(points: &[P]) -> Configuration {
    Configuration::new(points.iter().copied()).unwrap()
}

pub fn count(configuration: &Configuration, flags: Flags) -> Count {
    Family::new(configuration, flags).count().unwrap()
}

/// A setting as the program words it.
fn flag(setting: &Setting) -> String {
    let value = match &setting.value {
        SettingValue::Number(number) => format!(" {number}"),
        SettingValue::Word(word) => format!(" {word}"),
        _ => String::new(),
    };
    format!("--{}{value}", setting.name.replace('_', "-"))
}

pub fn in_flags(error: &bimonotone::Error) -> String {
    error.message().worded(flag)
}

/// The notes that a job sends to the options that it is given.
pub fn notes_of<T>(job: impl FnOnce(Options) -> T) -> Vec<String> {
    let notes = Arc::new(Mutex::new(Vec::new()));
    let seen = notes.clone();
    job(Options::default().wording(flag).on_event(move |event| {
        if let Event::Note(note) = event {
            seen.lock().unwrap().push(note.to_owned());
        }
    }));
    notes.lock().unwrap().clone()
}

pub fn number(text: &str) -> Number {
    text.parse().unwrap()
}

/// Points in a small box, so that many are collinear, vertical or repeated. Most sets get the box's lowest and
/// highest corner, without which few have a bimonotone subdivision.
pub fn crowded_points(most: usize) -> impl Strategy<Value = Vec<P>> {
    let in_box = move |(width, height): (i64, i64)| {
        (prop::collection::vec([0..=width, 0..=height], 3..=most), 0..3).prop_map(
            move |(mut points, pointed)| {
                if pointed > 0 {
                    (points[1], points[2]) = ([0, 0], [width, height]);
                }
                points
            },
        )
    };
    let spans_area = |points: &Vec<P>| Configuration::new(points.iter().copied()).is_ok();
    (1..=6i64, 1..=6i64).prop_flat_map(in_box).prop_filter("collinear", spans_area)
}
