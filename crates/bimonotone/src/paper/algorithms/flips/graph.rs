//! The flip graph.

use super::table::FlipTable;
use crate::{
    geometry::{Configuration, Subdivision},
    runtime::{Error, Options, Result, bitsets::BitSets},
};

/// The full triangulations of a configuration, bimonotone or all, joined where they differ by one flip.
///
/// [`Family::flip_graph`](crate::Family::flip_graph) builds it. Nodes are numbered component by component.
pub struct FlipGraph {
    table: FlipTable,
    nodes: BitSets,
    edges: u64,
    component_sizes: Vec<usize>,
}

impl FlipGraph {
    /// Searches from each of `members` that is still new, until `expected` nodes are known.
    pub(crate) fn new(
        configuration: &Configuration,
        all: bool,
        members: impl Iterator<Item = Result<Subdivision>>,
        expected: f64,
        options: &Options,
    ) -> Result<Self> {
        if expected > BitSets::CAPACITY as f64 {
            return Err(Error::limit(format!(
                "this flip graph is out of reach: it has {expected:.1e} nodes; use fewer points"
            )));
        }
        let table = FlipTable::new(configuration, all, options)?;
        let mut nodes = BitSets::new(table.edge_count());
        options.budget().require("this flip graph", expected * nodes.bytes_each() as f64)?;
        let (mut flips, mut component_sizes, mut current) = (0, Vec::new(), nodes.empty_set());
        for member in members {
            let first = nodes.len();
            nodes.insert(&table.encode(&member?, nodes.empty_set()));
            let mut next = first;
            while next < nodes.len() {
                current.copy_from_slice(nodes.get(next));
                table.for_each_flip(&mut current, &[], |flipped, _| {
                    nodes.insert(flipped);
                    flips += 1;
                });
                next += 1;
                if next.is_multiple_of(1 << 12) {
                    options.progress("flipping", next as f64 / expected)?;
                }
            }
            component_sizes.extend((next > first).then_some(next - first));
            if nodes.len() as f64 >= expected {
                break;
            }
        }
        Ok(Self { table, nodes, edges: flips / 2, component_sizes })
    }

    /// The number of triangulations.
    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    /// The number of pairs of triangulations that differ by one flip.
    pub fn edge_count(&self) -> u64 {
        self.edges
    }

    /// The number of nodes in each connected component.
    pub fn component_sizes(&self) -> &[usize] {
        &self.component_sizes
    }

    /// The triangulations, in the order of their numbers.
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = Subdivision> + '_ {
        (0..self.nodes.len()).map(|node| self.table.decode(self.nodes.get(node)))
    }

    /// Each edge once, as two node numbers, the smaller first.
    pub fn edges(&self) -> impl Iterator<Item = [usize; 2]> + '_ {
        (0..self.nodes.len()).flat_map(|node| {
            let mut edges = Vec::new();
            self.table.for_each_flip(&mut self.nodes.get(node).to_vec(), &[], |flipped, _| {
                edges.extend(
                    self.nodes.find(flipped).filter(|&other| other > node).map(|other| [node, other]),
                );
            });
            edges
        })
    }
}

impl std::fmt::Debug for FlipGraph {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut fields = f.debug_struct("FlipGraph");
        fields
            .field("edges", &self.edges)
            .field("component_sizes", &self.component_sizes)
            .finish_non_exhaustive()
    }
}
