use std::{io::Write, path::PathBuf};

use bimonotone::PictureFormat;

use crate::{Outcome, arguments::InputArgs, console, outputs};

/// Find the subdivision that a tent induces: the upper hull of the lifted points
///
/// Standard output has the subdivision. Whether the tent is bimonotone and supermodular goes to standard error, or with --json into the report.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  bimonotone tent 2x2 --heights '[1,0,0,1]'
  bimonotone tent poles.csv --heights z --lower --json")]
pub struct Arguments {
    #[command(flatten)]
    input: InputArgs,
    /// A file with one height a line, - for standard input, an inline list, or a column of INPUT
    #[arg(long, value_name = "FILE")]
    heights: String,
    /// Take the lower hull, as TOPCOM and polymake do: the tent of the negated heights
    #[arg(long)]
    lower: bool,
    /// Draw the tropical curve that is dual to the tent: .svg, .png, .pdf, .tikz or .tex
    #[arg(long, value_name = "FILE")]
    curve: Option<PathBuf>,
    /// Print JSON, with the curve's vertices, edges and rays
    #[arg(long)]
    json: bool,
}

impl Arguments {
    pub fn run(self, out: &mut dyn Write) -> Outcome {
        self.curve.iter().try_for_each(|path| PictureFormat::of_path(path).map(drop))?;
        outputs::check(&self.curve, &[Some(self.input.name()), Some(&self.heights)])?;
        let tent = self.input.read_tent(&self.heights, self.lower)?;
        self.curve.iter().try_for_each(|path| tent.curve().picture().save(path))?;
        let (cells, violation) = (tent.subdivision(), tent.supermodularity_violation());
        if self.json {
            let (bimonotone, supermodular) = (cells.is_bimonotone(), tent.is_supermodular());
            let witness = violation.map_or(String::new(), |[p, q]| format!(r#","violation":[{p},{q}]"#));
            let curve = tent.curve().to_json();
            return Ok(writeln!(
                out,
                r#"{{"cells":{cells},"bimonotone":{bimonotone},"supermodular":{supermodular}{witness},"curve":{curve}}}"#
            )?);
        }
        writeln!(out, "{cells}")?;
        out.flush()?;
        console::note(&violation.map_or("the tent is bimonotone and supermodular".into(), |[p, q]| {
            format!(
                "the tent is neither bimonotone nor supermodular: for p = point {p} and q = point {q}, \
                 f(p) + f(q) > f(min(p, q)) + f(max(p, q))"
            )
        }));
        Ok(())
    }
}
