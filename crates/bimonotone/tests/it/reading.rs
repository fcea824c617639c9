use std::io::Cursor;

use bimonotone::{CellsReader, Configuration, Decimal, ErrorKind, Homogeneous, Point, Reader};
use proptest::prelude::*;

use crate::support::*;

const EXPECTED: [[&str; 2]; 4] = [["0.1", "2"], ["-1.5", "0.25"], ["3", "1000.5"], ["4", "7"]];

const FORMS: &[&str] = &[
    "0.1 2\n-1.5 0.25\n3 1000.5\n4 7",
    "  0.1   2 \r\n\r\n-1.5\t0.25\r3 1.0005e3\n# a comment\n4 7\n\n",
    "\u{feff}x,y\n1/10,2\n-3/2,.25\n3,\"1,000.5\"\n4,7\n,\n",
    "Survey 3, 2024\n\nx, y\n0.1, 2\n-1.5, 0.25\n3, 1000.5\n4, 7\nSource: made up\n",
    "sep=;\nx;y\n(cm);(kg)\n0,1;2\n-1,5;0,25\n3;1 000,5\n4;7\n",
    "x y\n0,1 2\n-1,5 0,25\n3 1.000,5\n4 7\n",
    "\"\",\"x\",\"y\"\n\"1\",0.1,2\n\"2\",-1.5,0.25\n\"5\",3,1000.5\n\"6\",4,7\n",
    "\"x\" \"y\"\n\"1\" 0.1 2\n\"2\" -1.5 0.25\n\"3\" 3 1000.5\n\"4\" 4 7\n",
    ",0,1\n0,0.1,2\n1,-1.5,0.25\n2,3,1000.5\n3,4,7\n",
    "name\tx\ty\t\nfirst one\t0.1\t2\t\nb\t-1.5\t0.25\t\n\t3\t1000.5\t\nd\t4\t7\t\n",
    "// swapped\nY,X\n2,0.1\n0.25,-1.5\n1000.5,3\n7,4\n",
    "POINTS\n1 1/10 2\n1 -3/2 1/4\n1 3 2001/2\n1 4 7\n",
    "land,1990,2020\nA,0.1,2\nB,-1.5,0.25\nC,3,1000.5\nD,4,7\nTotal,5.6,1009.75\n=====\nNotes\n\"1 - rounded\"\n",
    "'y'\t'x'\nl/s\tcm\n2\t0.1\n0.25\t-1.5\n1000.5\t3\n7\t4\n",
    "plot no\tx\ty\nPlot 1\t0.1\t2\nPlot 2\t-1.5\t0.25\nPlot 3\t3\t1000.5\nPlot 4\t4\t7\n",
    "\"\",\"1\",\"2\"\n\"1\",0.1,2\n\"2\",-1.5,0.25\n\"3\",3,1000.5\n\"4\",4,7\n",
    "k,x,y\nAll ages,5.6,1009.75\nA,0.1,2\nB,-1.5,0.25\nC,3,1000.5\nD,4,7\n",
    "k,x,y\nA,0.1,2\nB,-1.5,0.25\nC,3,1000.5\nD,4,7\nAverage,1.4,252.4\nStd. dev.,2.5,499\nn,4,4\n",
    "0.1 2 # first\n-1.5 0.25\n3 1000.5 # far up\n4 7\n",
    "Data: y x\n2 0.1\n0.25 -1.5\n1000.5 3\n7 4\n",
    "# y x\n2 0.1\n0.25 -1.5\n1000.5 3\n7 4\n",
    "|x|y|\n|---|---|\n|0.1|2|\n|-1.5|0.25|\n|3|1000.5|\n|4|7|\n",
    "price,share\n$0.10,2%\n-$1.50,0.25%\n$3,\"1,000.5 %\"\n$4,7%\n",
    " 1.0D-01 2.0d+00\n-.15D+01 0.25D0\n3.0D+00 1.0005Q+03\n4D+00 7.D0\n",
    "Survey 3\n\nsite           x        y\nOld Mill     0.1        2\nElm         -1.5     0.25\n               3   1000.5\nPlot 7         4        7\n",
    "4 2\n0 0.1 2\n1 -1.5 0.25\n2 3 1000.5\n3 4 7\n",
    "4 2 1\n1 0.1 2 9\n2 -1.5 0.25 8\n3 3 1000.5 7\n4 4 7 6\n",
    "# Triangle\n4 2 1 1\n1 0.1 2 9 1\n2 -1.5 0.25 8 1 # a corner\n3 3 1000.5 7 1\n4 4 7 6 0\n1 0\n1 1 2\n",
    "2 rbox 4 D2\n4\n0.1 2\n-1.5 0.25\n3 1000.5\n4 7\n",
    "o plate\nv 0.1 2 0\nv -1.5 0.25 0\nvn 0 0 1\nv 3 1000.5 0\nv 4 7 0 1\nf 1 2 3\nf 1//1 3//1 4//1\n",
    "OFF\n4 1 0\n0.1 2 0\n-1.5 0.25 0\n3 1000.5 0\n4 7 0\n3 0 1 2\n",
    "POINTS\n10 1 20\n4 -6 1\n2 6 2001\n1 4 7\n",
    "[[1,20,10],[-1.5,0.25,1],[3,1000.5,1],[4,7,1]]",
    r#"{"_ns":{"polymake":["",""]},"POINTS":[["10","1","20"],["1","-3/2","1/4"],["1","3","2001/2"],["1","4","7"]]}"#,
    r#"{"_type":"M","data":[{"0":"1","1":"0.1","2":"2"},["4","-6","1"],["2","6","2001"],["1","4","7"],{"cols":3}]}"#,
    r#"{"x":{"a":0.1,"b":-1.5,"c":3,"d":4},"y":{"d":7,"a":2,"b":0.25,"c":1000.5}}"#,
    r#"{"a":{"x":0.1,"y":2},"b":{"y":0.25,"x":-1.5},"c":{"x":3,"y":1000.5},"d":{"x":4,"y":7}}"#,
    "[[0.1,2],[-1.5,\"1/4\"],[3,1000.5],[4,7]]",
    "[(1/10, 2), (-1.5, 0.25), (3, 1000.5), (4, 7)]",
    "(0.1, 2)\n(-1.5, 0.25)\n(3, 1000.5)\n(4, 7)\n",
    "[\n[1/10,2,1],\n[-3/2,1/4,1],\n[3,2001/2,1],\n[4,7,1],\n]\n[[1,0,2,3]]\n{{0,1,2},{0,2,3}}\n",
    "[[1,0.1,2],[1,-1.5,0.25],[1,3,1000.5],[1,4,7]]",
    "[[0.1,2,-2.1],[-1.5,0.25,1.25],[3,1000.5,-1003.5],[4,7,-11]]",
    r#"[{"x":0.1,"y":2},{"y":0.25,"x":-1.5},{"x":3,"y":1000.5},{"x":4,"y":7}]"#,
    r#"{"x":[0.1,-1.5,3,4],"y":[2,0.25,1000.5,7]}"#,
    r#"{"x":{"0":0.1,"1":-1.5,"2":3,"3":4},"y":{"0":2,"1":0.25,"2":1000.5,"3":7}}"#,
    r#"{"title":"a \"b\"","points":[[0.1,2],[-1.5,0.25],[3,1000.5],[4,7]],"cells":[[0,1,2]]}"#,
];

