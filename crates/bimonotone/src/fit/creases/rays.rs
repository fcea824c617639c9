//! Prices the horizontal and vertical creases that start at samples, all the way along.
//!
//! One trace gives the cost of a ray up to every triangle that it crosses. The rays that are cheapest in a triangle
//! are the likely arms of a fork there, and a ray that reaches a side of the support is a column by itself.

use smallvec::SmallVec;

use super::{
    column::Candidate,
    costs::Costs,
    nodes::{difference, square},
};
use crate::{error::Result, parallel::map_in_parallel};

/// How many rays a triangle remembers from each direction.
pub(super) const RAYS_KEPT: usize = 8;

/// Samples whose rays cross a triangle, each after its cost for a jump in slope of 1, the cheapest first.
pub(super) type Cheapest = SmallVec<[(f64, usize); RAYS_KEPT]>;

/// The rays that run along one axis, in one direction.
pub(super) struct Rays {
    /// By triangle of the quadrature.
    pub cheapest: Vec<Cheapest>,
    /// By sample: its whole ray, if that ends at a node.
    whole: Vec<Option<Candidate>>,
}

/// The rays along x and along y: first those that run towards smaller values, then the others.
/// `duals` has dual variables for each corner of the quadrature, without which costs could not be compared.
/// A ray is remembered in the first `reach` triangles that it crosses.
pub(super) fn price(costs: &Costs, duals: &[[f64; 2]], reach: usize) -> Result<Vec<Rays>> {
    let directions = [(0, -1), (1, -1), (0, 1), (1, 1)];
    map_in_parallel(costs.options.thread_count(), &directions, |&(axis, sign)| {
        Rays::new(costs, duals, axis, sign, reach)
    })
}

impl Rays {
    fn new(costs: &Costs, duals: &[[f64; 2]], axis: usize, sign: i64, reach: usize) -> Result<Self> {
        let (poles, nodes, grid) = (costs.poles, costs.nodes, &costs.quadrature.grid);
        let samples = 0..poles.weights.len();
        // The side of the support that lies ahead runs from this sample to a corner of the unit square.
        let key = |&pole: &usize| {
            let rank = poles.rank(pole).map(|rank| sign * rank as i64);
            (rank[axis], -rank[1 - axis])
        };
        let last = samples.clone().max_by_key(key).unwrap_or(0);
        let mut rays = Self { cheapest: vec![Cheapest::new(); grid.triangles.len()], whole: Vec::new() };
        let mut coarse: Vec<[f64; 2]> = Vec::new();
        for sample in samples {
            costs.options.check_cancel()?;
            // Under ties, a ray ends at the first sample that it meets.
            let tied = poles.next_sample(sample, axis, sign > 0);
            let end = tied.map_or(if axis == 0 { [last, sample] } else { [sample, last] }, |next| [next; 2]);
            let (from, to) = (nodes.place(sample), nodes.crossing(poles, end));
            let span = difference(from, to);
            if !nodes.is_long(square(span)) {
                rays.whole.push(None);
                continue;
            }
            // How far along the ray each triangle of the master's grid ends, and the cost up to there.
            coarse.clear();
            coarse.push([0.0; 2]);
            let mut is_whole = costs.master.grid.trace(&costs.master.locations[sample], from, to, |piece| {
                let [along, cost] = coarse[coarse.len() - 1];
                coarse.push([along + piece.share, cost + piece.stress_cost(&costs.forms[piece.triangle])]);
            });
            let force = |dual: [f64; 2]| {
                let dual = difference(costs.node_duals[sample], dual);
                (span[0] * dual[0] + span[1] * dual[1]) / square(span)
            };
            let (mut along, mut cost, mut at, length) = (0.0, 0.0, 0, square(span).sqrt());
            let mut steps = 0;
            is_whole &= grid.trace(&costs.locations[sample], from, to, |piece| {
                let (own, middle) =
                    (costs.quadrature.piece_cost(costs.gradient, piece), along + piece.share / 2.0);
                (along, cost, steps) = (along + piece.share, cost + own, steps + 1);
                if steps > reach {
                    return;
                }
                while at + 2 < coarse.len() && coarse[at + 1][0] < middle {
                    at += 1;
                }
                let ([start, before], [stop, after]) = (coarse[at], coarse[(at + 1).min(coarse.len() - 1)]);
                let (corners, [p, q]) = (grid.triangles[piece.triangle].corners, piece.ends());
                let dual =
                    [0, 1].map(|axis| (0..3).map(|k| (p[k] + q[k]) / 2.0 * duals[corners[k]][axis]).sum());
                let so_far = cost - own / 2.0
                    + before
                    + (after - before) * (middle - start) / (stop - start)
                    + force(dual);
                remember(&mut rays.cheapest[piece.triangle], (so_far * length, sample));
            });
            let dual = tied.map_or([0.0; 2], |next| costs.node_duals[next]);
            let cost = cost + coarse[coarse.len() - 1][1] + force(dual);
            let ends_at_node = tied.is_some() || key(&sample).1 <= key(&last).1;
            rays.whole.push(
                (is_whole && ends_at_node && cost.is_finite())
                    .then_some(Candidate { cost, ends: [[sample; 2], end] }),
            );
        }
        Ok(rays)
    }
}

