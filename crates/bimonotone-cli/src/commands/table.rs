use std::{io::Write, ops::RangeInclusive};

use bimonotone::{Count, Table, TableFormat};
use clap::ValueEnum;
use serde_json::json;

use crate::{
    Failure, LIMIT, Outcome,
    arguments::{CheckpointArgs, FAMILY, FamilyArgs, MethodArg, ResourceArgs, flags_json},
};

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
    #[command(flatten)]
    saving: CheckpointArgs,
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

impl Arguments {
    pub fn run(self, out: &mut dyn Write) -> Outcome {
        let cols = self.cols.clone().unwrap_or(self.rows.clone());
        let table = match self.diagonal {
            true => Table::diagonal(*self.rows.start().max(cols.start())..=*self.rows.end().min(cols.end()))?,
            false => Table::new(self.rows.clone(), cols)?,
        };
        if table.entries().len() == 0 {
            return Err(Failure::Usage("these ranges hold no square grid; make them overlap".into()));
        }
        let format = match self.format {
            Format::Text => TableFormat::Text,
            Format::Csv => TableFormat::Csv,
            Format::Markdown => TableFormat::Markdown,
            Format::Latex => TableFormat::Latex,
            Format::BFile => TableFormat::BFile,
        };
        // A format that does not fit is better refused before the work.
        table.to_format(format)?;
        let table = table.counted(
            self.family.flags(),
            self.method.into(),
            &self.saving.add_to(self.resources.options())?,
        )?;
        self.family.note_reading(|| table.entries().any(|([rows, cols], _)| rows.min(cols) > 2));
        if self.json {
            let entry = |([rows, cols], count): ([usize; 2], Option<&Count>)| json!({ "rows": rows, "cols": cols, "count": count.map(Count::to_string) });
            let counts: Vec<_> = table.entries().map(entry).collect();
            writeln!(out, "{}", json!({ "family": flags_json(self.family.flags()), "counts": counts }))?;
        } else {
            write!(out, "{}", table.to_format(format)?)?;
        }
        if table.entries().all(|entry| entry.1.is_some()) { Ok(()) } else { Err(Failure::Status(LIMIT)) }
    }
}
