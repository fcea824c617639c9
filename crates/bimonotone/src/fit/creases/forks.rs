//! Finds the braces with forks that pay.
//!
//! There is a fork for each pair of samples that falls, at their minimum and at their maximum: far too many to try
//! against each other. A fork can hardly gain unless the falling crease between its samples is cheap. Those are all tried
//! against the nodes next to them, and the most promising against far nodes and against each other.

use hashbrown::HashSet;

use super::{
    brace::Crossing,
    nodes::{Place, difference, square},
    pricing::{Effort, Market, Offer, Partners, Quote, keep_least},
    program::Optimum,
};
use crate::{error::Result, random::scramble};

struct Fork {
    crossing: Crossing,
    /// Whether it is a maximum, so that its rising crease leads up from it.
    is_maximum: bool,
    place: Place,
    rank: [usize; 2],
    /// For its horizontal and its vertical arm: the cost and the strength that hold a unit of pull along that axis.
    arms: [[f64; 2]; 2],
    /// What the arms cost for a jump in slope of 1, if a pull here has the price that it has round about.
    promise: f64,
    /// The triangle of samples that holds it.
    triangle: usize,
}

impl Fork {
    /// The cost and the strength of the arms that hold a crease of strength 1.
    fn holding(&self, span: [f64; 2], squared_length: f64) -> [f64; 2] {
        [0, 1].map(|part| {
            (0..2).map(|axis| self.arms[axis][part] * span[axis].abs()).sum::<f64>() / squared_length
        })
    }

    /// Whether a rising crease may lead from it to these ranks.
    fn faces(&self, rank: [usize; 2]) -> bool {
        (0..2).all(
            |axis| if self.is_maximum { rank[axis] > self.rank[axis] } else { rank[axis] < self.rank[axis] },
        )
    }
}

/// The best paying offer among some.
fn best(offers: impl Iterator<Item = Offer>) -> Option<Offer> {
    offers.filter(|offer| offer.cost < 0.0).min_by(|a, b| a.cost.total_cmp(&b.cost))
}

/// How many forks to try, and each against how many of the nearest.
struct Budget {
    /// Against nodes that are next to it.
    glances: usize,
    /// Against nodes, and against other forks.
    singles: [usize; 2],
    doubles: [usize; 2],
}

impl Budget {
    fn new(effort: Effort, samples: usize) -> Self {
        match effort {
            Effort::Rough => Self {
                glances: 3000 + 30 * samples,
                singles: [500 + 5 * samples, 30],
                doubles: [500 + 5 * samples, 80],
            },
            Effort::Thorough => Self {
                glances: 400 * samples,
                singles: [3000 + 12 * samples, 100],
                doubles: [3000 + 10 * samples, 400],
            },
        }
    }
}

/// A number from 0 to 1 that changes from round to round.
fn dice(round: usize, ([column, row], is_maximum): (Crossing, bool)) -> f64 {
    let key = (round as u64) << 49 | (column as u64) << 25 | (row as u64) << 1 | u64::from(is_maximum);
    scramble(key) as f64 / u64::MAX as f64
}

