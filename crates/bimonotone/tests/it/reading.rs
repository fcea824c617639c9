use std::{
    io::Cursor,
    sync::{Arc, Mutex},
};

use bimonotone::{CellsReader, Configuration, Decimal, ErrorKind, Event, Options, Point, Reader};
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
        ("Troy 0 0\nNew York 4 0\nSan Diego 4 4\nEl Paso 0 4\n", "could all be meant"),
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
        ("1\n2\n3\n", "two coordinates"),
        ("", "empty"),
    ] {
        let error = Reader::default().parse(text.as_bytes()).expect_err(text);
        assert!(error.to_string().contains(cause) && error.kind() == ErrorKind::Input, "{text:?}: {error}");
    }
    for text in ["1e999999999 0\n1 1\n0 1\n".to_owned(), "[".repeat(100_000)] {
        assert_eq!(Reader::default().parse(text.as_bytes()).unwrap_err().kind(), ErrorKind::Limit);
    }
}

#[test]
fn a_skipped_line_that_could_be_a_row_gets_a_note() {
    let notes = |text: &str| {
        let notes = Arc::new(Mutex::new(String::new()));
        let seen = notes.clone();
        let options = Options::default().on_event(move |event| {
            if let Event::Note(note) = event {
                seen.lock().unwrap().push_str(note);
            }
        });
        Reader::default().with_options(options).parse(text.as_bytes()).unwrap();
        notes.lock().unwrap().clone()
    };
    assert!(notes("id,x,y\n#1,0,0\nb,4,0\nc,4,4\nd,0,4\n").starts_with("line 2 is ignored"));
    assert!(notes("origin 0 0\n4 0\n4 4\n0 4\n").starts_with("line 1 holds numbers"));
    assert!(notes("a,4,0\nb,4,4\nc,0,4\nTotal,8,8\n").starts_with("line 4 looks like a summary"));
    assert_eq!(notes("The survey of 2024\n# 1 1\n#2 2\n4 0\n4 4\n0 4\n"), "");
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
    assert!(read("1,5\n2,5\n").unwrap_err().to_string().contains("--decimal comma"));
    assert!(read("NA\n1\n2\n").unwrap_err().to_string().contains("line 1"));
}

const CELLS: &[&str] = &[
    include_str!("../data/list.jsonl"),
    "\u{feff}[[3, 1, 0],\r\n [0, 2, 3]]\r\n\r\n{\"cells\":[[0,1,3,2]]}",
    "T[0] := {{0,1,3},{0,2,3}};\nh[{{0,1,3},{0,2,3}}] := [0,1,1,0];\nTorbit[0,1] := {{0,1,2,3}};\n",
    "T[0]:=[0->4,3:{{0,1,3},{0,2,3}}];\r{{0,1,2,3}}\r",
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
    assert!(first("[[0,1,3,2]]\n[[0,1,x]]").unwrap_err().to_string().starts_with("line 2, column 7"));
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
