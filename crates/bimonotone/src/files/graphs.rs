//! Flip graphs for other programs.

use std::{
    io::{self, Write},
    path::Path,
};

use crate::{
    paper::FlipGraph,
    runtime::{Error, Result, write_file},
};

/// A file format for graphs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum GraphFormat {
    /// For Graphviz.
    Dot,
    /// GraphML.
    GraphMl,
}

impl GraphFormat {
    /// The format that the extension names: `dot`, `gv` or `graphml`.
    pub fn of_path(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("dot" | "gv") => Ok(Self::Dot),
            Some("graphml") => Ok(Self::GraphMl),
            _ => Err(Error::input(format!(
                "{}: the name of a graph must end in .dot, .gv or .graphml",
                path.display()
            ))),
        }
    }
}

impl FlipGraph {
    /// Writes the graph. Each node has its triangulation as the attribute `cells`.
    pub fn write(&self, out: &mut dyn Write, format: GraphFormat) -> io::Result<()> {
        let mut nodes = self.nodes().enumerate();
        if format == GraphFormat::Dot {
            writeln!(out, "graph flips {{")?;
            nodes.try_for_each(|(node, cells)| writeln!(out, "  {node} [cells=\"{cells}\"];"))?;
            self.edges().try_for_each(|[a, b]| writeln!(out, "  {a} -- {b};"))?;
            return writeln!(out, "}}");
        }
        writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
        writeln!(out, r#"<graphml xmlns="http://graphml.graphdrawing.org/xmlns">"#)?;
        writeln!(out, r#"<key id="cells" for="node" attr.name="cells" attr.type="string"/>"#)?;
        writeln!(out, r#"<graph id="flips" edgedefault="undirected">"#)?;
        for (node, cells) in nodes {
            writeln!(out, r#"<node id="n{node}"><data key="cells">{cells}</data></node>"#)?;
        }
        self.edges().try_for_each(|[a, b]| writeln!(out, r#"<edge source="n{a}" target="n{b}"/>"#))?;
        writeln!(out, "</graph>\n</graphml>")
    }

    /// Writes the graph to a file, in the format that its extension names.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        self.save_as(&path, GraphFormat::of_path(&path)?)
    }

    /// Writes the graph to a file of any name, which is replaced only once the new one is whole.
    pub fn save_as(&self, path: impl AsRef<Path>, format: GraphFormat) -> Result<()> {
        write_file(path, |file| self.write(file, format))
    }
}
