//! Streams of subdivisions, in and out.

use std::io::Write;

use bimonotone::{CellFormat, Cells, CellsReader, Configuration, Count, Family, Members, Subdivision};
use clap::{Args, ValueEnum};

use crate::{Failure, Outcome, console};

#[derive(Args)]
pub struct CellsOutput {
    /// How to write the cells
    #[arg(long, value_enum, default_value = "json")]
    format: Format,
    /// The same as --format json
    #[arg(long, conflicts_with = "format")]
    json: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// One subdivision a line, as in [[0,1,3],[0,3,2]]
    Json,
    /// One a line, as in T[0] := {{0,1,3},{0,2,3}};
    Topcom,
    /// The points, and then one a line, as in {{0,1,3},{0,2,3}}: what TOPCOM's programs read
    TopcomInput,
    /// One cell a line, as in {0 1 3}, and a blank line after each subdivision
    Polymake,
    /// The GKZ vector of each triangulation, one a line, as in ["2","1","1","2"]; needs --triangulations
    Gkz,
}

impl CellsOutput {
    pub fn is_json(&self) -> bool {
        matches!(self.format, Format::Json)
    }

    pub fn require_sense(&self, family: &Family) -> Outcome {
        if matches!(self.format, Format::Gkz) && !family.flags().triangulations {
            return Err(Failure::Usage("only a triangulation has a GKZ vector; add --triangulations".into()));
        }
        Ok(())
    }

    pub fn write_list(&self, out: &mut dyn Write, mut members: Members, limit: usize) -> Outcome {
        if !self.is_json() {
            return self.write(out, members.first_rank(), members.take(limit));
        }
        let (mut line, mut pace) = (String::new(), console::Pace::default());
        for _ in 0..limit {
            line.clear();
            if !members.append_next(&mut line)? {
                break;
            }
            line.push('\n');
            out.write_all(line.as_bytes())?;
            pace.flush_now_and_then(out)?;
        }
        Ok(())
    }

    /// `number` is that of the first subdivision in TOPCOM's notation.
    pub fn write(
        &self,
        out: &mut dyn Write,
        mut number: Count,
        stream: impl Iterator<Item = bimonotone::Result<Subdivision>>,
    ) -> Outcome {
        let mut pace = console::Pace::default();
        for (subdivision, written) in stream.zip(0u64..) {
            let subdivision = subdivision?;
            match self.format {
                Format::TopcomInput => {
                    if written == 0 {
                        writeln!(out, "{}", subdivision.configuration().to_topcom())?;
                    }
                    writeln!(out, "{}", subdivision.to_format(CellFormat::Topcom))?;
                }
                Format::Json => writeln!(out, "{subdivision}")?,
                Format::Polymake => writeln!(out, "{}\n", subdivision.to_format(CellFormat::Polymake))?,
                Format::Gkz => {
                    let sums: Vec<String> =
                        subdivision.gkz().iter().flatten().map(ToString::to_string).collect();
                    writeln!(out, "{}", serde_json::json!(sums))?;
                }
                Format::Topcom => {
                    writeln!(out, "T[{number}] := {};", subdivision.to_format(CellFormat::Topcom))?;
                    number += &Count::from(1);
                }
            }
            pace.flush_now_and_then(out)?;
        }
        Ok(())
    }
}

/// The cells in `cells`, of which there must be some. `input` is where the points came from.
pub fn read(input: &str, cells: &str) -> Outcome<impl Iterator<Item = bimonotone::Result<Cells>> + use<>> {
    if (input, cells) == ("-", "-") {
        return Err(Failure::Usage(
            "standard input cannot hold both the points and the cells; put one in a file".into(),
        ));
    }
    let mut stream = CellsReader::open(cells)?.peekable();
    match stream.peek() {
        Some(_) => Ok(stream),
        None => Err(Failure::Usage(format!(
            "there are no cells in {}",
            if cells == "-" { "standard input" } else { cells }
        ))),
    }
}

/// As [`read`], for commands that need true subdivisions.
pub fn read_valid(
    input: &str,
    cells: &str,
    points: &Configuration,
) -> Outcome<impl Iterator<Item = Outcome<Subdivision>>> {
    Ok(read(input, cells)?.zip(1..).map(|(cells, number): (_, u64)| {
        cells?
            .check(points)
            .map_err(|fault| Failure::Usage(format!("entry {number} is not a subdivision: {fault}")))
    }))
}
