use std::{
    fs,
    path::Path,
    sync::{
        Arc, Mutex,
        atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed},
    },
    time::Duration,
};

use bimonotone::{Configuration, Count, ErrorKind, Event, Family, Method, Options};

use crate::support::*;

fn grid(rows: usize, cols: usize, words: &str) -> Family {
    Family::new(&Configuration::grid(rows, cols).unwrap(), flags(words))
}

/// Counts with a checkpoint, and cancels at the given report of progress. Also gives the number of reports.
fn count_until(
    family: &Family,
    folder: &Path,
    threads: usize,
    last_report: usize,
) -> (bimonotone::Result<Count>, usize) {
    let (stop, reports) = (Arc::new(AtomicBool::new(false)), Arc::new(AtomicUsize::new(0)));
    let (flag, seen) = (stop.clone(), reports.clone());
    let options =
        Options::default().threads(threads).checkpoint(folder, Duration::MAX).cancel_flag(stop).on_event(
            move |event| {
                if matches!(event, Event::Progress { stage, .. } if stage != "ranking")
                    && seen.fetch_add(1, Relaxed) + 1 >= last_report
                {
                    flag.store(true, Relaxed);
                }
            },
        );
    (family.clone().with_options(options).count(), reports.load(Relaxed))
}

fn contents(folder: &Path) -> Vec<(std::path::PathBuf, Vec<u8>)> {
    let mut files: Vec<_> = fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| !path.ends_with("lock"))
        .map(|path| (path.clone(), fs::read(path).unwrap()))
        .collect();
    files.sort();
    files
}

#[test]
fn a_count_that_is_stopped_again_and_again_gets_to_its_end() {
    let families = [
        grid(8, 9, ""),
        grid(8, 8, "--full"),
        grid(8, 8, "--triangulations --full --all"),
        grid(4, 4, "--triangulations --full --all --regular"),
        grid(4, 36, ""),
    ];
    for family in families {
        let folder = tempfile::tempdir().unwrap();
        // No run gets far, so only kept work can add up to the whole.
        let runs =
            (0..300).map(|run| (run, count_until(&family, folder.path(), 1 + run % 3, 2 + run / 3 * 6).0));
        let (stops, count) = runs
            .into_iter()
            .find(|(_, count)| count.as_ref().err().is_none_or(|error| error.kind() != ErrorKind::Cancelled))
            .unwrap();
        assert_eq!(count, family.count());
        assert!(stops >= 2 && contents(folder.path()).len() == 1, "{family:?}: {stops}");
        assert_eq!(count_until(&family, folder.path(), 1, 1), (family.count(), 0));
    }
}

#[test]
fn a_damaged_or_foreign_checkpoint_is_refused_and_left_alone() {
    let (family, folder) = (grid(8, 8, ""), tempfile::tempdir().unwrap());
    assert!(count_until(&family, folder.path(), 1, 1).0.is_err());
    let refused = |family: &Family, cause: &str| {
        let before = contents(folder.path());
        let error = count_until(family, folder.path(), 1, usize::MAX).0.unwrap_err();
        assert!(
            error.kind() == ErrorKind::Input
                && error.to_string().contains(cause)
                && error.to_string().contains(".ckpt"),
            "{error}"
        );
        assert!(before == contents(folder.path()));
    };
    refused(&grid(8, 8, "--full"), "another job");
    refused(&grid(4, 16, ""), "another job");
    let saving = family.clone().with_options(Options::default().checkpoint(folder.path(), Duration::MAX));
    assert!(saving.count_by(Method::Sweep).unwrap_err().to_string().contains("another job"));
    for (path, bytes) in contents(folder.path()) {
        let mut flipped = bytes.clone();
        flipped[bytes.len() / 2] ^= 1;
        for damaged in [&flipped[..], &bytes[..bytes.len() - 1], &[]] {
            fs::write(&path, damaged).unwrap();
            refused(&family, "damaged");
        }
        fs::write(&path, bytes).unwrap();
    }
}

#[test]
fn a_count_waits_for_the_lock_file_and_then_holds_it() {
    let folder = tempfile::tempdir().unwrap();
    let (path, waited) = (folder.path().to_owned(), Arc::new(AtomicBool::new(false)));
    let (other, seen) = (fs::File::create(path.join("lock")).unwrap(), waited.clone());
    other.lock().unwrap();
    let options = Options::default().checkpoint(&path, Duration::MAX).on_event(move |event| match event {
        Event::Note(text) => {
            assert!(text.contains("waiting") && contents(&path).is_empty(), "{text}");
            seen.store(true, Relaxed);
            other.unlock().unwrap();
        }
        _ => assert!(other.try_lock().is_err()),
    });
    assert_eq!(polygon(26, "--all").with_options(options).count().unwrap(), SCHROEDER_24);
    assert!(waited.load(Relaxed));
}

