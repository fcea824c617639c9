//! Tables as people save them: packed, in workbooks, and in formats that are not read.

use std::io::{Cursor, Write};

use bimonotone::{Data, ErrorKind, Point, Reader};
use flate2::{Compression, write::GzEncoder};
use zip::{ZipWriter, write::SimpleFileOptions};

use crate::support::*;

const TABLE: &[u8] = b"u,v\n1,2\n2,5\n4,3\n";

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub fn zip(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        writer.start_file(*name, SimpleFileOptions::default()).unwrap();
        writer.write_all(bytes).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

fn read(reader: Reader, bytes: &[u8]) -> (Data, Vec<String>) {
    let mut data = None;
    let notes = notes_of(|options| data = Some(reader.with_options(options).parse(bytes).unwrap()));
    (data.unwrap(), notes)
}

fn refusal(reader: Reader, bytes: &[u8]) -> String {
    reader.parse(bytes).map_err(|error| in_flags(&error)).unwrap_err()
}

#[test]
fn packed_tables_are_unpacked() {
    let (plain, workbook) = (Reader::default().parse(TABLE), include_bytes!("../data/points.xlsx"));
    let from_a_mac =
        zip(&[("t/table.csv", TABLE), ("__MACOSX/t/._table.csv", b"\0"), ("t/.DS_Store", b"\0")]);
    let in_two_parts = [gzip(&TABLE[..6]), gzip(&TABLE[6..])].concat();
    for bytes in [gzip(TABLE), in_two_parts, from_a_mac, zip(&[("table.csv.gz", &gzip(TABLE))])] {
        assert_eq!(Reader::default().parse(&bytes), plain);
    }
    assert_eq!(
        Reader::default().sheet("2").parse(&zip(&[("a.xlsx", workbook)])),
        Reader::default().parse(workbook)
    );
    let several = zip(&[("README", b"1 2\n"), ("table.csv", TABLE)]);
    assert!(refusal(Reader::default(), &several).contains(r#""README", "table.csv"; pick one with --sheet"#));
    assert_eq!(Reader::default().sheet("table.csv").parse(&several), plain);
    let whole = gzip(TABLE);
    assert!(refusal(Reader::default(), &whole[..whole.len() - 3]).contains("cannot be unpacked"));
    assert!(refusal(Reader::default(), &gzip(&gzip(&whole))).contains("many times"));
}

#[test]
fn small_files_that_unpack_past_the_limits_are_refused() {
    let sheet = r#"<table:table table:name="s"><table:table-row table:number-rows-repeated="1000000">
        <table:table-cell table:number-columns-repeated="90" office:value-type="float" office:value="1"/>
        </table:table-row></table:table>"#;
    let kind = b"application/vnd.oasis.opendocument.spreadsheet";
    for bytes in
        [gzip(&[b'1'; 1 << 20]).repeat(257), zip(&[("mimetype", kind), ("content.xml", sheet.as_bytes())])]
    {
        assert_eq!(Reader::default().parse(&bytes).unwrap_err().kind(), ErrorKind::Limit);
    }
}

/// Each has a hidden sheet first. In the other, A2 and A3 are merged, B is in percent, C has dates, and row 5 is
/// hidden.
#[test]
fn a_workbook_is_read_as_it_looks_or_a_note_says_how_not() {
    let books: [&[u8]; 3] = [
        include_bytes!("../data/looks.xlsx"),
        include_bytes!("../data/looks.xls"),
        include_bytes!("../data/looks.ods"),
    ];
    let expected: Vec<Point> = [["1.5", "0.02"], ["1.5", "0.05"], ["4", "0.03"], ["6", "0.07"]]
        .map(|point| point.map(number))
        .into();
    for bytes in books {
        let (data, notes) = read(Reader::default(), bytes);
        assert_eq!((data.points, data.names), (expected.clone(), Some(["a".into(), "b".into()])));
        let starts = [
            "reading the sheet \"new\"",
            "row 5 of the sheet is hidden",
            "column 1 \"a\" has merged",
            "column 2 \"b\" is shown in percent",
        ];
        assert!(
            notes.len() == 4 && notes.iter().zip(starts).all(|(note, start)| note.starts_with(start)),
            "{notes:?}"
        );
        assert!(!read(Reader::default().skip_footer(1), bytes).1.concat().contains("hidden"));
        let (hidden, notes) = read(Reader::default().sheet("1"), bytes);
        assert_eq!((hidden.points.len(), notes), (3, vec!["reading the hidden sheet \"old\"".into()]));
        assert!(refusal(Reader::default().columns("day", "b"), bytes).contains("\"day\" holds dates"));
    }
}

#[test]
fn other_formats_and_dates_are_named() {
    let cases: [(&[u8], &str); 12] = [
        (b"PAR1\x15\x04\x15\0PAR1", "Parquet"),
        (b"<stata_dta><header><release>118\0", "Stata"),
        (b"\x72\x02\x01\0\x02\0", "Stata"),
        (b"$FL2@(#) SPSS DATA FILE\0", "SPSS"),
        (&gzip(b"X\n\0\0\0\x03"), "write.csv"),
        (&gzip(b"RDX3\nX\n\0\0\0\x03"), "write.csv"),
        (b"day,v\n2024-01-01,2\n2024-01-02,5\n2024-01-03,3\n", "\"day\" holds dates"),
        (b"k;at;v\na;31.1.24 12:30;2\nb;1.2.24 9:00;5\n", "\"at\" holds dates"),
        (b"v\tday\n2\t3 Jan 2024\n5\t4 Jan 2024\n", "\"day\" holds dates"),
        (b",day,v\n0,2024-01-01,2\n1,2024-01-02,5\n2,2024-01-03,3\n", "\"day\" holds dates"),
        (b"month,v\n12/2019,2\n01/2020,5\n02/2020,3\n", "\"month\" holds dates"),
        (b"from,to\n12:30,13:00\n14:00,15:10\n", "dates or times"),
    ];
    for (bytes, cause) in cases {
        let message = refusal(Reader::default(), bytes);
        assert!(message.contains(cause), "{message}");
    }
    assert!(Reader::default().parse(b"PAR1,PAR2\n1,2\n2,5\n").is_ok());
}

#[test]
fn names_are_found_in_each_kind_of_header() {
    for (reader, text) in [
        (Reader::default(), "# height mass\n1 2\n2 5\n"),
        (Reader::default(), "#height,mass\n1,2\n2,5\n"),
        (Reader::default(), ",height,mass\n,mean,mean\n0,1,2\n1,2,5\n"),
        (Reader::default(), ",height,mass\n,mean,max\nKind,,\na,1,2\nb,2,5\n"),
        (
            Reader::default(),
            "home town   height  mass\nElm              1     2\nNew Ash          2     5\nOak              4     3\n",
        ),
        (Reader::default().columns("height", "mass"), "#  weight height mass\n# by hand\n9 1 2\n9 2 5\n"),
        (
            Reader::default().columns("height", "mass"),
            "Price,height,b,mass\nTicker,A,A,A\nDate,,,\n2024-01-01,1,0,2\n2024-01-02,2,0,5\n",
        ),
        (
            Reader::default().columns("height", "mass").skip_lines(2),
            "a,height,mass\nlow,low,low\n0,1,2\n0,2,5\n",
        ),
    ] {
        let data = reader.parse(text.as_bytes()).expect(text);
        assert_eq!(data.points[..2], [[1, 2], [2, 5]].map(|point| point.map(Into::into)), "{text}");
        assert_eq!(data.names, Some(["height".into(), "mass".into()]), "{text}");
    }
    let printed = b"    tree girth  tree volume\n0          8.3         10.3\n1          8.6         10.3\n2          8.8         10.2\n";
    assert_eq!(
        Reader::default().parse(printed).unwrap().names,
        Some(["tree girth".into(), "tree volume".into()])
    );
    let wrapped =
        Reader::default().columns("u", "v").parse(b"   u  v  \\\n0  7  2\n1  8  5\n2  9  3\n").unwrap();
    assert_eq!(wrapped.points[0], [7, 2].map(Into::into));
    let grouped = b",h,h,m,m\n,mean,std,mean,std\n0,1,9,2,9\n1,2,9,5,9\n";
    assert_eq!(
        Reader::default().columns("h mean", "m mean").parse(grouped).unwrap().points[1],
        [2, 5].map(Into::into)
    );
    assert_eq!(Reader::default().parse(b"# my data\n1 2\n2 5\n").unwrap().names, None);
}

#[test]
fn a_line_that_could_be_a_point_is_read_with_a_note() {
    for (text, flag) in [
        ("5 0\n0 0\n6 0\n6 5\n0 5\n2 3\n", "--skip-lines 1"),
        ("0,1\n161,62\n162,65\n164,63\n", "--header"),
        ("0,2\n8.3,10\n11,25.5\n20.6,77\n", "--header"),
        ("A,1,2\nB,2,5\nC,4,3\nAll,2.2,3.6\n", "--skip-footer 1"),
        ("0 1\n161.5 62.5\n162.5 65.5\n164.5 63.5\n", "--header"),
    ] {
        let (data, notes) = read(Reader::default(), text.as_bytes());
        assert!(data.points.len() == text.lines().count() && notes.concat().contains(flag), "{notes:?}");
    }
    assert!(read(Reader::default(), b"0,1\n1,0\n2,2\n0,3\n").1.is_empty());
}

#[test]
fn only_polymakes_own_rows_are_divided() {
    let oscar = |kind: &str, data: &str| {
        format!(r#"{{"_ns":{{"Oscar":["","1.2"]}},"_type":{{"name":"{kind}"}},"data":{data}}}"#)
    };
    let first = |text: &str| Reader::default().parse(text.as_bytes()).unwrap().points[0].clone();
    assert_eq!(
        first(&oscar("MatElem", r#"[["2","1//2","5"],["3","1","5"],["4","7","5"]]"#)),
        ["2", "1/2"].map(number)
    );
    let polytope = r#"{"_ns":{"polymake":["",""]},"POINTS":[[2,2,2],[1,0,0],[1,3,0],[1,0,3]],"VERTICES":[[1,0,0],[1,3,0],[1,0,3]]}"#;
    assert_eq!(first(&oscar("Polyhedron", polytope)), [1, 1].map(Into::into));
    let notes = read(Reader::default(), polytope.as_bytes()).1.concat();
    assert!(notes.contains("--sheet VERTICES") && notes.contains("divided"), "{notes}");
    assert_eq!(read(Reader::default().sheet("VERTICES"), polytope.as_bytes()).0.points.len(), 3);
}
