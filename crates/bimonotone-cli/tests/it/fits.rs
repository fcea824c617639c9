use crate::*;

const CARS: &str = "../../docs/cars.csv";

#[test]
fn a_fit_is_saved_checked_and_used() {
    let folder = tempfile::tempdir().unwrap();
    let [saved, picture, tent] =
        ["fit.json", "fit.svg", "tent.png"].map(|name| folder.path().join(name).display().to_string());
    let fit = json(&format!("fit {CARS} --json -o {saved} -o {picture} --tent {tent}"));
    assert_eq!((&fit["model"], &fit["converged"]), (&"mtp2".into(), &true.into()));
    assert!(std::fs::read_to_string(&picture).unwrap().contains(">speed<") && std::fs::exists(tent).unwrap());
    assert_eq!(json(&format!("check {saved} {saved} --json"))["bimonotone"], true);
    assert!(ok(&format!("density evaluate {saved} [[15,40],[0,0]]")).ends_with("\n0.0,0.0,0.0,-inf\n"));
    let sample = format!("density sample {saved} -n 5 --seed 1");
    assert_eq!((ok(&sample).lines().count(), ok(&sample)), (6, ok(&sample)));
    assert_eq!(ok(&format!("density marginal {saved} --axis y --steps 4 --json")).lines().count(), 5);
    let marginal = format!("density marginal {saved} --axis");
    assert_eq!(ok(&format!("{marginal} dist")), ok(&format!("{marginal} y")));
    fails(&format!("{marginal} z"), 2, r#"x, y, "speed" or "dist""#);
    fails(&format!("density sample {CARS}"), 2, "not a saved fit");
}

#[test]
fn a_saved_fit_gives_probabilities_in_the_datas_own_directions() {
    // The uniform density on [0, 2] × [0, 4].
    let fit = ok("fit [[0,0],[2,0],[0,4],[2,4]] --flip y --json");
    let table = |command: &str| {
        let out = run_with(&format!("density {command}"), &fit).out;
        let short = |field: &str| field.parse().map_or(field.into(), |value: f64| format!("{value:.4}"));
        out.lines()
            .map(|line| line.split(',').map(short).collect::<Vec<_>>().join(","))
            .collect::<Vec<_>>()
            .join(" ")
    };
    assert_eq!(table("cdf - [[1,1]]"), "x,y,cdf 1.0000,1.0000,0.1250");
    assert_eq!(
        table("quantiles - --at 1,3 --levels 0.1"),
        "x,level,y 1.0000,0.1000,0.4000 3.0000,0.1000,NaN"
    );
    assert_eq!(table("quantiles - --given y --at 1 --levels 0.1"), "y,level,x 1.0000,0.1000,0.2000");
    assert_eq!(table("quantiles - --marginal y --levels 0.1"), "level,y 0.1000,0.4000");
    assert_eq!(table("marginal - --axis y --at 3 --cdf"), "y,cdf 3.0000,0.7500");
    assert!(
        run_with("density region - --mass 1", &fit)
            .out
            .ends_with("[[0.0,0.0],[2.0,0.0],[2.0,4.0],[0.0,4.0]]}\n")
    );
    // The kernel's variance is 4/3 − 1/3 = 1, so this is the mass of a normal density within one deviation, over 2.
    assert_eq!(table("marginal - --at 1 --smooth"), "x,density 1.0000,0.3413");
    for command in ["region - --mass 90", "quantiles - --levels 50", "draw - -o none.pdf --xlim 2,1"] {
        assert_eq!(run_with(&format!("density {command}"), &fit).status, 2);
    }
}

#[test]
fn both_models_stand_side_by_side() {
    let gap = json(&format!("fit {CARS} --model both --json"))["likelihood_gap"].as_f64().unwrap();
    assert!((gap - 0.0048081).abs() < 2e-5, "{gap}");
}

#[test]
fn negative_dependence_is_pointed_out() {
    let falling = "fit [[0,9],[1,7],[2,8],[3,3],[4,4],[5,0]]";
    assert!(run(falling).err.contains("--flip y"));
    assert_eq!(run(&format!("{falling} --flip y")).err, "");
}

#[test]
fn weights_gaps_and_limits() {
    let data = "a,b,w\n0,0,1\n2,0,1\nNA,5,1\n9,9,0\n2,1,1\n";
    let fit = run_with("fit - --weights w --skip-missing --model log-concave", data);
    assert!(fit.err.contains("dropped 1 row") && fit.out.contains("0.000000"), "{}{}", fit.err, fit.out);
    assert!(run_with("fit - --weights w", data).err.contains("line 4, column 1"));
    let early = run(&format!("fit {CARS} --time-limit 0 --json"));
    assert!(
        early.status == 3
            && early.out.contains(r#""converged":false"#)
            && early.err.contains("stopped early")
    );
    assert!(run_with("density cdf - [[15,40]]", &early.out).err.contains("stopped early"));
    assert!(!run(&format!("fit {CARS} --time-limit 0 --model both")).out.contains("costs"));
}

#[test]
fn smoothing_says_when_it_takes_the_correlation_away() {
    let smooth = |model: &str| {
        let fit = ok(&format!("fit [[0,0],[1,2],[2,1],[3,4],[4,3],[20,20]] --model {model} --json"));
        run_with("density evaluate - [[1,1]] --smooth", &fit).err
    };
    assert!(smooth("mtp2").contains("takes the correlation") && smooth("log-concave").is_empty());
}

#[test]
fn a_flipped_fit_is_a_density_of_the_data_as_given() {
    let (falling, mirrored) =
        ("[[0,9],[1,7],[2,8],[3,3],[4,4],[5,0]]", "[[0,-9],[1,-7],[2,-8],[3,-3],[4,-4],[5,0]]");
    let [flipped, plain] =
        [format!("fit {falling} --flip y --json"), format!("fit {mirrored} --json")].map(|fit| ok(&fit));
    let [saved, other] =
        [&flipped, &plain].map(|fit| serde_json::from_str::<serde_json::Value>(fit).unwrap());
    assert_eq!((&saved["points"], &saved["cells"]), (&other["points"], &other["cells"]));
    assert!(
        (saved["mean"][1].as_f64().unwrap() - 31.0 / 6.0).abs() < 1e-6
            && saved["covariance"][0][1].as_f64().unwrap() < 0.0
    );
    let last = |command: &str, fit: &str| {
        run_with(command, fit).out.trim().rsplit(',').next().unwrap().parse::<f64>().unwrap()
    };
    for (own, mirror) in [
        ("evaluate - [[2,6]]", "evaluate - [[2,-6]]"),
        ("marginal - --axis y --at 6", "marginal - --axis y --at [-6]"),
    ] {
        let value = last(&format!("density {own}"), &flipped);
        assert!(
            value.is_finite()
                && value != 0.0
                && (value - last(&format!("density {mirror}"), &plain)).abs() < 1e-12
        );
    }
    assert!(last("density sample - --seed 1", &flipped) > 0.0);
}

#[test]
fn a_saved_fit_finds_its_columns() {
    let folder = tempfile::tempdir().unwrap();
    let saved = folder.path().join("fit.json").display().to_string();
    ok(&format!("fit {CARS} -o {saved}"));
    let found = run_with(&format!("density evaluate {saved} -"), "id,dist,speed\n7,40,15\n");
    assert_eq!(found.out, ok(&format!("density evaluate {saved} [[15,40]]")));
}

#[test]
fn a_dropped_row_takes_its_weight_along() {
    let fit = |data: &str, weights: &str| {
        run_with(&format!("fit - --skip-missing --json --weights {weights}"), data)
    };
    let (gappy, whole) = ("0,0\nNA,5\n2,0\n2,1\n", "0,0\n2,0\n2,1\n");
    assert_eq!((fit(gappy, "[1,9,2,3]").status, fit(gappy, "[1,9,2,3]").out), (0, fit(whole, "[1,2,3]").out));
    assert!(fit(gappy, "[1,2,3]").err.contains("3 weights for 4 rows"));
    assert!(fit(whole, "[0,0,0]").err.contains("every weight is 0"));
}

#[test]
fn settings_and_outputs_that_make_no_sense_are_refused_first() {
    fails("count 2x3 --columns 2,1", 2, "do not apply");
    fails(&format!("fit {CARS} --sheet 2"), 2, "no workbook");
    fails(&format!("fit {CARS} --columns speed,1"), 2, "twice");
    fails(&format!("fit {CARS} -o nowhere/fit.json"), 2, "folder does not exist");
    fails(&format!("fit {CARS} -o same.svg --tent same.svg"), 2, "named twice");
    let folder = tempfile::tempdir().unwrap();
    let points = folder.path().join("points.svg");
    std::fs::write(&points, "0 0\n1 0\n1 1\n").unwrap();
    fails(&format!("draw {0} -o {0}", points.display()), 2, "overwrite the input");
}

#[test]
fn a_note_tells_what_x_and_y_stand_for_if_the_names_are_the_other_way_round() {
    let said = |columns: &str| {
        let fit =
            crate::run_with(&format!("fit - --json --columns {columns}"), "x,y\n0,0\n3,1\n1,2\n4,4\n").out;
        crate::run_with("density quantiles - --given x --at 1", &fit).err
    };
    assert!(said("y,x").contains(r#"x is "y" and y is "x""#) && said("x,y").is_empty());
}

#[test]
fn one_variable_logarithms_and_mixtures_answer_in_their_own_columns() {
    let ask = |line: &str, fit: &str| {
        let run = run_with(&format!("density {line}"), fit);
        assert_eq!(run.status, 0, "{line}: {}", run.err);
        run.out
    };
    let flat = ok("fit [0,4] --json");
    assert!(flat.contains(r#""knots":[0.0,4.0]"#));
    assert!(ask("evaluate - [1.5,5]", &flat).ends_with("\n5.0,0.0,-inf\n"));
    assert!(ask("cdf - [4]", &flat).starts_with("x,cdf\n4.0,"));
    assert_eq!(ask("quantiles - --levels 0,1", &flat), "level,x\n0.0,0.0\n1.0,4.0\n");
    assert!(ask("region - --mass 1", &flat).contains(r#""intervals":[[0.0,4.0]]"#));
    assert_eq!(ask("sample - -n 3 --smooth", &flat).lines().count(), 4);

    let mixture = include_str!("../../../bimonotone/tests/data/fit-v2-mixture.json");
    assert_eq!(
        ask("classify - [[2,55],[9,9]]", mixture),
        "x,y,component,p0,p1\n2.0,55.0,0,1.0,0.0\n9.0,9.0,NaN,NaN,NaN\n"
    );
    assert!(ask("classify - [[9,90]] --smooth --json", mixture).contains(r#""component":1,"#));
    assert!(ask("region -", mixture).contains(r#""polygons":[[["#));

    fails("fit [[1,2],[3,0],[2,5]] --log y", 2, "no logarithm");
    fails("fit [0,4] --model both", 2, "the same");
    fails("fit [0,4] --components 0", 2, "--components");
    fails("test [0,1,2,4]", 2, "--null log-concave");
    fails("count [[0,0],[1,0],[0,1]] --columns 1", 2, "two coordinates");
    assert!(
        json("test ../../docs/faithful.csv --null log-concave --seed 1 --json")["p_value"].as_f64()
            < Some(1e-6)
    );
}
