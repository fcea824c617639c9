use std::{
    fs,
    path::Path,
    process::{Child, Command, Stdio},
    thread::sleep,
    time::Duration,
};

use crate::*;

/// The first lines of each file, which say how far it is.
fn saved(folder: &Path) -> Vec<Vec<u8>> {
    let files = fs::read_dir(folder)
        .unwrap()
        .flatten()
        .filter(|file| file.path().extension().is_some_and(|end| end == "ckpt"));
    let mut heads: Vec<_> = files
        .filter_map(|file| fs::read(file.path()).ok())
        .map(|bytes| bytes[..bytes.len().min(400)].to_vec())
        .collect();
    heads.sort();
    heads
}

/// Starts the command, and waits until it has saved something new.
fn started(line: &str, folder: &Path) -> Child {
    let before = saved(folder);
    let mut child = Command::new(env!("CARGO_BIN_EXE_bimonotone"))
        .args(line.split(' '))
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    while saved(folder).len() < 2 || saved(folder) == before {
        assert!(child.try_wait().unwrap().is_none(), "the count ended before it could be stopped");
        sleep(Duration::from_millis(2));
    }
    child
}

#[test]
fn a_killed_count_resumes() {
    let folder = tempfile::tempdir().unwrap();
    let line = format!("count 9x9 --threads 1 --checkpoint {} --checkpoint-every", folder.path().display());
    for _ in 0..3 {
        let mut child = started(&format!("{line} 0"), folder.path());
        child.kill().unwrap();
        child.wait().unwrap();
    }
    #[cfg(unix)]
    {
        let mut child = started(&format!("{line} 0"), folder.path());
        Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
        assert_eq!(child.wait().unwrap().code(), Some(130));
    }
    let last = run(&format!("{line} 600"));
    assert!(last.err.contains("resuming"));
    assert_eq!(last.out, ok("count 9x9"));
    fails(&format!("count 4x4 --checkpoint {}", folder.path().display()), 2, "another job");
}

#[test]
fn residues_are_planned_computed_and_joined() {
    let residues: Vec<String> = ok("count 5x5 --moduli")
        .lines()
        .map(|modulus| ok(&format!("count 5x5 --modulus {modulus}")).trim().into())
        .collect();
    assert_eq!(ok(&format!("count 5x5 --join {}", residues.join(","))), "145094232655104\n");
    let backwards: Vec<&str> = residues.iter().rev().map(String::as_str).collect();
    fails(&format!("count 5x5 --join {}", backwards.join(",")), 1, "out of order");
    assert_eq!(json("count 3x4 --modulus 1000 --json")["residue"], "152");
    fails("count 5x5 --join 1", 2, "as many residues");
    fails("count 5x5 --modulus 1", 2, "from 2");
}

#[test]
fn a_verified_count_says_how() {
    let run = run("count 3x4 --verify");
    assert!(
        run.out == "34152\n" && run.err.contains("Algorithm 1") && run.err.contains("independence is high"),
        "{}",
        run.err
    );
}
