use serde_json::json;

use crate::*;

#[test]
fn heights_come_from_a_list_a_stream_or_a_column() {
    let (rising, falling) = ("[[0,1,3],[0,3,2]]\n", "[[0,1,2],[1,3,2]]\n");
    assert_eq!(ok("tent 2x2 --heights [1,0,0,1]"), rising);
    assert_eq!(run_with("tent 2x2 --heights - --lower", "1\n0\n0\n1\n").out, falling);
    assert_eq!(run_with("tent - --heights z", "z,x,y\n1,0,0\n0,1,0\n0,0,1\n-5,1,1\n1,1,1\n").out, rising);
    let mut report = json("tent 2x2 --heights [0,1,1,0] --json");
    assert!(report.as_object_mut().unwrap().remove("curve").is_some());
    assert_eq!(
        report,
        json!({ "cells": [[0, 1, 2], [1, 3, 2]], "bimonotone": false, "supermodular": false, "violation": [1, 2] })
    );
    fails("tent 2x2 --heights [1,2,3]", 2, "3 heights for 4 points");
    fails("tent 2x2 --heights no-such-file", 2, "no-such-file");
}

#[test]
fn check_gives_certificates() {
    let heights = json("check 2x2 [[0,1,2],[1,3,2]] --regular --json")["heights"].to_string();
    assert_eq!(ok(&format!("tent 2x2 --heights {heights}")), "[[0,1,2],[1,3,2]]\n");
    let twisted = "check [[4,0],[0,4],[0,0],[2,1],[1,2],[1,1]] [[0,1,3],[1,4,3],[1,2,4],[2,5,4],[2,0,5],[0,3,5],[3,4,5]]";
    let report = json(&format!("{twisted} --json"));
    assert_eq!((&report["regular"], report["farkas"].as_array().unwrap().len()), (&json!(false), 3));
    assert_eq!(run(&format!("{twisted} --regular")).status, 1);
}

#[test]
fn regular_goes_with_every_count() {
    let shard = |index| {
        ok(&format!("count 4x4 --triangulations --full --all --regular --shard {index}/2"))
            .trim()
            .parse::<u64>()
            .unwrap()
    };
    assert_eq!(shard(1) + shard(2), 46452);
    assert_eq!(ok("table --rows 3 --cols 3..4 --regular --format b-file"), "3 280\n4 11504\n");
    assert_eq!(json("compare 3x3 --regular --json")["families"][0]["all"], "1312");
    fails("count 3x3 --regular --method edge-subsets", 2, "--regular");
}
