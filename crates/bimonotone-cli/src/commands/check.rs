use std::io::Write;

use bimonotone::{Cone, ErrorKind, Family, Fault, Flags, Number, Point, Regularity, Side, Subdivision};
use serde_json::json;

use crate::{
    FALSE, Failure, Outcome,
    arguments::{EdgeArgs, FamilyArgs, InputArgs, ResourceArgs},
    cells, console,
};

const REQUIRED: &str = "Family that the cells must be in (by default: any subdivision)";

const MARKED_POINTS: &str = "lists points that are no corners of their cells; this cone keeps those strictly off the \
    tent, where polymake's secondary_cone keeps them on it";

/// Say what some cells are, or why they are no subdivision
///
/// The exit status is 1 if they are no subdivision, or fail a flag that was given. Cells and points are numbered from 0.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  bimonotone check 2x2 '[[0,1,3],[0,3,2]]'
  bimonotone list 3x3 | bimonotone check 3x3 - --json
  bimonotone check points.dat topcom-output.txt --triangulations --full")]
pub struct Arguments {
    #[command(flatten)]
    input: InputArgs,
    /// A file of subdivisions (JSON, TOPCOM or polymake), - for standard input, or one inline
    cells: String,
    /// Print one line of JSON for each subdivision
    #[arg(long)]
    json: bool,
    /// Add the secondary cone: the conditions on heights whose tent has these cells
    #[arg(long)]
    cone: bool,
    /// Give the cone and the heights for the lower hull, as TOPCOM, polymake and CYTools do
    #[arg(long)]
    lower: bool,
    /// Rule out sides that fall
    #[arg(long, conflicts_with = "all", help_heading = REQUIRED)]
    bimonotone: bool,
    #[command(flatten, next_help_heading = REQUIRED)]
    family: FamilyArgs,
    #[command(flatten, next_help_heading = REQUIRED)]
    edges: EdgeArgs,
    #[command(flatten)]
    resources: ResourceArgs,
}

/// What a subdivision is, with a witness for each thing that it is not.
struct Report {
    cells: usize,
    falling: Option<(Vec<usize>, [usize; 2])>,
    junction: Option<(usize, Vec<usize>, [usize; 2])>,
    triangulation: bool,
    unused: Vec<usize>,
    /// `None` if it could not be decided.
    regularity: Option<Regularity>,
    gkz: Option<Vec<Number>>,
    cone: Option<Cone>,
}

impl Report {
    fn new(subdivision: &Subdivision, regularity: Option<Regularity>, cone: Option<Cone>) -> Self {
        let with_cell =
            |side: Side| (subdivision.cells().nth(side.cell).unwrap_or_default().to_vec(), side.ends);
        let junction = subdivision.t_junctions().first().and_then(|&point| {
            let (cell, side) = with_cell(subdivision.side_through(point)?);
            Some((point, cell, side))
        });
        Self {
            cells: subdivision.cells().len(),
            falling: subdivision.falling_side().map(with_cell),
            triangulation: junction.is_none() && subdivision.cells().all(|cell| cell.len() == 3),
            junction,
            unused: subdivision.unused_points(),
            regularity,
            gkz: subdivision.gkz(),
            cone,
        }
    }

    fn failed_flags(&self, flags: Flags) -> Vec<String> {
        let failures = [
            ("--bimonotone", !flags.all && self.falling.is_some()),
            ("--face-to-face", flags.face_to_face && self.junction.is_some()),
            ("--triangulations", flags.triangulations && !self.triangulation),
            ("--full", flags.full && !self.unused.is_empty()),
            ("--regular", flags.regular && !self.regularity.as_ref().is_some_and(Regularity::is_regular)),
        ];
        failures.into_iter().filter(|flag| flag.1).map(|flag| flag.0.into()).collect()
    }

    fn json(&self, failed: &[String]) -> serde_json::Value {
        let texts =
            |numbers: &Vec<Number>| numbers.iter().map(ToString::to_string).collect::<serde_json::Value>();
        let mut report = json!({
            "valid": true,
            "bimonotone": self.falling.is_none(),
            "face_to_face": self.junction.is_none(),
            "triangulation": self.triangulation,
            "full": self.unused.is_empty(),
            "regular": self.regularity.as_ref().map(Regularity::is_regular),
        });
        match &self.regularity {
            Some(Regularity::Heights(heights)) => report["heights"] = texts(heights),
            Some(Regularity::Farkas(motion)) => {
                let entry = |(point, [x, y]): &(usize, Point)| json!({ "point": point, "vector": [x.to_string(), y.to_string()] });
                report["farkas"] = motion.iter().map(entry).collect();
            }
            _ => {}
        }
        if let Some(gkz) = &self.gkz {
            report["gkz"] = texts(gkz);
        }
        if let Some(cone) = &self.cone {
            let [inequalities, equations] =
                [&cone.inequalities, &cone.equations].map(|rows| rows.iter().map(texts).collect::<Vec<_>>());
            report["cone"] = json!({ "inequalities": inequalities, "equations": equations });
        }
        if let Some((cell, side)) = &self.falling {
            report["falling_side"] = json!({ "side": side, "cell": cell });
        }
        if let Some((point, cell, side)) = &self.junction {
            report["t_junction"] = json!({ "point": point, "side": side, "cell": cell });
        }
        if !self.unused.is_empty() {
            report["unused_points"] = json!(self.unused);
        }
        if !failed.is_empty() {
            report["failed_flags"] = json!(failed);
        }
        report
    }