impl Market<'_> {
    /// Also says whether every fork was tried in full.
    pub fn forked_offers(
        &self,
        falling: &[Quote],
        partners: &[Partners],
        optimum: &Optimum,
    ) -> Result<(Vec<Offer>, bool)> {
        let samples = self.poles.weights.len();
        let (budget, least) = (Budget::new(self.effort, samples), optimum.least_strength());
        let bearing =
            self.stock.braces.iter().filter(|brace| brace.strength > least).flat_map(|brace| brace.forks());
        let bearing: HashSet<(Crossing, bool)> = bearing.collect();

        let cheap = falling.iter().filter(|quote| quote.ends.iter().all(|&end| end < samples));
        let cheap = cheap.flat_map(|&Quote { ends: [p, q], .. }| [([p, q], false), ([q, p], true)]);
        let mut sources: Vec<_> = cheap.filter(|source| !bearing.contains(source)).collect();
        keep_least(&mut sources, budget.glances, |&source| dice(self.round, source));
        sources.extend(&bearing);
        sources.sort_unstable();

        let glance = |&(crossing, is_maximum): &(Crossing, bool)| {
            let fork = self.fork(crossing, is_maximum)?;
            let corners = self.base.0.triangles[fork.triangle].corners.map(|corner| self.base.1[corner]);
            let around = corners.into_iter().flat_map(|corner| self.nearest[corner].iter().copied());
            let offer = self.single(&fork, around, 8, std::iter::empty());
            Some((fork, offer))
        };
        let mut forks: Vec<(Fork, Option<Offer>)> =
            self.in_parallel(&sources, glance)?.into_iter().flatten().collect();
        // Promise compares well only forks that lie close together, so a triangle's further ones fall behind by chance.
        keep_least(&mut forks, usize::MAX, |fork| fork.0.promise);
        let mut ahead = vec![[0.0; 2]; self.base.0.triangles.len()];
        for (fork, _) in &mut forks {
            let (source, ahead) =
                ((fork.crossing, fork.is_maximum), &mut ahead[fork.triangle][usize::from(fork.is_maximum)]);
            *ahead += 1.0;
            let delay = 0.05 * *ahead * dice(self.round + 1000, source);
            fork.promise = if bearing.contains(&source) { f64::NEG_INFINITY } else { fork.promise + delay };
        }
        keep_least(&mut forks, usize::MAX, |fork| fork.0.promise);
        let (forks, mut singles): (Vec<Fork>, Vec<Option<Offer>>) = forks.into_iter().unzip();
        let single = |fork: &Fork| {
            let partners =
                fork.crossing.iter().flat_map(|&sample| &partners[sample][usize::from(fork.is_maximum)]);
            self.single(
                fork,
                self.stock.nodes.iter().copied(),
                budget.singles[1],
                partners.map(|partner| partner.1),
            )
        };
        let tried = forks.len().min(budget.singles[0]);
        singles.splice(..tried, self.in_parallel(&forks[..tried], single)?);
        let few = &forks[..forks.len().min(budget.doubles[0])];
        let doubles = self
            .in_parallel(few, |fork| fork.is_maximum.then(|| self.double(fork, few, budget.doubles[1]))?)?;
        let mut offers = Vec::new();
        for found in [singles, doubles] {
            let mut found: Vec<(Offer, &Fork)> =
                found.into_iter().zip(&forks).filter_map(|(offer, fork)| Some((offer?, fork))).collect();
            keep_least(&mut found, usize::MAX, |found| found.0.cost);
            // Forks on one line do much the same, so each must bring a new arm.
            let mut arms = HashSet::new();
            for (offer, fork) in found {
                let is_new = [0, 1].map(|axis| arms.insert((fork.crossing[axis], axis, fork.is_maximum)));
                offers.extend(is_new.contains(&true).then_some(offer));
            }
        }
        Ok((offers, few.len() == forks.len() && sources.len() < budget.glances))
    }

    fn fork(&self, crossing: Crossing, is_maximum: bool) -> Option<Fork> {
        let [column, row] = crossing;
        let rank = [self.poles.rank(column)[0], self.poles.rank(row)[1]];
        // Under ties, an arm ends at the first sample that it meets.
        if crossing.iter().any(|&sample| self.poles.has_sample_between(sample, rank)) {
            return None;
        }
        let (place, (net, corners)) = (self.nodes.crossing(self.poles, crossing), self.base);
        let triangle = net.locate(place, 0);
        let around = net.triangles[triangle].corners.map(|corner| self.pulls[corners[corner]]);
        let shares = net.shares(triangle, place);
        let pull = [0, 1].map(|axis| (0..3).map(|corner| shares[corner] * around[corner][axis]).sum::<f64>());
        let (mut arms, mut promise) = ([[0.0; 2]; 2], 0.0);
        for (axis, sample) in [row, column].into_iter().enumerate() {
            let (span, cost) =
                (difference(self.nodes.place(sample), place), self.cost(sample, place, [0.0; 2])?);
            self.nodes.is_long(square(span)).then_some(())?;
            let strength = square(span) / self.poles.offset(row, column)[axis].abs();
            arms[axis] = [cost * strength, strength];
            promise += (cost * square(span) + span[0] * pull[0] + span[1] * pull[1]) / square(span).sqrt();
        }
        Some(Fork { crossing, is_maximum, place, rank, arms, promise, triangle })
    }

    /// The best crease from a fork to the `count` nearest of some nodes, or to some more.
    fn single(
        &self,
        fork: &Fork,
        some: impl Iterator<Item = usize>,
        count: usize,
        more: impl Iterator<Item = usize>,
    ) -> Option<Offer> {
        let distance = |node: usize| square(difference(fork.place, self.nodes.place(node)));
        let faces = |&node: &usize| fork.faces(self.poles.rank(node)) && self.nodes.is_long(distance(node));
        let mut ends: Vec<usize> = some.filter(faces).collect();
        let distinct = |ends: &mut Vec<usize>| {
            ends.sort_unstable();
            ends.dedup();
        };
        distinct(&mut ends);
        keep_least(&mut ends, count, |&end| distance(end));
        ends.extend(more.filter(faces));
        distinct(&mut ends);
        let offer = |end: usize| {
            let span = [0, 1].map(|axis| self.poles.offset(fork.crossing[axis], end)[axis]);
            let [cost, strength] = fork.holding(span, distance(end));
            let cost = cost + self.cost(end, fork.place, [0.0; 2])?;
            Some(Offer { ends: [fork.crossing, [end; 2]], cost: cost / (strength + 1.0) })
        };
        best(ends.into_iter().filter_map(offer))
    }

    /// The best crease from a maximum to one of the nearest minima above it.
    fn double(&self, fork: &Fork, forks: &[Fork], count: usize) -> Option<Offer> {
        let minima = forks.iter().filter(|other| !other.is_maximum && fork.faces(other.rank));
        let mut nearest: Vec<(f64, &Fork)> =
            minima.map(|other| (square(difference(fork.place, other.place)), other)).collect();
        nearest.retain(|near| self.nodes.is_long(near.0));
        keep_least(&mut nearest, count, |near| near.0);
        let nets = [(&self.surface.net, self.spots), (&self.program.net, &self.program.spots[..])];
        let spots = nets.map(|(net, spots)| net.spot(fork.place, spots[fork.crossing[0]][0] as usize));
        best(nearest.into_iter().filter_map(|(squared_length, other)| {
            let span = [0, 1].map(|axis| self.poles.offset(fork.crossing[axis], other.crossing[axis])[axis]);
            let [first, second] = [fork, other].map(|fork| fork.holding(span, squared_length));
            let cost = self.cost_between(spots.each_ref(), fork.place, other.place)? + first[0] + second[0];
            Some(Offer { ends: [fork.crossing, other.crossing], cost: cost / (1.0 + first[1] + second[1]) })
        }))
    }
}
