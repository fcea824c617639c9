//! The columns at hand, and which of them are worth keeping.

use hashbrown::HashSet;

use super::{
    column::{Candidate, Column, Crease},
    neighbours::{Neighbours, keep_least},
    nodes::Nodes,
};
use crate::fit::poles::Poles;

/// At first each node is joined to this many of its nearest, both below and above, found among [`FIRST_REACH`].
const FIRST_PARTNERS: usize = 3;
const FIRST_REACH: usize = 24;
/// A node keeps this many of its cheapest columns in either direction, which bounds its dual variables.
const KEPT_AT_A_NODE: usize = 3;

/// Besides, the pool keeps this many of the cheapest for each sample, since they are the likeliest to be needed.
const KEPT_IN_ALL: usize = 3;

pub(super) struct Pool {
    pub columns: Vec<Column>,
    /// The poles between which creases are priced: the samples, and the most promising on the boundary.
    pub nodes: Vec<usize>,
    /// Those, and all others at which a column ends.
    pub ends: Vec<usize>,
    /// Columns that were dropped before. If they come back they stay, so the search cannot go round in circles.
    dropped: HashSet<[usize; 2]>,
    /// [`Poles::given`].
    given: usize,
}

impl Pool {
    pub fn new(poles: &mut Poles, nodes: &mut Nodes) -> Self {
        let (given, mut first) = (poles.given, Vec::new());
        let neighbours = Neighbours::new(nodes, 0..given);
        for (a, is_above) in (0..given).flat_map(|pole| [(pole, false), (pole, true)]) {
            let joins = |&b: &usize| poles.rises(a, b) == Some(is_above) && nodes.may_join(a, b);
            let partners = neighbours.of(nodes.place(a)).take(FIRST_REACH).filter(joins).take(FIRST_PARTNERS);
            first.extend(partners.map(|b| Candidate { ends: [[a; 2], [b; 2]], cost: 0.0 }));
        }
        let mut pool =
            Self { columns: Vec::new(), nodes: Vec::new(), ends: Vec::new(), dropped: HashSet::new(), given };
        pool.add(poles, nodes, &first);
        pool
    }

    pub fn add(&mut self, poles: &mut Poles, nodes: &mut Nodes, candidates: &[Candidate]) {
        let mut known: HashSet<[usize; 2]> = self.columns.iter().map(Column::ends).collect();
        let columns = candidates.iter().filter_map(|candidate| Column::new(poles, nodes, candidate));
        self.columns.extend(columns.filter(|column| known.insert(column.ends())));
        let mut costs = vec![f64::INFINITY; poles.len()];
        for column in &self.columns {
            column.ends().into_iter().for_each(|end| costs[end] = costs[end].min(column.reduced_cost));
        }
        let others = (self.given..poles.len()).filter(|&pole| costs[pole].is_finite());
        let mut on_boundary: Vec<usize> = others.clone().filter(|&pole| nodes.is_on_boundary(pole)).collect();
        keep_least(&mut on_boundary, self.boundary_nodes(), |&pole| costs[pole]);
        self.nodes = (0..self.given).chain(on_boundary).collect();
        self.ends = (0..self.given).chain(others).collect();
    }

    /// How many nodes the boundary may have. The creases that reach it are fewer than the root of the sample's size.
    pub fn boundary_nodes(&self) -> usize {
        40 + 8 * self.given.isqrt()
    }

    pub fn creases(&self) -> impl Iterator<Item = Crease> + '_ {
        self.columns.iter().flat_map(|column| column.scaled(column.strength))
    }

    /// By pole: the strength of the creases that end there.
    pub fn loads(&self) -> Vec<f64> {
        let mut loads = vec![0.0; self.ends.last().map_or(0, |last| last + 1)];
        self.creases().for_each(|(ends, strength)| ends.into_iter().for_each(|end| loads[end] += strength));
        loads
    }

    /// Drops columns that are weaker than `least`, but for the cheapest of all and the cheapest at each node.
    pub fn prune(&mut self, nodes: &Nodes, least: f64) {
        let cost = |column: &Column| column.reduced_cost * column.length(nodes);
        let mut order: Vec<(f64, usize)> = self.columns.iter().map(cost).zip(0..).collect();
        keep_least(&mut order, usize::MAX, |entry| entry.0);
        let cheapest = KEPT_IN_ALL * self.given + 100;
        let (mut stays, mut seen) = (vec![false; order.len()], vec![[0; 2]; self.given]);
        for (rank, (_, at)) in order.into_iter().enumerate() {
            let column = &self.columns[at];
            stays[at] = rank < cheapest || column.strength > least;
            for (side, end) in column.ends().into_iter().enumerate().filter(|end| end.1 < self.given) {
                seen[end][side] += 1;
                stays[at] |= seen[end][side] <= KEPT_AT_A_NODE;
            }
        }
        let mut stays = stays.into_iter();
        self.columns.retain(|column| stays.next() == Some(true) || !self.dropped.insert(column.ends()));
    }
}
