use std::{io::Write, path::PathBuf};

use bimonotone::{Configuration, Family, Flags, GraphFormat, Subdivision};
use clap::ValueEnum;
use serde_json::json;

use crate::{
    Failure, Outcome,
    arguments::{InputArgs, ResourceArgs, seed_or_new},
    console::Pace,
    outputs,
};

/// The flags that ask for something else than neighbours or a walk.
const GRAPH: [&str; 3] = ["from", "output", "format"];
const STEPS_FOR_EACH_POINT: u64 = 100;

/// Flip full triangulations: measure or export their graph, list the neighbours of one, or walk at random
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  bimonotone flips 4x4
  bimonotone flips 3x3 --all -o flips.graphml
  bimonotone flips 2x2 --all --neighbours '[[0,1,3],[0,3,2]]'
  bimonotone flips 100x100 --walk 1 --every 100000000 --seed 1
  bimonotone sample 4x4 --triangulations --full | bimonotone flips 4x4 --from -")]
pub struct Arguments {
    /// Allow sides of any slope
    #[arg(long)]
    all: bool,
    /// Print the way from this bimonotone full triangulation of a grid to the standard one, a subdivision a line
    #[arg(long, value_name = "CELLS", conflicts_with_all = ["all", "output", "format"])]
    from: Option<String>,
    /// Print the full triangulations that are one flip away from this one, one a line
    #[arg(long, visible_alias = "neighbors", value_name = "CELLS", group = "moves", conflicts_with_all = GRAPH)]
    neighbours: Option<String>,
    /// Print N triangulations of a random walk by flips. They are no exact sample
    #[arg(long, value_name = "N", group = "moves", conflicts_with_all = GRAPH)]
    walk: Option<usize>,
    /// The random steps before each [default: 100 for each point]
    #[arg(long, value_name = "K", requires = "walk")]
    every: Option<u64>,
    /// Where the walk starts [default: a triangulation like Delaunay's; on a grid, the standard one]
    #[arg(long, value_name = "CELLS", requires = "walk")]
    start: Option<String>,
    /// The same seed gives the same walk everywhere [default: a new one each time]
    #[arg(long, value_name = "S", requires = "walk")]
    seed: Option<u64>,
    /// Keep to regular triangulations, for --neighbours and --walk
    #[arg(long, requires = "moves")]
    regular: bool,
    /// Also write the graph to a .dot, .gv or .graphml file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write the graph in this format; without --output, in place of the report
    #[arg(long, value_enum)]
    format: Option<Format>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    resources: ResourceArgs,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    #[value(alias = "gv")]
    Dot,
    Graphml,
}

impl From<Format> for GraphFormat {
    fn from(format: Format) -> Self {
        match format {
            Format::Dot => Self::Dot,
            Format::Graphml => Self::GraphMl,
        }
    }
}

impl Arguments {
    pub fn run(self, out: &mut dyn Write) -> Outcome {
        let configuration = self.input.read()?;
        if let Some(from) = &self.from {
            for start in crate::cells::read_valid(self.input.name(), from, &configuration)? {
                start?.flips_to_standard()?.try_for_each(|step| writeln!(out, "{step}"))?;
            }
            return Ok(());
        }
        let flags = Flags::default().triangulations(true).full(true).all(self.all).regular(self.regular);
        let family = Family::new(&configuration, flags).with_options(self.resources.options());
        if let Some(cells) = &self.neighbours {
            return write_each(out, family.neighbours(&self.read_one(cells, &configuration)?)?);
        }
        if let Some(number) = self.walk {
            let start = self.start.as_ref().map(|cells| self.read_one(cells, &configuration)).transpose()?;
            let every = self.every.unwrap_or(STEPS_FOR_EACH_POINT * configuration.len() as u64);
            return write_each(out, family.walk(start.as_ref(), every, seed_or_new(self.seed))?.take(number));
        }
        self.graph(out, &family)
    }

    fn read_one(&self, cells: &str, points: &Configuration) -> Outcome<Subdivision> {
        let mut entries = crate::cells::read_valid(self.input.name(), cells, points)?;
        let several =
            || Failure::Usage("flips start from one triangulation, but there are several; keep one".into());
        entries.next().filter(|_| entries.next().is_none()).ok_or_else(several)?
    }

    fn graph(&self, out: &mut dyn Write, family: &Family) -> Outcome {
        let format = match (self.format, &self.output) {
            (None, Some(path)) => Some(GraphFormat::of_path(path)?),
            (format, _) => format.map(GraphFormat::from),
        };
        if self.json && format.is_some() && self.output.is_none() {
            return Err(Failure::Usage(
                "the graph and the JSON report cannot share standard output; give --output".into(),
            ));
        }
        outputs::check(&self.output, &[Some(self.input.name())])?;
        let graph = family.flip_graph()?;
        match (format, &self.output) {
            (Some(format), Some(path)) => graph.save_as(path, format)?,
            (Some(format), None) => return Ok(graph.write(out, format)?),
            (None, _) => {}
        }
        let (nodes, edges, sizes) = (graph.node_count(), graph.edge_count(), graph.component_sizes());
        let sizes: Vec<String> = sizes.iter().map(ToString::to_string).collect();
        if self.json {
            let [nodes, edges, components] =
                [nodes as u64, edges, sizes.len() as u64].map(|count| count.to_string());
            writeln!(
                out,
                "{}",
                json!({ "nodes": nodes, "edges": edges, "components": components, "component_sizes": sizes })
            )?;
        } else {
            writeln!(out, "nodes: {nodes}\nedges: {edges}\ncomponents: {}", sizes.len())?;
            if sizes.len() > 1 {
                writeln!(out, "component sizes: {}", sizes.join(", "))?;
            }
        }
        Ok(())
    }
}

fn write_each(
    out: &mut dyn Write,
    members: impl Iterator<Item = bimonotone::Result<Subdivision>>,
) -> Outcome {
    let mut pace = Pace::default();
    for member in members {
        writeln!(out, "{}", member?)?;
        pace.flush_now_and_then(out)?;
    }
    Ok(())
}