fn remember(cheapest: &mut Cheapest, ray: (f64, usize)) {
    if ray.0.is_finite() && (cheapest.len() < RAYS_KEPT || ray.0 < cheapest[RAYS_KEPT - 1].0) {
        cheapest.truncate(RAYS_KEPT - 1);
        cheapest.insert(cheapest.partition_point(|other| other.0 < ray.0), ray);
    }
}

/// The whole rays that are worth a place in the pool. Rays side by side do much the same, so of each band only the
/// best is taken, and one other in turn. Some need not pay: their ends become nodes, at which others may.
pub(super) fn candidates(costs: &Costs, rays: &[Rays]) -> Vec<Candidate> {
    let (poles, samples) = (costs.poles, costs.poles.weights.len());
    let (bands, mut found) = (costs.pool.boundary_nodes() / 5, Vec::new());
    let length = |ray: &Candidate| {
        square(difference(costs.nodes.place(ray.ends[0][0]), costs.nodes.crossing(poles, ray.ends[1]))).sqrt()
    };
    for axis in 0..2 {
        let order = &poles.orders[1 - axis];
        let both = |sample: usize| [axis, axis + 2].map(|direction| rays[direction].whole[sample]);
        for side in 0..2 {
            let is_tied = |ray: &Candidate| ray.ends[1][0] == ray.ends[1][1];
            found.extend(
                (0..samples)
                    .filter_map(|sample| both(sample)[side])
                    .filter(|ray| is_tied(ray) && ray.cost < 0.0),
            );
            let exits: Vec<Candidate> =
                order.iter().filter_map(|&sample| both(sample)[side]).filter(|ray| !is_tied(ray)).collect();
            for band in exits.chunks(exits.len().div_ceil(bands).max(1)) {
                found.extend(band.iter().min_by(|a, b| a.cost.total_cmp(&b.cost)));
                found.push(band[(costs.round + side) % band.len()]);
            }
        }
        // The rays along a whole line balance each other, so they pay together whatever the dual variables are.
        let line = |samples: &&[usize]| {
            let chain =
                [both(samples[0])[0]].into_iter().chain(samples.iter().map(|&sample| both(sample)[1]));
            let chain: Vec<Candidate> = chain.collect::<Option<_>>()?;
            Some((chain.iter().map(|ray| ray.cost * length(ray)).sum::<f64>(), chain))
        };
        let lines: Vec<&[usize]> =
            order.chunk_by(|&a, &b| poles.rank(a)[1 - axis] == poles.rank(b)[1 - axis]).collect();
        for band in lines.chunks(lines.len().div_ceil(bands)) {
            let best = band.iter().filter_map(line).min_by(|a, b| a.0.total_cmp(&b.0));
            found.extend(best.filter(|line| line.0 < 0.0).into_iter().flat_map(|line| line.1));
        }
    }
    found
}
