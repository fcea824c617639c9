use std::{
    io::{BufRead, BufReader},
    process::{Command, Stdio},
};

use crate::*;

#[test]
fn a_list_passes_its_check() {
    let checked = run_with("check 3x3 - --json", &ok("list 3x3"));
    assert_eq!((checked.status, checked.out.lines().count()), (0, 528));
    assert_eq!(checked.out.matches(r#""face_to_face":true"#).count(), 280);
    for format in ["topcom", "polymake"] {
        assert_eq!(
            run_with("check 3x3 - --json", &ok(&format!("list 3x3 --format {format}"))).out,
            checked.out
        );
    }
}

#[test]
fn shards_and_limits_cut_the_list() {
    let shards: String =
        (1..=3).map(|shard| ok(&format!("list 3x3 --format topcom --shard {shard}/3"))).collect();
    assert_eq!(shards, ok("list 3x3 --format topcom"));
    assert_eq!(ok("list 2x2 --limit 1 --format topcom"), "T[0] := {{0,1,3},{0,2,3}};\n");
    fails("list 3x3 --shard 0/3", 2, "from I = 1");
}

/// Ranks, shards and seeds are published, so the order and the generator must stay as they are.
#[test]
fn the_order_and_the_seeds_are_fixed() {
    let fixed = [
        ok("list 2x3 --all"),
        ok("sample 4x5 -n 3 --seed 7 --threads 3"),
        ok("sample 4x3 --full --all -n 3 --seed 7"),
        ok("sample 8x8 --without-edge 9,19 -n 1 --seed 7"),
        ok(&format!(
            "sample {} --all -n 1 --seed 7",
            serde_json::json!(Vec::from_iter((0..40).map(|x| [x, x * x]).chain([[20, 500]])))
        )),
        ok("list 3x3 --triangulations --full --orbits"),
        ok("list 2x3x2 --limit 3"),
        ok("list 2x2x3 --triangulations"),
    ];
    assert_eq!(fixed.concat(), include_str!("../data/fixed-order.jsonl"));
}

#[test]
fn a_closed_pipe_ends_the_list_quietly() {
    let mut list = Command::new(env!("CARGO_BIN_EXE_bimonotone"));
    let mut list = list.args(["list", "6x6"]).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    assert!(BufReader::new(list.stdout.take().unwrap()).lines().next().unwrap().unwrap().starts_with("[["));
    let ended = list.wait_with_output().unwrap();
    assert!(ended.status.success() && ended.stderr.is_empty());
}

#[test]
fn check_has_status_1_only_for_a_fault_or_a_failed_flag() {
    let gap = run("check 2x2 [[0,1,2]]");
    assert!(gap.status == 1 && gap.out.contains("gap"));
    let junction = "check 3x3 [[0,2,6],[2,8,4],[4,8,6]]";
    assert!(ok(junction).contains("point 4 is a T-junction") && ok(junction).contains("falls"));
    for flag in ["--face-to-face", "--triangulations", "--full", "--bimonotone"] {
        assert_eq!(run(&format!("{junction} {flag}")).status, 1, "{flag}");
    }
    fails("check 2x2 [[0,1,", 2, "line 1");
    fails("check 2x2 -", 2, "no cells");
}

#[test]
fn empty_and_huge_families_are_not_sampled() {
    fails("sample [[0,0],[4,0],[3,2]]", 2, "empty");
    fails("sample 30x30", 3, "memory");
}

#[test]
fn pictures_are_written_in_each_format() {
    let folder = tempfile::tempdir().unwrap();
    let draw = |name: &str, cells: &str| {
        let path = folder.path().join(name);
        let status = run_with(&format!("draw 3x3 - --labels -o {}", path.display()), cells).status;
        (status, String::from_utf8_lossy(&std::fs::read(path).unwrap_or_default()).into_owned())
    };
    let cells = "[[0,2,6],[2,8,4],[4,8,6]]\n[[0,2,8,6]]\n";
    let (status, svg) = draw("a.svg", cells);
    assert_eq!((status, svg.matches("<text").count(), svg.matches("dasharray").count()), (0, 18, 2));
    assert!(
        draw("a.PNG", cells).1.contains("IHDR")
            && draw("a.tikz", cells).1.starts_with("\\begin{tikzpicture}")
    );
    assert_eq!(draw("a.svg", "[[0,1,3]]"), (2, svg));
    assert_eq!(draw("a.jpg", cells).0, 2);
}

#[test]
fn flips_lead_to_the_standard_triangulation() {
    let way = ok("flips 2x3 --from [[0,1,5],[0,4,3],[0,5,4],[1,2,5]]");
    assert_eq!(way.lines().collect::<Vec<_>>()[1..], ["[[0,1,4],[0,4,3],[1,2,5],[1,5,4]]"]);
    fails("flips 2x2 --from [[0,1,2],[1,3,2]]", 2, "bimonotone");
}

#[test]
fn flips_give_neighbours_and_walks_and_lists_give_gkz_vectors() {
    assert_eq!(ok("flips 2x2 --all --neighbours [[0,1,3],[0,3,2]]"), "[[0,1,2],[1,3,2]]\n");
    assert_eq!(ok("flips 2x2 --neighbours [[0,1,3],[0,3,2]] --regular"), "");
    assert_eq!(
        ok("flips 2x2 --all --walk 2 --every 0 --start [[0,1,2],[1,3,2]]"),
        "[[0,1,2],[1,3,2]]\n".repeat(2)
    );
    let walk = ok("flips 30x30 --walk 2 --seed 1");
    assert_eq!(run_with("check 30x30 - --triangulations --full --bimonotone", &walk).status, 0);
    fails("flips 2x2 --neighbours [[0,1,2],[1,3,2]]", 2, "--all");
    fails("flips 2x2 --regular", 2, "--walk");

    let mut vectors: Vec<String> =
        ok("list 2x2 --all --triangulations --format gkz").lines().map(Into::into).collect();
    vectors.sort();
    assert_eq!(vectors, [r#"["1","2","2","1"]"#, r#"["2","1","1","2"]"#]);
    fails("list 2x2 --format gkz", 2, "--triangulations");
    let curve = &json("tent 2x2 --heights [1,0,0,1] --json")["curve"];
    assert_eq!(curve["vertices"], serde_json::json!([["1", "-1"], ["-1", "1"]]));
}
