//! Finds creases that would raise the likelihood: those whose cost, net of the program's prices, is negative.

use super::{
    brace::Crossing,
    net::{Net, Spot},
    nodes::{Nodes, Place, difference, square},
    program::{Optimum, Program},
    stock::Stock,
    surface::{Gradient, Surface},
    trace::Tariff,
};
use crate::{
    error::Result, fit::poles::Poles, options::Options, parallel::map_in_parallel, random::scramble,
};

/// A pair of nodes is watched while its crease costs less than this for a jump in slope of 1.
const WATCHED_COST: f64 = 0.2;
/// A node's nearest are priced with it in every round.
const NEAREST: usize = 40;

/// How widely to look. Early on almost anything pays, and at the end nothing may be missed.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Effort {
    Rough,
    Thorough,
}

/// The ends of a brace, and its cost for a strength of 1.
pub(super) struct Offer {
    pub ends: [Crossing; 2],
    pub cost: f64,
}

/// Two nodes from left to right, and the cost of a crease between them, even if that falls.
#[derive(Clone, Copy)]
pub(super) struct Quote {
    pub ends: [usize; 2],
    pub cost: f64,
}

/// The nodes with which a node has its cheapest rising creases: those below it, and those above.
pub(super) type Partners = [Vec<(f64, usize)>; 2];

pub(super) struct Market<'a> {
    pub poles: &'a Poles,
    pub nodes: &'a Nodes,
    pub stock: &'a Stock,
    pub base: &'a (Net, Vec<usize>),
    pub surface: &'a Surface,
    /// By pole, in the surface's net.
    pub spots: &'a [Spot],
    pub gradient: &'a Gradient,
    pub program: &'a Program,
    /// The program's prices: by triangle of its net, and by pole for a pull on it.
    pub tariffs: Vec<Tariff>,
    pub pulls: Vec<[f64; 2]>,
    /// By pole: the nodes nearest to it.
    pub nearest: Vec<Vec<usize>>,
    pub effort: Effort,
    pub round: usize,
    pub options: &'a Options,
}

/// Keeps the `count` items of least cost, in rising order.
pub(super) fn keep_least<T>(items: &mut Vec<T>, count: usize, cost: impl Fn(&T) -> f64) {
    let compare = |a: &T, b: &T| cost(a).total_cmp(&cost(b));
    if count < items.len() {
        items.select_nth_unstable_by(count, compare);
        items.truncate(count);
    }
    items.sort_unstable_by(compare);
}

/// By pole: the nodes nearest to it, itself first.
pub(super) fn nearest(nodes: &Nodes, stock: &Stock) -> Vec<Vec<usize>> {
    let mut nearest = vec![Vec::new(); stock.ends.last().map_or(0, |last| last + 1)];
    for &node in &stock.nodes {
        let mut others = stock.nodes.clone();
        keep_least(&mut others, NEAREST, |&other| nodes.squared_distance(node, other));
        nearest[node].extend(others);
    }
    nearest
}