#[test]
fn a_folder_that_cannot_be_locked_is_used_with_a_note() {
    let (folder, notes) = (tempfile::tempdir().unwrap(), Arc::new(Mutex::new(String::new())));
    #[cfg(unix)]
    std::os::unix::fs::symlink("nowhere/lock", folder.path().join("lock")).unwrap();
    #[cfg(not(unix))]
    fs::create_dir(folder.path().join("lock")).unwrap();
    let seen = notes.clone();
    let options = Options::default().checkpoint(folder.path(), Duration::MAX).on_event(move |event| {
        if let Event::Note(text) = event {
            seen.lock().unwrap().push_str(text);
        }
    });
    assert_eq!(grid(3, 4, "").with_options(options).count().unwrap(), 34152);
    assert!(notes.lock().unwrap().contains("cannot lock"));
}

/// OEIS A001003(24), the subdivisions of a convex polygon with 26 corners.
const SCHROEDER_24: u64 = 7_760_733_824_437_545;

fn polygon(corners: i64, words: &str) -> Family {
    Family::new(&Configuration::new((0..corners).map(|x| [x, x * x])).unwrap(), flags(words))
}

#[test]
fn a_count_by_pockets_keeps_each_row() {
    let rim = (0..5).flat_map(|at| [[at, 0], [5, at], [5 - at, 5], [0, 5 - at]]);
    let square = Family::new(&Configuration::new(rim).unwrap(), flags(""));
    let by_sweep = square.count_by(Method::Sweep).unwrap();
    for (family, rows, expected) in [(polygon(26, "--all"), 25, SCHROEDER_24.into()), (square, 19, by_sweep)]
    {
        let folder = tempfile::tempdir().unwrap();
        // Each run is stopped after one row.
        for _ in 0..rows {
            let error = count_until(&family, folder.path(), 1, 1).0.unwrap_err();
            assert!(error.kind() == ErrorKind::Cancelled && error.to_string().contains("resumes"), "{error}");
        }
        for _ in 0..2 {
            assert_eq!(count_until(&family, folder.path(), 1, 1), (Ok(expected.clone()), 0));
            assert_eq!(contents(folder.path()).len(), 1);
        }
    }
}

#[test]
fn checkpoints_of_chords_resume_unless_damaged() {
    let (family, folder) = (polygon(26, "--all"), fixture("chords"));
    let path = folder.path().join("chords.ckpt");
    let bytes = fs::read(&path).unwrap();
    fs::write(&path, &bytes[..bytes.len() - 1]).unwrap();
    assert!(
        count_until(&family, folder.path(), 1, usize::MAX).0.unwrap_err().to_string().contains("damaged")
    );
    fs::write(&path, bytes).unwrap();
    assert_eq!(count_until(&family, folder.path(), 1, usize::MAX), (Ok(SCHROEDER_24.into()), 1));
}

#[test]
fn a_count_that_saved_nothing_promises_nothing() {
    for family in [polygon(26, "--all"), grid(2, 500, ""), grid(8, 8, ""), grid(4, 4, "--regular")] {
        let folder = tempfile::tempdir().unwrap();
        let options = Options::default().checkpoint(folder.path(), Duration::ZERO).on_event(|event| {
            assert!(!matches!(event, Event::Note(text) if text.contains("resum")));
        });
        for stopped in
            [options.clone().cancel_flag(Arc::new(true.into())), options.time_limit(Duration::ZERO)]
        {
            let error = family.clone().with_options(stopped).count().unwrap_err();
            assert!(!error.to_string().contains("resum"), "{family:?}: {error}");
        }
    }
}

fn fixture(name: &str) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (path, bytes) in contents(&Path::new("tests/data/checkpoint-v1").join(name)) {
        fs::write(folder.path().join(path.file_name().unwrap()), bytes).unwrap();
    }
    folder
}

