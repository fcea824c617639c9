use std::{collections::BTreeMap, io::Write, ops::RangeInclusive};

use bimonotone::{Configuration, Count, Family};
use clap::ValueEnum;
use serde_json::json;

use super::{flags_json, within_reach};
use crate::{
    Failure, LIMIT, Outcome,
    arguments::{FAMILY, FamilyArgs, MethodArg, ResourceArgs},
    console, layout,
};

const MAX_CELLS: usize = 100_000;

/// Tabulate the counts for a range of grids
///
/// A count that is out of reach is left out, and the exit status is then 3.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  bimonotone table --rows 2..4 --cols 2..6
  bimonotone table --rows 3 --cols 2..12 --all --format b-file
  bimonotone table --rows 2..7 --diagonal --triangulations --full --format latex")]
pub struct Arguments {
    /// Rows of points: one number, or a range that includes both ends, as in 2..4
    #[arg(long, value_name = "RANGE", value_parser = parse_range)]
    rows: RangeInclusive<usize>,
    /// Columns of points [default: the same as the rows]
    #[arg(long, value_name = "RANGE", value_parser = parse_range)]
    cols: Option<RangeInclusive<usize>>,
    /// Only the square grids
    #[arg(long)]
    diagonal: bool,
    /// How to write the table
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    /// Print JSON
    #[arg(long, conflicts_with = "format")]
    json: bool,
    /// How to count
    #[arg(long, value_enum, default_value = "auto")]
    method: MethodArg,
    #[command(flatten, next_help_heading = FAMILY)]
    family: FamilyArgs,
    #[command(flatten)]
    resources: ResourceArgs,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    Text,
    Csv,
    #[value(alias = "md")]
    Markdown,
    #[value(alias = "tex")]
    Latex,
    /// An OEIS b-file, for one row, one column or the diagonal
    #[value(alias = "bfile")]
    BFile,
}

fn parse_range(text: &str) -> Result<RangeInclusive<usize>, String> {
    let (first, last) = text.split_once("..").unwrap_or((text, text));
    match (first.parse(), last.trim_start_matches('=').parse()) {
        (Ok(first), Ok(last)) if 2 <= first && first <= last => Ok(first..=last),
        _ => Err("expected a number or a rising range, such as 2..6; sizes count points, so they start at 2"
            .into()),
    }
}

/// Rows and columns of a grid, and its count if that is within reach.
type Entry = (usize, usize, Option<Count>);

impl Arguments {
    pub fn run(self, out: &mut dyn Write) -> Outcome {
        let cols = self.cols.clone().unwrap_or(self.rows.clone());
        let (height, width) = (self.rows.size_hint().0, cols.size_hint().0);
        if self.format == Format::BFile && !self.diagonal && height > 1 && width > 1 {
            return Err(Failure::Usage(
                "a b-file holds one sequence: give one row, one column, or --diagonal".into(),
            ));
        }
        if height.saturating_mul(if self.diagonal { 1 } else { width }) > MAX_CELLS {
            console::say("error", &format!("a table may have {MAX_CELLS} cells at most; narrow the ranges"));
            return Err(Failure::Status(LIMIT));
        }
        let in_row = |rows: usize| {
            if self.diagonal { rows.max(*cols.start())..=rows.min(*cols.end()) } else { cols.clone() }
        };
        let sizes: Vec<_> =
            self.rows.clone().flat_map(|rows| in_row(rows).map(move |cols| (rows, cols))).collect();
        if sizes.is_empty() {
            return Err(Failure::Usage("these ranges hold no square grid; make them overlap".into()));
        }
        let entries = self.count(&sizes)?;
        self.family.note_reading(|| sizes.iter().any(|&(rows, cols)| rows.min(cols) > 2));
        self.write(out, &entries, width)?;
        if entries.iter().all(|entry| entry.2.is_some()) { Ok(()) } else { Err(Failure::Status(LIMIT)) }
    }

    fn count(&self, sizes: &[(usize, usize)]) -> Outcome<Vec<Entry>> {
        // Transposing keeps every family, and a grid that holds one out of reach is out of reach too.
        let mut known: BTreeMap<(usize, usize), Count> = BTreeMap::new();
        let mut too_large: Vec<(usize, usize)> = Vec::new();
        let mut entries = Vec::new();
        for &(rows, cols) in sizes {
            let shape = (rows.min(cols), rows.max(cols));
            if !known.contains_key(&shape)
                && !too_large.iter().any(|small| small.0 <= shape.0 && small.1 <= shape.1)
            {
                let family =
                    Configuration::grid(rows, cols).map(|grid| Family::new(&grid, self.family.flags()));
                let options = self.resources.options();
                match within_reach(
                    family.and_then(|family| family.with_options(options).count_by(self.method.into())),
                )? {
                    Ok(count) => drop(known.insert(shape, count)),
                    Err(error) => {
                        console::note(&format!("{rows}x{cols} and larger grids are left out: {error}"));
                        too_large.push(shape);
                    }
                }
            }
            entries.push((rows, cols, known.get(&shape).cloned()));
        }
        Ok(entries)
    }

    fn write(&self, out: &mut dyn Write, entries: &[Entry], width: usize) -> std::io::Result<()> {
        if self.json {
            let entry = |(rows, cols, n): &Entry| json!({ "rows": rows, "cols": cols, "count": n.as_ref().map(Count::to_string) });
            let counts: Vec<_> = entries.iter().map(entry).collect();
            return writeln!(
                out,
                "{}",
                json!({ "family": flags_json(self.family.flags()), "counts": counts })
            );
        }
        let blank = if self.format == Format::Csv { "" } else { "-" };
        let text = |entry: &Entry| entry.2.as_ref().map_or(blank.into(), Count::to_string);
        let line = |row: &[Entry]| [row[0].0.to_string()].into_iter().chain(row.iter().map(text)).collect();
        let mut rows: layout::Rows = vec![match self.diagonal {
            true => vec!["size".into(), "count".into()],
            false => ["rows/cols".into()]
                .into_iter()
                .chain(entries[..width].iter().map(|e| e.1.to_string()))
                .collect(),
        }];
        rows.extend(entries.chunks(if self.diagonal { 1 } else { width }).map(line));
        match self.format {
            Format::Text => layout::aligned(out, &rows, 0),
            Format::Csv => layout::csv(out, &rows),
            Format::Markdown => layout::markdown(out, &rows),
            Format::Latex => layout::latex(out, &rows),
            Format::BFile => {
                let index = |&(rows, cols, _): &Entry| if self.rows.size_hint().0 > 1 { rows } else { cols };
                let mut terms = entries.iter().map_while(|entry| Some((index(entry), entry.2.as_ref()?)));
                terms.try_for_each(|(index, count)| writeln!(out, "{index} {count}"))
            }
        }
    }
}
