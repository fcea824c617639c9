use std::{io::Write, path::PathBuf};

use bimonotone::{Family, Flags, GraphFormat};
use clap::ValueEnum;
use serde_json::json;

use crate::{
    Failure, Outcome,
    arguments::{InputArgs, ResourceArgs},
    outputs,
};

/// Measure or export the flip graph of the full triangulations
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  bimonotone flips 4x4
  bimonotone flips 3x3 --all -o flips.graphml
  bimonotone sample 4x4 --triangulations --full | bimonotone flips 4x4 --from -")]
pub struct Arguments {
    /// Allow sides of any slope
    #[arg(long)]
    all: bool,
    /// Print the way from this bimonotone full triangulation of a grid to the standard one, a subdivision a line
    #[arg(long, value_name = "CELLS", conflicts_with_all = ["all", "output", "format"])]
    from: Option<String>,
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
        let flags = Flags::default().triangulations(true).full(true).all(self.all);
        let graph = Family::new(&configuration, flags).with_options(self.resources.options()).flip_graph()?;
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