fn expected() -> Vec<Point> {
    EXPECTED.map(|point| point.map(number)).into()
}

/// A sheet of notes, and then one with a title and the points, away from the corner.
fn workbook() -> Vec<u8> {
    include_bytes!("../data/points.xlsx").into()
}

#[test]
fn every_form_gives_the_same_points() {
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let latin1 = b"Gr\xf6\xdfe;y\n0,1;2\n-1,5;0,25\n3;1\xa0000,5\n4;7".to_vec();
    let binary = [utf16(FORMS[2], u16::to_le_bytes), utf16(FORMS[0], u16::to_be_bytes), latin1, workbook()];
    for bytes in FORMS.iter().map(|form| form.as_bytes().to_vec()).chain(binary) {
        let read = Reader::default().parse(&bytes).map(|data| data.points);
        assert_eq!(read, Ok(expected()), "{}", String::from_utf8_lossy(&bytes));
    }
}

#[test]
fn doubts_and_faults_are_named_with_their_place() {
    for (text, cause) in [
        ("x,y\n\n1,2\n3,NA\n5,6\n", "line 4, column 2"),
        ("NA,2\n3,4\n5,6\n7,9\n", "line 1, column 1"),
        ("NaN NaN\n3 4\n5 6\n7 9\n", "line 1, column 1"),
        ("1,2x\n3,4\n5,6\n7,9\n", "line 1, column 2"),
        ("l,2\n3,4\n5,6\n7,9\n", "line 1, column 1"),
        ("1\n3 4\n5 6\n7 9\n", "line 1, column 2"),
        ("1,2\n#N/A,4\n5,6\n7,9\n", "line 2, column 1"),
        ("1,2\n3,4\n5,6\n7,-inf\n", "line 4, column 2"),
        ("1,2\n3,4\n5,6\n7,1,000\n", "line 4, column 3"),
        ("New York 0 0\nBoston 4 0\nAlbany 4 4\nTroy 0 4\n", "line 1, column 4"),
        ("Salt Lake City 0 0\nBoston 4 0\nAlbany 4 4\nTroy 0 4\n", "line 1, column 4"),
        ("Troy 0 0\nNew York 4 0\nSan Diego 4 4\nEl Paso 0 4\n", "line 1, column 4"),
        ("a,b,c,0,0\nd,4,0\ne,4,4\nf,0,4\n", "line 1, column 4"),
        ("1,2\n3,\"4\n5,6\n7,8\n", "quote"),
        ("[[0,0],\n [1,null],[2,5]]", "line 2, column 5"),
        ("[[0,0],[1,0],[2,5]", "never closed"),
        ("[[0,0],[1,0],[2,5]] [[3,3],[4,4],[5,1]]", "one list"),
        ("[[0,0],[1,0,1],[2,5]]", "3 fields"),
        ("1\t1,234\n2\t5\n3\t7\n", "--decimal"),
        ("1;0,5\n2;0.25\n3;7\n", "decimal mark"),
        ("a,b,c\n1,2,3\n4,5,6\n7,8,0\n", "--columns"),
        ("id,x,y\n1,2,\n2,5,\n3,8,\n", "--columns"),
        ("[[0,0,0],[1,0,0],[0,1,0],[0,0,1]]", "in space"),
        ("u,v\n<1,<2\n1,2\n2,5\n4,3\n", "line 2, column 1: \"<1\" is not a number"),
        ("<1,<2\n1,2\n2,5\n4,3\n", "--skip-lines 1"),
        ("site,u,v\nA,,\nB,1,2\nC,2,5\nD,4,3\n", "line 2, column 2: the value \"\" is missing"),
        ("site,u,v\nA,low,high\nB,1,2\nC,2,5\nD,4,3\n", "line 2, column 2"),
        ("u,v\n1,2\n2,5\n4,3\nu,v\n5,7\n6,6\n7,1\n8,8\n", "line 5, column 1"),
        ("1,2\n2,5\n4,3\n5,7\nsee,below\n", "--skip-footer 1"),
        ("id,x,y\n#1,0,0\nb,4,0\nc,4,4\nd,0,4\n", "line 2: \"#1 0 0\" may be a comment or a row"),
        ("origin 0 0\n4 0\n4 4\n0 4\n", "--skip-lines 1"),
        ("1990,2020\n1,2\n2,5\n4,3\n", "--header"),
        ("site,10,20\nA,1,2\nB,2,5\nC,4,3\n", "--header"),
        ("3,4,red,green,blue\n1,2,3,4,0\n5,6,7,8,1\n9,8,7,6,2\n", "--skip-lines 1"),
        ("Town\tPop\tArea\nA\t1 200\t5\nB\t2 300\t7\nC\t950\t3\n", "\"1 200\" is not a number"),
        ("k,x,y\nA,1,5\nB,2,7\nC,6,3\nMean,3,5\nSpread,2,2\n", "follows the last totals"),
        ("x,y\n1,5\n2,7\n4,3\n8 9\n", "line 5, column 1"),
        (",5,9\n1,2,3\n2,4,1\n3,8,8\n", "--header"),
        ("4 2\n0 0\n4 0\n4 4\n0 4\n", "the size of the table"),
        ("a,4,0\nb,4,4\nc,0,4\nTotal,5,5\n", "--keep-rows"),
        ("1,2\n2,5\n4,3\n5,7\n12,17\n", "the sum of the rows above"),
        ("25%,75%\n1,2\n2,5\n4,3\n", "one unit"),
        ("0 4 4 0 1\n0 0 4 4 2\n", "transpose"),
        ("x,0,4,4\ny,0,0,4\n", "transpose"),
        ("[[0,4,4,0],[0,0,4,4],[1,1,1,1]]", "transpose"),
        ("[[0,0,2],[3,0,3],[0,1,1],[1,1,5]]", "--homogeneous"),
        ("POINTS\n1 0 0\n1 1 0\n0 1 1\n1 0 1\n", "line 4, column 1: this weight is not positive"),
        (r#"{"x":{"a":0,"b":4,"c":4},"y":{"a":0,"b":0,"d":4}}"#, "other keys"),
        (r#"{"x":[0,4,4],"y":[0,0,4],"x":[1,2,3]}"#, "repeated"),
        (r#"{"px":[0,4,4],"py":[0,0,4],"boundary":[0,1]}"#, "--columns"),
        ("2\n4\n0 0\n4 0\n4 4\n", "announces 4 points, but has 3"),
        ("3 2 0 0\n0 0 0\n1 4 0\n2 4 4\n3 0 4\n", "announces 3 points, but has 4"),
        ("v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\n", "in space"),
        ("1\n2\n3\n", "two coordinates"),
        ("", "empty"),
    ] {
        let error = Reader::default().parse(text.as_bytes()).expect_err(text);
        assert!(in_flags(&error).contains(cause) && error.kind() == ErrorKind::Input, "{text:?}: {error}");
    }
    for text in ["1e999999999 0\n1 1\n0 1\n".to_owned(), "[".repeat(100_000)] {
        assert_eq!(Reader::default().parse(text.as_bytes()).unwrap_err().kind(), ErrorKind::Limit);
    }
}

#[test]
fn lines_that_are_passed_over_are_named() {
    let notes = |text: &str| {
        notes_of(|options| Reader::default().with_options(options).parse(text.as_bytes()).unwrap())
    };
    assert_eq!(
        notes("The survey\nof 2024\n\nk,u,v\n,cm,kg\na,4,0\nb,4,4\nc,0,4\nTotal,8,8\nSource: us\n"),
        [
            r#"lines 1 to 2 are passed over as a title: "The survey" and on"#,
            r#"line 5 is passed over as units: "cm kg""#,
            r#"line 9 is passed over as totals: "Total 8 8""#,
            r#"line 10 is passed over as a footnote: "Source: us""#,
        ]
    );
    assert_eq!(
        notes("land,1990,2020\nA,1,2\nB,2,5\n"),
        [r#"line 1 is taken as the header: "land 1990 2020""#]
    );
    assert!(notes("x y\n# 1 1\n#2 2\n\n4 0\n4 4\n0 4\n").is_empty());
}

#[test]
fn numbers_in_a_workbook_mean_what_they_show() {
    // A 4×4 grid that was filled by adding 0.1, so that 0.3 is stored as 0.30000000000000004.
    let filled = Reader::default().parse(include_bytes!("../data/filled.xlsx")).unwrap();
    assert_eq!(count(&Configuration::new(filled.points).unwrap(), flags("")), 20_786_896);
    // The number 1.125 among texts with decimal commas.
    let mixed = Reader::default().decimal(Decimal::Comma).parse(include_bytes!("../data/mixed-marks.xlsx"));
    let mean = mixed.unwrap().points.iter().map(|point| point[0].to_f64()).sum::<f64>() / 5.0;
    assert!((mean - 0.925).abs() < 1e-12, "{mean}");
    let uncomputed = Reader::default().parse(include_bytes!("../data/formulas.xlsx")).unwrap_err();
    assert!(
        uncomputed.to_string().starts_with("line 5, column 1: \"a formula that was never"),
        "{uncomputed}"
    );
    let whole = Reader::default().parse(&workbook()).unwrap().points;
    assert_eq!(Reader::default().skip_footer(1).parse(&workbook()).unwrap().points, whole[..3]);
}

#[test]
fn near_misses_get_a_note() {
    let is_noted = |points: Vec<String>| {
        let list = format!("[{}]", points.join(","));
        let notes = notes_of(|options| Reader::default().with_options(options).configuration(&list).unwrap());
        notes.iter().any(|note| note.contains("rounding"))
    };
    let grid = |side: u32, show: &dyn Fn(f64) -> String| -> Vec<String> {
        let at = |index: u32| show(f64::from(index) / f64::from(side - 1));
        (0..side * side).map(|index| format!("[{},{}]", at(index % side), at(index / side))).collect()
    };
    for side in [4, 7, 100] {
        assert!(is_noted(grid(side, &|value| value.to_string())), "{side}");
        assert!(!is_noted(grid(side, &|value| format!("{:.0}/7", value * f64::from(side - 1)))));
    }
    assert!(is_noted(grid(4, &|value| (value as f32).to_string())));
    assert!(is_noted(grid(4, &|value| format!("{value:.7}"))));
    assert!(is_noted(
        (0..12).map(|at| format!("[{},{}]", f64::from(at % 4) / 3.0, f64::from(at / 4) / 2.0)).collect()
    ));
    assert!(!is_noted(grid(5, &|value| value.to_string())));
    assert!(is_noted(["[0,0]", "[0.30000000000000004,0]", "[0.3,1]"].map(String::from).into()));
    for digits in [2, 6, 15] {
        let scattered = |index: u32| {
            format!(
                "[{:.digits$},{:.digits$}]",
                f64::from(index * index).sin(),
                f64::from(index.pow(3)).sin()
            )
        };
        assert!(!is_noted((0..150).map(scattered).collect()), "{digits}");
    }

    let fit_is_noted = |text: &str| {
        let data = Reader::default().parse(text.as_bytes()).unwrap().observations(None).unwrap();
        let notes = notes_of(|options| data.fit(bimonotone::Model::LogConcave, &options).unwrap());
        notes.iter().any(|note| note.contains("rounding"))
    };
    assert!(fit_is_noted("0.1,32.18\n0.7,33.26\n1.3,34.34\n5.9,42.620000000000005\n"));
    assert!(fit_is_noted("0.1,32.2\n0.7,33.3\n1.3,34.3\n2.9,37.2\n3.3,37.9\n4.1,39.4\n15.9,60.6\n"));
    assert!(!fit_is_noted("0,0\n1,0\n0,1\n1,1\n") && !fit_is_noted(include_str!("../data/women.csv")));
}

#[test]
fn settings_settle_doubts() {
    let first = |reader: Reader, text: &str| {
        reader.parse(text.as_bytes()).unwrap().points[0].clone().map(|v| v.to_string())
    };
    let reader = Reader::default;
    assert_eq!(first(reader().columns("C", "1"), "a,b,c\n1,2,3\n4,5,6\n"), ["3", "1"]);
    assert_eq!(first(reader().decimal(Decimal::Point), "1\t1,234\n2\t5\n"), ["1", "1234"]);
    assert_eq!(first(reader().decimal(Decimal::Comma), "1\t1,234\n2\t5\n"), ["1", "617/500"]);
    assert_eq!(first(reader().header(true), "2019,2020\n1,2\n3,4\n"), ["1", "2"]);
    assert_eq!(first(reader().skip_missing(true), "x,y\n,1\n2,NA\n3,4\n5,6\n"), ["3", "4"]);
    assert_eq!(first(reader().keep_rows(true), "1990,2020\n1,2\n3,4\n"), ["1990", "2020"]);
    assert_eq!(first(reader().keep_rows(true), "#f00,1,2\n#0f0,3,4\n"), ["1", "2"]);
    assert_eq!(first(reader().columns("2020", "1990"), "1990,2020\n1,2\n3,4\n"), ["2", "1"]);
    assert_eq!(first(reader().skip_lines(2).skip_footer(1), "9,9\n\n1,2\n3,4\nsee,below\n\n"), ["1", "2"]);
    assert_eq!(first(reader().homogeneous(Homogeneous::Last), "1 3 2\n0 0 3\n5 0 1\n"), ["1/2", "3/2"]);
    assert_eq!(first(reader().columns("u", "v"), "'w'\t'u'\t'v'\n0\t1\t2\n1\t2\t5\n"), ["1", "2"]);
    assert_eq!(first(reader().columns("p", "q"), r#"{"p":[1,4,4],"q":[2,0,4],"rim":[0,1]}"#), ["1", "2"]);
    assert_eq!(first(reader().columns("x", "z"), r#"[{"x":1,"y":0,"z":2},{"x":1,"w":5,"z":3}]"#), ["1", "2"]);
    assert_eq!(
        first(reader().keep_rows(true).columns("x", "y"), "id,x,y\n#1,1,2\n2,4,3\n3,5,5\n"),
        ["1", "2"]
    );
    let german = reader().columns("1", "2").parse(b"a;b;c\n1.200;5;0,5\n950;3;2,5\n");
    assert!(german.map_err(|error| in_flags(&error)).unwrap_err().contains("--decimal"));
    let late = b"day,a,b,c,d\nmon,1,2,,7\ntue,3,4,,7\nwed,,,,\nthu,4,7,1,2\nfri,6,6,2,1\nsat,5,9,1,3\n";
    for [x, y] in [["a", "b"], ["2", "3"]] {
        assert_eq!(reader().columns(x, y).skip_missing(true).parse(late).unwrap().points.len(), 5);
    }
    assert_eq!(first(reader(), "0.1234-101 1\n2 3\n")[0], format!("617/5{}", "0".repeat(104)));
    assert_eq!(first(reader(), "3D2,1,2\n4D1,3,4\n"), ["1", "2"]);
    let with_units = reader().parse(b"flow,depth\nl/s,cm\n1,2\n2,5\n").unwrap();
    assert_eq!(with_units.names, Some(["flow".into(), "depth".into()]));
    let weighted = reader().extra_column("w").parse(b"w,a,b\n5,1,2\n6,3,4\n").unwrap();
    assert_eq!(
        (weighted.extra, weighted.names),
        (Some(vec![5.into(), 6.into()]), Some(["a".into(), "b".into()]))
    );
}

#[test]
fn single_columns_are_read() {
    let folder = tempfile::tempdir().unwrap();
    let read = |text: &str| {
        let path = folder.path().join("heights");
        std::fs::write(&path, text).unwrap();
        Reader::default().numbers(path.to_str().unwrap())
    };
    for text in [
        "1\n-0.5\n3\n",
        "h\n1\n-0,5\n3",
        "[1, -1/2, 3]",
        "1 -0.5 3\n",
        ",h\n0,1\n1,-0.5\n2,3\n",
        r#"{"heights":["1","-1/2","3"]}"#,
    ] {
        assert_eq!(read(text), Ok(["1", "-1/2", "3"].map(number).into()), "{text}");
    }
    assert!(read("1,5\n2,5\n").map_err(|error| in_flags(&error)).unwrap_err().contains("--decimal comma"));
    assert!(read("NA\n1\n2\n").map_err(|error| in_flags(&error)).unwrap_err().contains("line 1"));
}

const CELLS: &[&str] = &[
    include_str!("../data/list.jsonl"),
    "\u{feff}[[3, 1, 0],\r\n [0, 2, 3]]\r\n\r\n{\"cells\":[[0,1,3,2]]}",
    "T[0] := {{0,1,3},{0,2,3}};\nh[{{0,1,3},{0,2,3}}] := [0,1,1,0];\nTorbit[0,1] := {{0,1,2,3}};\n",
    "T[0]:=[0->4,3:{{0,1,3},{0,2,3}}];\r{{0,1,2,3}}\r",
    "[[0,0,1],[1,0,1],[0,1,1],[1,1,1]] []\n{{0,1,3},{0,2,3}}\n{{0,1,2,3}}\n",
    "{0 1 3}\n{0 2 3}\n\n{0 1 2 3}\n",
    "<{0 1 3}\n{0 2 3}\n>\n<{0 1 2 3}\n>\n",
];

#[test]
fn cells_are_read_in_each_notation() {
    let square = Configuration::grid(2, 2).unwrap();
    for text in CELLS {
        let read: Vec<_> = CellsReader::new(text.as_bytes())
            .map(|cells| cells.unwrap().check(&square).unwrap().to_string())
            .collect();
        assert_eq!(read, ["[[0,1,3],[0,3,2]]", "[[0,1,3,2]]"], "{text}");
    }
    let first = |text: &'static str| CellsReader::new(text.as_bytes()).last().unwrap();
    assert_eq!(first("[[0,1,-3]]").unwrap().check(&square).unwrap_err().name(), "index_out_of_range");
    assert!(
        first("[[0,1,3,2]]\n[[0,1,x]]")
            .map_err(|error| in_flags(&error))
            .unwrap_err()
            .starts_with("line 2, column 7")
    );
}

fn mutated(original: Vec<u8>, edits: &[(prop::sample::Index, u8, u8)]) -> Vec<u8> {
    edits.iter().fold(original, |mut bytes, &(at, kind, byte)| {
        let at = at.index(bytes.len() + 1);
        let marks = b"[]{}(),;:.\"'\n\r\t -e/#<>T0";
        match kind % 4 {
            0 => bytes.insert(at, byte),
            1 => bytes.insert(at, marks[usize::from(byte) % marks.len()]),
            2 if byte < 40 => bytes.truncate(at),
            _ => drop(bytes.drain(at..bytes.len().min(at + usize::from(byte % 4)))),
        }
        bytes
    })
}

proptest! {
    #![proptest_config(seeded(20_000))]

    /// Whatever the bytes, a reader gives points or an error that says something; it does not panic.
    #[test]
    fn readers_survive_any_bytes(
        original in prop_oneof![
            30 => prop::sample::select([FORMS, CELLS].concat()).prop_map(|text| text.as_bytes().to_vec()),
            5 => prop::collection::vec(any::<u8>(), 0..60),
            1 => Just(workbook()),
            1 => Just(include_bytes!("../data/looks.xls").to_vec()),
            1 => Just(include_bytes!("../data/looks.ods").to_vec()),
        ],
        edits in prop::collection::vec(any::<(prop::sample::Index, u8, u8)>(), 0..5),
        setting in 0..5,
    ) {
        let (bytes, reader) = (mutated(original, &edits), Reader::default());
        let reader = match setting {
            0 => reader.header(true),
            1 => reader.columns("2", "x").skip_missing(true),
            2 => reader.extra_column("1").skip_missing(true),
            _ => reader,
        };
        let points = reader.parse(&bytes).and_then(|data| Configuration::new(data.points));
        prop_assert!(points.map_or_else(|error| error.to_string().len() > 10, |points| points.len() >= 3));
        let square = Configuration::grid(2, 2).unwrap();
        for found in CellsReader::new(Cursor::new(bytes)).flatten().filter_map(|cells| cells.check(&square).ok()) {
            prop_assert!(found.cells().len() <= 2);
        }
    }
}
