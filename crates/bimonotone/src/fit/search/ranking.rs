//! The nodes and bars of a ground structure in the order of their promise, and the best part of it.

use smallvec::SmallVec;

use super::{effort::Intake, ground::Ground};

/// A node brings in the far ends of those of its bars that have this share of its promise.
const BROUGHT_IN: f64 = 0.5;
/// A bar is taken with this share of the promise that a node needs.
const BAR_PROMISE: f64 = 0.01;

pub(super) struct Ranking<'a> {
    ground: &'a Ground<'a>,
    /// All bars, and by node its own, the most promising first.
    order: Vec<usize>,
    pub bars_at: Vec<Vec<usize>>,
    /// By node: the first three of its bars, but only one in each direction along an axis.
    stars: Vec<SmallVec<[usize; 3]>>,
}

impl Ground<'_> {
    pub fn ranking(&self) -> Ranking<'_> {
        let mut order: Vec<usize> = (0..self.bars.len()).collect();
        order.sort_by(|&a, &b| self.bars[b].promise.total_cmp(&self.bars[a].promise));
        let mut bars_at = vec![Vec::new(); self.nodes.len()];
        order.iter().for_each(|&bar| self.bars[bar].ends.into_iter().for_each(|end| bars_at[end].push(bar)));
        let star = |(node, bars): (usize, &Vec<usize>)| {
            let (own, mut seen) = (self.nodes[node].point.rank, SmallVec::<[_; 4]>::new());
            let is_new = |bar: &usize| {
                let other = self.nodes[self.bars[*bar].other_end(node)].point.rank;
                let heading = [0, 1].map(|axis| other[axis].cmp(&own[axis]));
                let is_new = !seen.contains(&heading);
                seen.extend(heading.iter().any(|order| order.is_eq()).then_some(heading));
                is_new
            };
            bars.iter().copied().filter(is_new).take(3).collect()
        };
        Ranking { ground: self, stars: bars_at.iter().enumerate().map(star).collect(), order, bars_at }
    }
}

impl Ranking<'_> {
    /// That of the bar that makes a node a corner: on the boundary the first, and else the second. If those two are in
    /// line, it is the third. If they are only nearly so, the third is needed but may be ever so weak.
    pub fn promise(&self, node: usize) -> f64 {
        let (Ground { nodes, bars, costs, .. }, star) = (self.ground, &self.stars[node]);
        let end = |at: usize| &nodes[bars[star[at]].other_end(node)].point;
        let telling = match star.len() {
            1.. if !nodes[node].is_inner => 0,
            3 if costs.layout.mesh.lattice.area([&nodes[node].point, end(0), end(1)]) == 0.0 => 2,
            3 => 1,
            _ => return 0.0,
        };
        bars[star[telling]].promise
    }

    /// The best bars, in rising order, for a function with so many corners.
    pub fn best(&self, intake: Intake, corners: usize) -> Vec<usize> {
        let (Ground { nodes, bars, .. }, is_taken) = (self.ground, self.best_nodes(intake, corners));
        let is_inside = |&bar: &usize| bars[bar].ends.iter().all(|&end| is_taken[end]);
        let is_offered =
            |bar: &usize| is_inside(bar) && bars[*bar].promise > BAR_PROMISE * intake.least_promise;
        let mut stays = vec![false; bars.len()];
        self.stars[self.ground.vertices()..]
            .iter()
            .flatten()
            .copied()
            .filter(is_inside)
            .for_each(|bar| stays[bar] = true);
        // Bars on one side of a node do not bound its shift.
        for (node, is_after) in (0..nodes.len()).flat_map(|node| [(node, false), (node, true)]) {
            let is_on_side = |&bar: &usize| {
                (nodes[bars[bar].other_end(node)].point.rank > nodes[node].point.rank) == is_after
            };
            let own = self.bars_at[node].iter().copied().filter(is_offered).filter(is_on_side);
            own.take(intake.bars_each).for_each(|bar| stays[bar] = true);
        }
        let rest: Vec<usize> =
            self.order.iter().copied().filter(|&bar| !stays[bar]).filter(is_offered).collect();
        let bearing = rest.partition_point(|&bar| bars[bar].promise > 1.0);
        rest.into_iter().take(bearing + intake.bars.of(corners)).for_each(|bar| stays[bar] = true);
        (0..bars.len()).filter(|&bar| stays[bar]).collect()
    }

    /// By node: whether it is taken.
    fn best_nodes(&self, intake: Intake, corners: usize) -> Vec<bool> {
        let (Ground { nodes, bars, .. }, vertices) = (self.ground, self.ground.vertices());
        let mut order: Vec<(f64, usize)> =
            (vertices..nodes.len()).map(|node| (self.promise(node), node)).collect();
        order.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut is_taken: Vec<bool> = (0..nodes.len()).map(|node| node < vertices).collect();
        let samples = order.iter().filter(|entry| nodes[entry.1].is_sample);
        samples.take(intake.samples.of(corners)).for_each(|entry| is_taken[entry.1] = true);
        if intake.has_outermost {
            let outermost = self.ground.costs.layout.mesh.lattice.outermost.iter();
            outermost.filter_map(|&rank| self.ground.node_at(rank)).for_each(|node| is_taken[node] = true);
        }
        let mut count = 0;
        for (promise, first) in order {
            if count >= intake.nodes.of(corners) || promise <= intake.least_promise {
                break;
            }
            let mut open = vec![first];
            while let Some(node) = open.pop() {
                if !std::mem::replace(&mut is_taken[node], true) {
                    count += 1;
                    let star = self.stars[node].iter().map(|&bar| &bars[bar]);
                    open.extend(
                        star.filter(|bar| {
                            bar.promise >= BROUGHT_IN * promise || node == first && nodes[node].is_inner
                        })
                        .map(|bar| bar.other_end(node)),
                    );
                }
            }
        }
        is_taken
    }
}
