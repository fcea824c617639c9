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
    let last = run(&format!("{line} 600"));
    assert!(last.err.contains("resuming"));
    assert_eq!(last.out, ok("count 9x9"));
    fails(&format!("count 4x4 --checkpoint {}", folder.path().display()), 2, "another job");
}

/// The program, started by a shell that first runs `setup`.
#[cfg(unix)]
fn after(setup: &str, line: &str) -> Command {
    let mut command = Command::new("sh");
    command.args(["-c", &format!(r#"{setup}; exec "$0" "$@""#), env!("CARGO_BIN_EXE_bimonotone")]);
    command.args(line.split(' ')).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

/// Sends a signal to a count of `folder` that is under way, and gives its status and what it printed.
#[cfg(unix)]
fn signalled(mut command: Command, folder: &Path, signal: &str) -> (Option<i32>, String) {
    let child = command.spawn().unwrap();
    while !folder.join("progress.ckpt").exists() {
        sleep(Duration::from_millis(1));
    }
    Command::new("sh").args(["-c", &format!("kill -{signal} {}", child.id())]).status().unwrap();
    let output = child.wait_with_output().unwrap();
    (output.status.code(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
}

#[test]
#[cfg(unix)]
fn each_signal_stops_a_count_in_good_order() {
    for signal in ["INT", "TERM", "HUP", "USR1", "USR2", "XCPU"] {
        // The tests themselves may run under `nohup`.
        if Command::new("sh")
            .args(["-c", &format!("ulimit -c 0; kill -{signal} $$")])
            .status()
            .unwrap()
            .success()
        {
            continue;
        }
        let folder = tempfile::tempdir().unwrap();
        // This takes minutes.
        let line = format!("count 4x4 --all --regular --threads 1 --checkpoint {}", folder.path().display());
        let (status, said) = signalled(after(":", &line), folder.path(), signal);
        assert_eq!(status, Some(130), "{signal}: {said}");
        let progress = String::from_utf8_lossy(&saved(folder.path())[0]).into_owned();
        assert_eq!(said.contains("resumes"), progress.contains("classes"), "{said}");
    }
}

#[test]
#[cfg(unix)]
fn a_hangup_is_ignored_under_nohup() {
    let folder = tempfile::tempdir().unwrap();
    let line = format!("count 9x9 --threads 1 --checkpoint {}", folder.path().display());
    assert_eq!(signalled(after("trap '' HUP", &line), folder.path(), "HUP"), (Some(0), ok("count 9x9")));
}

#[test]
#[cfg(unix)]
fn a_file_size_limit_costs_neither_the_count_nor_a_file() {
    let folder = tempfile::tempdir().unwrap();
    let limited = |line: &str| after("ulimit -f 4", line).current_dir(folder.path()).output().unwrap();
    let count = limited("count 8x8 --threads 1 --checkpoint . --checkpoint-every 0");
    assert_eq!(count.stdout, b"1664910422595146931272842269398653883530115180480\n");
    assert!(count.status.success() && String::from_utf8(count.stderr).unwrap().contains("ulimit -f"));

    fs::write(folder.path().join("grid.svg"), "old").unwrap();
    assert_eq!(limited("draw 30x30 -o grid.svg").status.code(), Some(2));
    assert_eq!(fs::read(folder.path().join("grid.svg")).unwrap(), b"old");
    let mut left: Vec<_> =
        fs::read_dir(folder.path()).unwrap().map(|file| file.unwrap().file_name()).collect();
    left.sort();
    assert_eq!(left, ["grid.svg", "lock", "progress.ckpt"]);
}

#[test]
#[cfg(target_os = "linux")]
fn the_limit_on_resident_memory_bounds_the_budget() {
    let refusal = after("ulimit -m 102400", "count 12x12 --time-limit 60").output().unwrap();
    let said = String::from_utf8(refusal.stderr).unwrap();
    let budget =
        said.split_once("the budget is ").and_then(|(_, rest)| rest.split_once(" MiB")?.0.parse().ok());
    assert!(budget.is_some_and(|budget: f64| (50.0..85.0).contains(&budget)), "{said}");
}

#[test]
#[cfg(target_os = "linux")]
fn a_small_file_that_unpacks_past_the_limit_is_refused_in_little_memory() {
    let folder = tempfile::tempdir().unwrap();
    let setup = "head -c 300000000 /dev/zero | gzip -1 > zeros.gz; ulimit -v 200000";
    let refusal = after(setup, "count zeros.gz").current_dir(folder.path()).output().unwrap();
    assert_eq!(refusal.status.code(), Some(3), "{refusal:?}");
    assert!(String::from_utf8(refusal.stderr).unwrap().contains("256 MiB"));
}

#[test]
fn each_unit_of_memory_is_a_power_of_1024() {
    for size in ["2M", "2MB", "2MiB", "2048k", "2097152"] {
        fails(&format!("count 12x12 --memory {size}"), 3, "the budget is 2.0 MiB");
    }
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
