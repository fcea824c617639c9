//! The braces at hand, and which of them are worth keeping.

use hashbrown::HashSet;

use super::{
    brace::{Brace, Crease},
    nodes::Nodes,
    pricing::{Offer, keep_least},
    program::Optimum,
};
use crate::fit::poles::Poles;

/// At first each node is joined to this many of its nearest, both below and above.
const FIRST_PARTNERS: usize = 4;
/// A brace is idle if it costs more than this for a jump in slope of 1.
const IDLE_COST: f64 = 0.2;

pub(super) struct Stock {
    pub braces: Vec<Brace>,
    /// The poles between which creases are priced: the samples, and the most promising on the rim.
    pub nodes: Vec<usize>,
    /// Those, and all others at which a brace ends.
    pub ends: Vec<usize>,
    /// Pairs of nodes whose crease was cheap when it was last priced.
    pub watched: HashSet<[usize; 2]>,
    /// The first braces, and those dropped before. Without them some prices would run off again, so they stay.
    lasting: HashSet<[usize; 2]>,
    /// The samples and the corners of the support are the poles below this.
    given: usize,
}

impl Stock {
    pub fn new(poles: &mut Poles, nodes: &mut Nodes) -> Self {
        let (given, mut first) = (poles.len(), Vec::new());
        for (a, is_above) in (0..given).flat_map(|pole| [(pole, false), (pole, true)]) {
            let joins = |&b: &usize| {
                !poles.plane.falls(a, b)
                    && (poles.rank(a) < poles.rank(b)) == is_above
                    && nodes.may_join(a, b)
            };
            let mut others: Vec<usize> = (0..given).filter(joins).collect();
            keep_least(&mut others, FIRST_PARTNERS, |&b| nodes.squared_distance(a, b));
            first.extend(others.into_iter().map(|b| Offer { ends: [[a; 2], [b; 2]], cost: 0.0 }));
        }
        let (braces, ends, watched, lasting) = Default::default();
        let mut stock = Self { braces, nodes: Vec::new(), ends, watched, lasting, given };
        stock.add(poles, nodes, &first);
        stock.lasting = stock.braces.iter().map(Brace::ends).collect();
        stock
    }

    pub fn add(&mut self, poles: &mut Poles, nodes: &mut Nodes, offers: &[Offer]) {
        let mut known: HashSet<[usize; 2]> = self.braces.iter().map(Brace::ends).collect();
        let braces = offers.iter().filter_map(|offer| Brace::new(poles, nodes, offer.ends, offer.cost));
        self.braces.extend(braces.filter(|brace| known.insert(brace.ends())));
        let mut costs = vec![f64::INFINITY; poles.len()];
        for brace in &self.braces {
            brace.ends().into_iter().for_each(|end| costs[end] = costs[end].min(brace.cost));
        }
        let others = (self.given..poles.len()).filter(|&pole| costs[pole].is_finite());
        let mut on_rim: Vec<usize> = others.clone().filter(|&pole| nodes.is_on_rim(pole)).collect();
        keep_least(&mut on_rim, 40 + 8 * self.given.isqrt(), |&pole| costs[pole]);
        self.nodes = (0..self.given).chain(on_rim).collect();
        self.ends = (0..self.given).chain(others).collect();
    }

    pub fn creases(&self) -> impl Iterator<Item = Crease> + '_ {
        self.braces.iter().flat_map(|brace| brace.scaled(brace.strength))
    }

    /// By pole: the strength of the creases that end there.
    pub fn loads(&self) -> Vec<f64> {
        let mut loads = vec![0.0; self.ends.last().map_or(0, |last| last + 1)];
        self.creases().for_each(|(ends, strength)| ends.into_iter().for_each(|end| loads[end] += strength));
        loads
    }

    pub fn prune(&mut self, nodes: &Nodes, optimum: &Optimum) {
        self.braces.iter_mut().zip(&optimum.slacks).for_each(|(brace, &slack)| brace.cost = slack);
        let least = optimum.least_strength();
        self.braces.retain(|brace| {
            brace.strength > least
                || brace.cost * brace.length(nodes) < IDLE_COST
                || !self.lasting.insert(brace.ends())
        });
    }
}
