//! The flags that a reader's errors name must lead to the data.

use bimonotone::{Decimal, Homogeneous, Point, Reader};

use crate::support::*;

/// An error may lead to another, and so on this often.
const MOST_STEPS: usize = 4;

/// A reader for each flag that a message names. `columns` is what the user means by --columns.
fn advised(reader: &Reader, message: &str, columns: [&str; 2]) -> Vec<Reader> {
    let message = message.replace("the columns are", "--columns");
    let words: Vec<&str> = message.split([' ', ',', ';']).chain([""]).collect();
    let follow = |pair: &[&str]| {
        let (reader, count) = (reader.clone(), || pair[1].parse().ok());
        Some(match (pair[0], pair[1]) {
            ("--header", _) => reader.header(true),
            ("--keep-rows", _) => reader.keep_rows(true),
            ("--skip-missing", _) => reader.skip_missing(true),
            ("--skip-lines", _) => reader.skip_lines(count()?),
            ("--skip-footer", _) => reader.skip_footer(count()?),
            ("--columns", _) => reader.columns(columns[0], columns[1]),
            ("--decimal", "point") => reader.decimal(Decimal::Point),
            ("--decimal", "comma") => reader.decimal(Decimal::Comma),
            ("--homogeneous", "first") => reader.homogeneous(Homogeneous::First),
            ("--homogeneous", "last") => reader.homogeneous(Homogeneous::Last),
            _ => return None,
        })
    };
    words.windows(2).filter_map(follow).collect()
}

/// Whether a user who knows the data can reach them by the flags that the errors name.
pub fn is_reached(reader: Reader, bytes: &[u8], columns: [&str; 2], expected: &[Point]) -> bool {
    let mut readers = vec![reader];
    for _ in 0..=MOST_STEPS {
        let mut next = Vec::new();
        for reader in readers {
            match reader.parse(bytes) {
                Ok(data) if data.points == expected => return true,
                Ok(_) => {}
                Err(error) => next.extend(advised(&reader, &in_flags(&error), columns)),
            }
        }
        readers = next;
    }
    false
}

#[test]
fn each_flag_that_an_error_names_leads_to_the_data() {
    let expected: Vec<Point> =
        [["1.5", "2.25"], ["2.5", "5.25"], ["4.5", "3.25"]].map(|point| point.map(number)).into();
    for (text, columns) in [
        ("1990,2020\n1.5,2.25\n2.5,5.25\n4.5,3.25\n", ["1", "2"]),
        ("u,v\nlow,low\n1.5,2.25\n2.5,5.25\n4.5,3.25\n", ["u", "v"]),
        ("w,u,v\nlow,low,low\nhigh,high,high\n7,1.5,2.25\n7,2.5,5.25\n8,4.5,3.25\n", ["u", "v"]),
        ("k,w,u,v\nA,low,high,low\nB,7,1.5,2.25\nC,7,2.5,5.25\nD,8,4.5,3.25\n", ["u", "v"]),
        ("Rain, wind\n(new)\n\nk,1990,2020\nA,1.5,2.25\nB,2.5,5.25\nC,4.5,3.25\n", ["2", "3"]),
        ("3\n1.5 2.25\n2.5 5.25\n4.5 3.25\n", ["1", "2"]),
        ("3 2\n1.5 2.25\n2.5 5.25\n4.5 3.25\n", ["1", "2"]),
        ("1.5,2.25\n2.5,5.25\n4.5,3.25\nsee,below\nand,more\n", ["1", "2"]),
        ("u,v\n1.5,2.25\n2.5,NA\n2.5,5.25\n4.5,3.25\n", ["u", "v"]),
        ("id,u,v\n#1,1.5,2.25\nb,2.5,5.25\nc,4.5,3.25\n", ["u", "v"]),
        ("1,500\t2,250\n2,500\t5,250\n4,500\t3,250\n", ["1", "2"]),
        ("3 4.5 2\n5 10.5 2\n18 13 4\n", ["1", "2"]),
        (
            "Elm          1.5   2.25\nOld Ash      7.5\nNew Oak      2.5   5.25\nYew          4.5   3.25\n",
            ["2", "3"],
        ),
    ] {
        let error = Reader::default().parse(text.as_bytes()).expect_err(text);
        assert!(is_reached(Reader::default(), text.as_bytes(), columns, &expected), "{text}{error}");
    }
    let numbered = b"0,1\n161.5,62.25\n162.5,65.25\n164.5,63.25\n";
    assert!(
        Reader::default().parse(numbered).map_err(|error| in_flags(&error)).unwrap_err().contains("--header")
    );
    assert_eq!(Reader::default().header(true).parse(numbered).unwrap().points.len(), 3);
}