    fn text(&self, failed: &[String]) -> String {
        let verdict = |no: Option<String>| no.map_or("yes".into(), |reason| format!("no, {reason}"));
        let falling = self
            .falling
            .as_ref()
            .map(|(cell, [a, b])| format!("the side {a}-{b} of the cell {} falls", json!(cell)));
        let junction = self.junction.as_ref().map(|(point, cell, [a, b])| {
            format!("point {point} is a T-junction inside the side {a}-{b} of the cell {}", json!(cell))
        });
        let unused = self.unused.first().map(|first| match self.unused.len() {
            1 => format!("point {first} is unused"),
            len => format!("{len} points are unused, the first being point {first}"),
        });
        let regular = match &self.regularity {
            Some(Regularity::Heights(heights)) => format!("yes, with the heights {heights:?}"),
            Some(Regularity::Farkas(motion)) => {
                let moves: Vec<String> =
                    motion.iter().map(|(point, [x, y])| format!("point {point} by ({x}, {y})")).collect();
                format!(
                    "no, by a Farkas combination: moving {} shortens no edge and lengthens one",
                    moves.join(", ")
                )
            }
            Some(_) => "no, as a tent has no T-junction".into(),
            None => "undecided".into(),
        };
        let mut lines = vec![
            format!("a valid subdivision with {} cell{}", self.cells, if self.cells == 1 { "" } else { "s" }),
            format!("bimonotone: {}", verdict(falling)),
            format!("face to face: {}", verdict(junction)),
            format!("triangulation: {}", if self.triangulation { "yes" } else { "no" }),
            format!("full: {}", verdict(unused)),
            format!("regular: {regular}"),
        ];
        if let Some(cone) = &self.cone {
            lines.extend(self.gkz.iter().map(|gkz| format!("GKZ vector: {gkz:?}")));
            lines.extend(cone.inequalities.iter().map(|row| format!("{row:?} · heights > 0")));
            lines.extend(cone.equations.iter().map(|row| format!("{row:?} · heights = 0")));
        }
        lines.extend((!failed.is_empty()).then(|| format!("fails {}", failed.join(" "))));
        lines.join("\n  ")
    }
}

impl Arguments {
    pub fn run(self, out: &mut dyn Write) -> Outcome {
        let configuration = self.input.read()?;
        // A wrong edge is an error even if no entry is a subdivision.
        self.edges.narrow(Family::new(&configuration, Flags::default()))?;
        let (mut all_pass, mut pace) = (true, console::Pace::default());
        for (cells, number) in cells::read(self.input.name(), &self.cells)?.zip(1u64..) {
            let cells = cells?;
            let (passes, report) = match cells.check(&configuration) {
                Ok(subdivision) => {
                    if self.cone && cells.list_more_than(&subdivision) {
                        console::note(&format!("entry {number} {MARKED_POINTS}"));
                    }
                    self.describe(&subdivision)?
                }
                Err(fault) => (false, self.describe_fault(&fault)),
            };
            all_pass &= passes;
            if self.json { writeln!(out, "{report}") } else { writeln!(out, "entry {number}: {report}") }?;
            pace.flush_now_and_then(out)?;
        }
        if all_pass { Ok(()) } else { Err(Failure::Status(FALSE)) }
    }

    fn describe(&self, subdivision: &Subdivision) -> Outcome<(bool, String)> {
        let required = self.family.flags().all(!self.bimonotone);
        let mut regularity = match subdivision.regularity(&self.resources.options()) {
            Err(error) if error.kind() == ErrorKind::Limit && !required.regular => {
                console::note(&console::describe(&error));
                None
            }
            regularity => Some(regularity?),
        };
        if let Some(Regularity::Heights(heights)) = regularity.as_mut().filter(|_| self.lower) {
            heights.iter_mut().for_each(|height| *height = -height.clone());
        }
        if self.cone && !subdivision.is_face_to_face() {
            console::note("a subdivision with a T-junction has no cone");
        }
        let cone = (self.cone && subdivision.is_face_to_face())
            .then(|| subdivision.cone(&self.resources.options()))
            .transpose()?;
        let report =
            Report::new(subdivision, regularity, if self.lower { cone.map(Cone::lower) } else { cone });
        let mut failed = report.failed_flags(required);
        for (ends @ [a, b], is_wanted) in self.edges.conditions() {
            let flag = if is_wanted { "--with-edge" } else { "--without-edge" };
            failed.extend((subdivision.has_edge(ends)? != is_wanted).then(|| format!("{flag} {a},{b}")));
        }
        Ok((
            failed.is_empty(),
            if self.json { report.json(&failed).to_string() } else { report.text(&failed) },
        ))
    }

    fn describe_fault(&self, fault: &Fault) -> String {
        if !self.json {
            return format!("not a subdivision: {fault}");
        }
        json!({ "valid": false, "fault": fault.name(), "cells_at_fault": fault.cells(), "message": fault.to_string() }).to_string()
    }
}