impl Market<'_> {
    /// The cost of a crease from a place, at these spots in the two nets, to another, without the pull on its ends.
    pub fn cost_between(&self, spots: [&Spot; 2], from: Place, to: Place) -> Option<f64> {
        let mut cost = self.surface.cost(self.gradient, spots[0], from, to)?;
        let is_whole = self
            .program
            .net
            .trace(spots[1], from, to, |piece| cost += piece.toll(&self.tariffs[piece.triangle]));
        (is_whole && cost.is_finite()).then_some(cost)
    }

    /// The cost of a crease from a node to a place at which a pull has this price.
    pub fn cost(&self, node: usize, to: Place, pull: [f64; 2]) -> Option<f64> {
        let from = self.nodes.place(node);
        let (span, pull) = (difference(from, to), difference(self.pulls[node], pull));
        let between = self.cost_between([&self.spots[node], &self.program.spots[node]], from, to)?;
        Some(between + (span[0] * pull[0] + span[1] * pull[1]) / square(span))
    }

    pub fn in_parallel<T: Sync, U: Send>(&self, items: &[T], map: impl Fn(&T) -> U + Sync) -> Result<Vec<U>> {
        let chunks: Vec<&[T]> = items.chunks(16).collect();
        let map =
            |chunk: &&[T]| self.options.check_cancel().map(|()| chunk.iter().map(&map).collect::<Vec<U>>());
        Ok(map_in_parallel(self.options.thread_count(), &chunks, map)?.into_iter().flatten().collect())
    }

    /// The pairs of nodes that are cheap. A rough look takes the far pairs in turns, over several rounds.
    pub fn quotes(&self) -> Result<Vec<Quote>> {
        let (nodes, all) = (self.nodes, &self.stock.nodes);
        let turns =
            if self.effort == Effort::Rough { 1 + ((all.len() as f64).powf(2.5) / 8e6) as u64 } else { 1 };
        let reach =
            |node: usize| self.nearest[node].last().map_or(0.0, |&last| nodes.squared_distance(node, last));
        let is_due = |a: usize, b: usize| {
            nodes.squared_distance(a, b) <= reach(a).max(reach(b))
                || scramble((a as u64) << 32 | b as u64) % turns == self.round as u64 % turns
                || self.stock.watched.contains(&[a, b])
        };
        let from = |&a: &usize| {
            let is_wanted =
                |&b: &usize| self.poles.rank(a) < self.poles.rank(b) && is_due(a, b) && nodes.may_join(a, b);
            let quote = |b: usize| {
                let cost = self.cost(a, nodes.place(b), self.pulls[b])?;
                (cost * nodes.squared_distance(a, b).sqrt() < WATCHED_COST)
                    .then_some(Quote { ends: [a, b], cost })
            };
            all.iter().copied().filter(is_wanted).filter_map(quote).collect::<Vec<_>>()
        };
        Ok(self.in_parallel(all, from)?.concat())
    }

    /// Each node's best paying creases, the braces with forks that pay, and the cheapest ways out to the rim.
    /// Also says whether every fork was tried in full.
    pub fn offers(&self, quotes: &[Quote], optimum: &Optimum) -> Result<(Vec<Offer>, bool)> {
        let falls = |quote: &Quote| self.poles.rank(quote.ends[0])[1] > self.poles.rank(quote.ends[1])[1];
        let (falling, rising): (Vec<Quote>, Vec<Quote>) = quotes.iter().partition(|quote| falls(quote));
        let mut partners = vec![Partners::default(); self.poles.len()];
        for Quote { ends: [a, b], cost } in rising {
            partners[a][1].push((cost, b));
            partners[b][0].push((cost, a));
        }
        let mut offers = Vec::new();
        for (pole, partners) in partners.iter_mut().enumerate() {
            for partners in partners {
                keep_least(partners, 10, |partner| partner.0);
                let paying = partners.iter().take(3).filter(|partner| partner.0 < 0.0);
                offers.extend(paying.map(|&(cost, other)| Offer { cost, ends: [[pole; 2], [other; 2]] }));
            }
        }
        let (forked, is_complete) = self.forked_offers(&falling, &partners, optimum)?;
        offers.extend(forked);
        offers.extend(
            [(0, -1), (0, 1), (1, -1), (1, 1)].into_iter().flat_map(|(axis, sign)| self.exits(axis, sign)),
        );
        Ok((offers, is_complete))
    }

    /// The cheapest creases that run from a sample along an axis to the side of the support at which `sign` times that
    /// coordinate is least. A few need not pay: their ends become nodes, at which others may.
    fn exits(&self, axis: usize, sign: i64) -> Vec<Offer> {
        let samples = 0..self.poles.weights.len();
        let key = |&pole: &usize| {
            let rank = self.poles.rank(pole).map(|rank| sign * rank as i64);
            (rank[axis], -rank[1 - axis])
        };
        // The side runs from this sample to a corner of the unit square.
        let end = samples.clone().min_by_key(key).unwrap_or(0);
        let offer = |pole: usize| {
            let crossing = if axis == 0 { [end, pole] } else { [pole, end] };
            let cost = self.cost(pole, self.nodes.crossing(self.poles, crossing), [0.0; 2])?;
            Some(Offer { cost, ends: [[pole; 2], crossing] })
        };
        let faces = |pole: &usize| key(pole).0 > key(&end).0 && key(pole).1 > key(&end).1;
        let mut offers: Vec<Offer> = samples.clone().filter(faces).filter_map(offer).collect();
        let paying = offers.iter().filter(|offer| offer.cost < 0.0).count();
        keep_least(&mut offers, paying.max(8 + samples.len().isqrt()), |offer| offer.cost);
        offers
    }
}
