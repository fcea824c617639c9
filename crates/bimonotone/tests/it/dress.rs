//! Random tables in random dress. Reading one back never gives other data, and its errors lead to the right ones.

use bimonotone::{Number, Point, Reader};
use proptest::{prelude::*, sample::select, strategy::ValueTree, test_runner::TestRunner};

use crate::{
    advice::is_reached,
    saved::{gzip, zip},
    support::*,
};

/// Values in hundredths, with gaps.
type Values = Vec<Vec<Option<i64>>>;

#[derive(Clone, Debug)]
struct Dress {
    separator: &'static str,
    decimal_comma: bool,
    titles: &'static [&'static str],
    names: Option<[&'static str; 4]>,
    units: Option<[&'static str; 4]>,
    /// The labels' heading, and what each starts with.
    labels: Option<(&'static str, &'static str)>,
    gap: &'static str,
    totals: Option<&'static str>,
    footnotes: &'static [&'static str],
    /// Whether titles and footnotes are filled up with separators, as a spreadsheet does.
    padded: bool,
    extra: Extra,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Extra {
    None,
    /// A second line of names, and names behind `#`.
    Levels,
    Hash,
    /// Where spaces separate: columns of one width, with spaces in the labels and blanks for gaps.
    FixedWidths,
    Fortran,
    Gzip,
    Zip,
}

fn dresses() -> impl Strategy<Value = Dress> {
    let titles: Vec<&[&str]> = vec![
        &[],
        &[],
        &["Results of the survey"],
        &["Table 3", ""],
        &["Rain, wind and snow in 2019", "(provisional)", ""],
        &["# made by hand", "# in 2 steps, on 3 days"],
    ];
    let names = vec![
        ["a", "b", "c", "d"],
        ["height", "weight", "age", "t"],
        ["1990", "2000", "2010", "2020"],
        ["area", "2019", "2020", "2021"],
        ["q1", "q2", "q3", "q4"],
    ];
    let units = vec![["cm", "kg", "years", "s"], ["(m)", "(°C)", "(%)", "(h)"], ["l/s", "m2", "%", "USD"]];
    let labels = vec![("site", "S"), ("", "row"), ("Country", "Land"), ("day", "2020-01-")];
    let footnotes: Vec<&[&str]> = vec![
        &[],
        &[],
        &["Source: made up, 2021"],
        &["", "Values were rounded to 2 places"],
        &["=====", "Notes", "1 - estimated"],
        &["* provisional"],
    ];
    let marks = (select(vec![",", ";", "\t", "|", " "]), any::<bool>(), select(vec!["", "NA", "-"]));
    let heading =
        (select(titles), prop::option::weighted(0.8, select(names)), prop::option::of(select(units)));
    let totals = prop::option::weighted(0.3, select(vec!["Total", "Grand total", "Sum", "TOTAL:"]));
    use Extra::*;
    let extras = prop_oneof![Just(None), select(vec![Levels, Hash, FixedWidths, Fortran, Gzip, Zip])];
    (marks, heading, prop::option::of(select(labels)), totals, select(footnotes), any::<bool>(), extras)
        .prop_map(
            |(
                (separator, decimal_comma, gap),
                (titles, names, units),
                labels,
                totals,
                footnotes,
                padded,
                extra,
            )| {
                Dress {
                    separator: if extra == FixedWidths { " " } else { separator },
                    decimal_comma: decimal_comma && extra != Fortran,
                    extra,
                    titles,
                    names,
                    units: units.filter(|_| names.is_some() && extra != Hash),
                    labels,
                    gap: if separator == " " || extra == FixedWidths && labels.is_none() {
                        "NA"
                    } else {
                        gap
                    },
                    totals: totals.filter(|_| labels.is_some()),
                    footnotes,
                    padded,
                }
            },
        )
}

/// Two to four columns, of which the last may start late.
fn values() -> impl Strategy<Value = Values> {
    (2..=4usize, 4..14usize, select(vec![1i64, 100]), select(vec![0.0, 0.0, 0.2]), 0..8usize).prop_flat_map(
        |(columns, rows, step, gaps, late)| {
            let value =
                prop::option::weighted(0.9999 - gaps, (-50..900i64).prop_map(move |value| value * step));
            prop::collection::vec(prop::collection::vec(value, columns), rows).prop_map(move |mut rows| {
                rows.iter_mut().take(late).filter(|_| columns > 2).for_each(|row| row[columns - 1] = None);
                rows
            })
        },
    )
}

impl Dress {
    fn write(&self, values: &Values) -> String {
        let columns = values[0].len();
        let quote =
            |field: String| if field.contains(self.separator) { format!("\"{field}\"") } else { field };
        let line = |label: &str, fields: Vec<String>| {
            if self.extra == Extra::FixedWidths {
                let label = self.labels.map(|_| format!("{:<14}", label.replace("Land11", "New Land")));
                return label.into_iter().chain(fields.iter().map(|field| format!("{field:>9}"))).collect();
            }
            let label = self
                .labels
                .map(|_| label.to_owned())
                .filter(|label| self.separator != " " || !label.is_empty());
            label.into_iter().chain(fields).map(quote).collect::<Vec<_>>().join(self.separator)
        };
        let words = |words: [&str; 4]| words[..columns].iter().map(|&word| word.into()).collect();
        let show = |value: Option<i64>| match value {
            Some(value) if self.extra == Extra::Fortran => {
                format!("{:.6E}", value as f64 / 100.0).replace('E', "D")
            }
            Some(value) => {
                (value as f64 / 100.0).to_string().replace('.', if self.decimal_comma { "," } else { "." })
            }
            None => self.gap.into(),
        };
        let prose = |text: &&str| match self.padded && self.separator != " " && !text.starts_with('#') {
            true => quote(text.to_string()) + &self.separator.repeat(columns),
            false => text.to_string(),
        };
        let (head, stem) = self.labels.unwrap_or_default();
        let mut lines: Vec<String> = self.titles.iter().map(prose).collect();
        let mark = if self.extra == Extra::Hash { "# " } else { "" };
        lines.extend(self.names.map(|names| format!("{mark}{}", line(head, words(names)))));
        lines
            .extend(self.names.filter(|_| self.extra == Extra::Levels).map(|_| line("", words(["mean"; 4]))));
        lines.extend(self.units.map(|units| line("", words(units))));
        let row =
            |(row, at): (&Vec<_>, u8)| line(&format!("{stem}{at}"), row.iter().copied().map(show).collect());
        lines.extend(values.iter().zip(10..).map(row));
        let sums = (0..columns).map(|column| show(Some(values.iter().filter_map(|row| row[column]).sum())));
        lines.extend(self.totals.map(|word| line(word, sums.collect())));
        lines.extend(self.footnotes.iter().map(prose));
        lines.join("\n")
    }
}

#[test]
fn a_dressed_table_gives_its_data_or_an_error() {
    const CASES: u32 = 6000;
    let (mut runner, mut read) = (TestRunner::new(seeded(CASES)), 0);
    let cases = (dresses(), values(), any::<bool>(), any::<bool>());
    for _ in 0..CASES {
        let (dress, values, by_name, skip_missing) = cases.new_tree(&mut runner).unwrap().current();
        let first = 1 + usize::from(dress.labels.is_some());
        let numbers = [first, first + 1].map(|column| column.to_string());
        let numbers = numbers.each_ref().map(String::as_str);
        let reader = match dress.names.filter(|_| by_name) {
            Some(names) => Reader::default().columns(names[0], names[1]),
            None if values[0].len() == 2 => Reader::default(),
            None => Reader::default().columns(numbers[0], numbers[1]),
        };
        let exact = |value: i64| -> Number { number(&format!("{value}/100")) };
        let pair = |row: &Vec<Option<i64>>| Some([exact(row[0]?), exact(row[1]?)]);
        let expected: Vec<Point> = values.iter().filter_map(pair).collect();
        let text = dress.write(&values);
        let bytes = match dress.extra {
            Extra::Gzip => gzip(text.as_bytes()),
            Extra::Zip => zip(&[("table.txt", text.as_bytes())]),
            _ => text.clone().into_bytes(),
        };
        let reader = reader.skip_missing(skip_missing);
        if let Ok(data) = reader.parse(&bytes) {
            assert_eq!(data.points, expected, "\n{text}");
            // A line of separators alone is a blank line.
            let is_seen = |row: &&Vec<Option<i64>>| dress.labels.is_some() || row.iter().any(Option::is_some);
            assert!(skip_missing || expected.len() == values.iter().filter(is_seen).count(), "\n{text}");
            read += 1;
        } else if expected.len() >= 3 {
            assert!(is_reached(reader, &bytes, numbers, &expected), "\n{text}");
        }
    }
    assert!(read > CASES * 2 / 3, "only {read} tables were read");
}