/// The first holds a half-done pass of a program that is no longer chosen, and the next two a half-done table.
#[test]
fn checkpoints_of_version_1_resume() {
    let parabola = Configuration::new((0..23).map(|x| [x, x * x]).chain([[11, 122]])).unwrap();
    let rim = Configuration::new((0..8).flat_map(|at| [[at, 0], [8, at], [8 - at, 8], [0, 8 - at]])).unwrap();
    for (name, family, stage, whole) in [
        ("sweep", Family::new(&parabola, flags("--all")), "resuming", usize::MAX),
        ("rim", Family::new(&rim, flags("--all")), "counting", 31),
        ("pockets", Family::new(&parabola, flags("--all")), "counting", 22),
        ("regular", grid(4, 4, "--triangulations --full --all --regular"), "testing regularity", 12),
    ] {
        let (folder, reports) = (fixture(name), Arc::new(AtomicUsize::new(0)));
        let seen = reports.clone();
        let options = Options::default().checkpoint(folder.path(), Duration::MAX).on_event(move |event| {
            seen.fetch_add(
                usize::from(matches!(event, Event::Progress { stage: now, .. } if now == stage)),
                Relaxed,
            );
        });
        assert_eq!(family.clone().with_options(options).count(), family.count(), "{name}");
        assert!(
            (1..whole).contains(&reports.load(Relaxed)) && contents(folder.path()).len() == 1,
            "{name}: {reports:?}"
        );
    }
}

#[test]
fn a_checkpoint_that_cannot_be_written_does_not_end_the_count() {
    let (family, folder) = (grid(8, 8, ""), tempfile::tempdir().unwrap());
    let (notes, path) = (Arc::new(Mutex::new(String::new())), folder.path().join("saved"));
    let (seen, doomed) = (notes.clone(), path.clone());
    let options =
        Options::default().threads(1).checkpoint(path, Duration::ZERO).on_event(move |event| match event {
            Event::Note(text) => seen.lock().unwrap().push_str(text),
            _ => drop(fs::remove_dir_all(&doomed)),
        });
    assert_eq!(family.clone().with_options(options).count(), family.count());
    assert!(notes.lock().unwrap().contains("cannot write"));
}

#[test]
fn residues_are_those_of_the_count() {
    for family in [
        grid(6, 6, ""),
        grid(5, 6, "--full"),
        grid(6, 7, "--triangulations --full --all"),
        grid(2, 50, ""),
        grid(2, 20, "--triangulations"),
        grid(3, 4, "--regular"),
    ] {
        let digits = family.count().unwrap().to_string();
        for modulus in [2, 1000, (1 << 31) - 1, 1 << 31, (1 << 61) - 1, 1 << 63] {
            let expected = digits
                .bytes()
                .fold(0, |rest, digit| (rest * 10 + u128::from(digit - b'0')) % u128::from(modulus));
            assert_eq!(u128::from(family.residue(modulus).unwrap()), expected);
        }
        let mut residues: Vec<_> = family
            .moduli()
            .unwrap()
            .into_iter()
            .map(|modulus| (modulus, family.residue(modulus).unwrap()))
            .collect();
        assert_eq!(family.join_residues(&residues), family.count());
        assert_eq!(family.join_residues(&residues[2..]).unwrap_err().kind(), ErrorKind::Input);
        for at in 0..residues.len() {
            let mut wrong = residues.clone();
            wrong[at].1 = (wrong[at].1 + 1) % wrong[at].0;
            assert_eq!(family.join_residues(&wrong).unwrap_err().kind(), ErrorKind::Mismatch);
        }
        residues.push((1_000_000_007, (family.residue(1_000_000_007).unwrap() + 1) % 1_000_000_007));
        assert_eq!(family.join_residues(&residues).unwrap_err().kind(), ErrorKind::Mismatch);
    }
}

#[test]
fn each_second_route_confirms_the_right_count_and_no_other() {
    let nested = configuration(&[[4, 0], [0, 4], [0, 0], [2, 1], [1, 2], [1, 1]]);
    let folder = tempfile::tempdir().unwrap();
    let short = |family: Family| family.with_options(Options::default().memory(12 << 20));
    for (family, route) in [
        (
            grid(3, 4, "").with_options(Options::default().checkpoint(folder.path(), Duration::MAX)),
            "Algorithm 1",
        ),
        (grid(4, 4, "--triangulations --full"), "Algorithm 2"),
        (grid(2, 90, "--all"), "Lemmas"),
        (grid(5, 5, "--full"), "sparse"),
        (short(grid(8, 8, "")), "without folding"),
        (short(grid(6, 6, "--face-to-face --all")), "the split sweep"),
        (short(grid(7, 8, "--face-to-face")), "the general sweep"),
        (grid(6, 6, "--face-to-face --all").with_options(Options::default().memory(9 << 20)), "one edge"),
        (Family::new(&nested, flags("--regular --all")), "certificate"),
        (Family::new(&nested, flags("")), "falling"),
    ] {
        let mut count = family.count().unwrap();
        let verification = family.verify(&count, Method::Auto).unwrap();
        assert!(verification.route.contains(route), "{verification:?}");
        count += &1.into();
        assert_eq!(family.verify(&count, Method::Auto).unwrap_err().kind(), ErrorKind::Mismatch);
    }
}
