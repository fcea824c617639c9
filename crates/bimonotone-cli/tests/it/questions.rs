use serde_json::json;

use crate::*;

#[test]
fn each_command_keeps_to_conditions_on_edges() {
    let [with, without] = ["--with-edge", "--without-edge"].map(|flag| ok(&format!("list 3x3 {flag} 0,8")));
    assert_eq!([with.lines().count(), without.lines().count()], [256, 272]);
    assert_eq!(ok("count 3x3 --without-edge 8,0"), "272\n");
    assert!(
        ok("sample 3x3 --with-edge 0,8 -n 20 --seed 1")
            .lines()
            .all(|sample| with.lines().any(|line| line == sample))
    );
    assert_eq!([&with, &without].map(|list| run_with("check 3x3 - --with-edge 0,8", list).status), [0, 1]);
    let crossed = run("count 2x2 --all --with-edge 0,3 --with-edge 1,2");
    assert!(crossed.out == "0\n" && crossed.err.contains("cross"), "{}", crossed.err);
    fails("count 3x3 --with-edge 0,9", 2, "9");
    fails("count 3x3 --with-edge 0", 2, "I,J");
}

#[test]
fn counts_come_by_cells_and_by_orbits() {
    assert_eq!(ok("count 3x3 --by cells"), "1\t1\n2\t9\n3\t41\n4\t108\n5\t164\n6\t138\n7\t58\n8\t9\n");
    let report = json("count 2x2 --all --by cells --orbits --json");
    assert_eq!((&report["count"], &report["symmetries"]), (&json!("2"), &json!(8)));
    assert_eq!(report["by_cells"], json!([{ "cells": 1, "count": "1" }, { "cells": 2, "count": "1" }]));
    let orbits = run("count 3x3 --orbits");
    assert!(orbits.out == "155\n" && orbits.err.contains('4'), "{}", orbits.err);
    assert_eq!(ok("list 3x3 --orbits").lines().count(), 155);
}

#[test]
fn check_gives_the_gkz_vector_and_the_cone() {
    let report = json("check 2x2 [[0,1,3],[0,3,2]] --cone --json");
    assert!(run("check 3x3 [[0,2,6],[2,8,4],[4,8,6]] --cone").err.contains("no cone"));
    assert_eq!(report["gkz"], json!(["2", "1", "1", "2"]));
    assert_eq!(report["cone"], json!({ "inequalities": [["1", "-1", "-1", "1"]], "equations": [] }));
    assert_eq!(
        json("check 2x2 [[0,1,3],[0,3,2]] --cone --lower --json")["cone"]["inequalities"],
        json!([["-1", "1", "1", "-1"]])
    );
}

#[test]
fn boxes_are_counted_compared_and_listed() {
    assert_eq!(ok("count 2x2x2 --face-to-face --verify"), "22\n");
    assert_eq!(
        ok("list 2x2x2 --triangulations"),
        "[[0,1,3,7],[0,1,5,7],[0,2,3,7],[0,2,6,7],[0,4,5,7],[0,4,6,7]]\n"
    );
    let first = &json("compare 2x2x2 --json")["families"][0];
    assert_eq!((&first["bimonotone"], &first["all"]), (&json!("40"), &json!("1009")));
    fails("count 5x5x5", 3, "out of reach");
    for line in [
        "sample 2x2x2",
        "flips 2x2x2",
        "count 2x2x2 --orbits",
        "count 2x2x2 --with-edge 0,7",
        "list 2x2x2 --shard 1/2",
        "check 2x2x2 [[0,1,2]]",
    ] {
        fails(line, 2, "plan");
    }
}

#[test]
fn notes_tell_where_the_peers_differ() {
    let points = "[[0,0],[2,0],[0,2],[1,0]]";
    assert!(crate::run(&format!("check {points} {{{{0,1,2,3}}}} --cone")).err.contains("secondary_cone"));
    assert_eq!(crate::run(&format!("check {points} {{{{0,1,2}}}} --cone")).err, "");
    assert!(crate::run("count [[0,0],[2,0],[2,2],[2,0]]").err.contains("TOPCOM"));
}
