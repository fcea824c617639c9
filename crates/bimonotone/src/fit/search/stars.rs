//! Prices a new node. It needs a *star*: three bars that balance at it, or one if it is on the boundary.

use smallvec::SmallVec;

use super::{
    costs::{End, Trial},
    ground::Segment,
    lattice::Point,
    mesh::Site,
    pricing::{Pricing, keep_least},
    rays::HEADINGS,
};
use crate::{
    fit::Model,
    runtime::{Result, map_in_chunks},
};

/// So many samples are tried in each triangle, and more by how many it holds.
const SAMPLES_EACH: usize = 4;
/// A new node asks so many of its nearest for their partners, and draws so many nodes by chance.
const ASKED: usize = 3;
const DRAWN: usize = 8;
/// Spokes whose angles are smaller lie on one line, but for rounding.
const LEAST_ANGLE: f64 = 1e-9;

pub(super) struct Star {
    pub centre: Box<Trial>,
    /// The far ends of its bars.
    ends: SmallVec<[Point; 3]>,
    /// The rate that these all have under this shift of the centre.
    pub rate: f64,
    pub shift: [f64; 2],
}

impl Star {
    pub fn segments(&self) -> impl Iterator<Item = Segment> + '_ {
        self.ends.iter().map(|&end| [self.centre.point, end])
    }
}

/// A bar from the new node, scaled to the stiffness 1.
struct Spoke {
    end: Point,
    span: [f64; 2],
    rate: f64,
}

impl Pricing<'_> {
    /// The bars of the best stars at some samples.
    pub fn sample_stars(&self) -> Result<Vec<Segment>> {
        let lattice = self.mesh.lattice;
        let mut stars = self.by_triangle(|triangle| {
            let samples = &self.ground.costs.layout.samples[triangle];
            let count = samples.len().min(
                SAMPLES_EACH + (self.effort.tried_samples * samples.len()).div_ceil(lattice.samples.len()),
            );
            let first = self.draw([triangle, 0], samples.len().max(1));
            (0..count).filter_map(move |step| {
                let sample = samples[(first + step * samples.len() / count) % samples.len()];
                let point = lattice.point(lattice.samples[sample as usize]);
                self.star(point, self.mesh.site_in(&point, triangle), None)
            })
        })?;
        keep_least(&mut stars, self.effort.samples.of(self.ground.vertices()), |star| star.rate);
        stars.extend(map_in_chunks(&lattice.outermost, self.options, |&rank| {
            let point = lattice.point(rank);
            self.star(point, self.mesh.site(&point, 0), None)
        })?);
        Ok(stars.iter().flat_map(Star::segments).collect())
    }

    /// The cheapest star at a sample, or at a fork with arms to these nodes.
    pub fn star(&self, point: Point, site: Site, arms: Option<[usize; 2]>) -> Option<Star> {
        let (ground, lattice) = (self.ground, self.mesh.lattice);
        let is_known = |node: usize| self.is_firm[node] || node < ground.vertices();
        if !site.is_inside() || ground.node_at(point.rank).is_some_and(is_known) {
            return None;
        }
        let centre = ground.costs.trial(point, site);
        let spoke = |end: End, pull: f64| {
            let (price, end) = (ground.costs.price(End::Trial(&centre), end)?, *ground.costs.point(end));
            let span = ground.span(&point, &end).map(|part| part / price.stiffness.sqrt());
            Some(Spoke { end, span, rate: price.plus(pull).rate() }).filter(|spoke| spoke.rate.is_finite())
        };
        let ends = self.spoke_ends(&point, site.triangle, arms).into_iter();
        let mut spokes: Vec<Spoke> =
            ends.filter_map(|node| spoke(ground.end(node), ground.pull(node, &point))).collect();
        if arms.is_none() && lattice.model == Model::Mtp2 {
            let exits = HEADINGS.iter().filter_map(|heading| heading.exit(lattice, point.rank));
            spokes.extend(exits.filter_map(|exit| spoke(End::Boundary(&exit), 0.0)));
        }
        let (mut rate, mut shift) = (0.0, [0.0; 2]);
        let ends = if centre.boundary.is_some() {
            keep_least(&mut spokes, 2, |spoke| spoke.rate);
            rate = spokes.first()?.rate;
            spokes.iter().map(|spoke| spoke.end).collect()
        } else if let Some((mean, triple)) = cheapest_triple(&spokes) {
            (rate, shift) = (mean, levelling_shift(triple));
            triple.map(|spoke| spoke.end).into()
        } else {
            // A sample that nothing at hand can balance is still a node that forks may lean on.
            spokes.iter().take(3).map(|spoke| spoke.end).collect()
        };
        Some(Star { centre: Box::new(centre), ends, rate, shift })
    }

    /// The nodes that a new one is tried against.
    fn spoke_ends(&self, point: &Point, triangle: usize, arms: Option<[usize; 2]>) -> Vec<usize> {
        let (nodes, nearby) = (&self.ground.nodes, &self.nearby[triangle]);
        let is_after = |node: usize| nodes[node].point.rank > point.rank;
        let mut ends: Vec<usize> = arms.into_iter().flatten().collect();
        // A fork has both arms on one side, and needs its third bar on the other.
        for side in
            [false, true].into_iter().filter(|&side| arms.is_none_or(|[arm, _]| is_after(arm) != side))
        {
            let is_wanted = |&node: &usize| is_after(node) == side && self.may_join(point, node);
            ends.extend(nearby.iter().copied().filter(is_wanted).take(self.effort.near_spokes));
            // Long creases fan out from a few nodes, which the nodes round about know of.
            let known = nearby.iter().take(ASKED).flat_map(|&node| &self.partners[node]).copied();
            let drawn = (0..DRAWN).map(|key| {
                self.draw([point.rank[0] as usize, point.rank[1] as usize * DRAWN + key], nodes.len())
            });
            let most = ends.len() + self.effort.far_spokes;
            for node in known.chain(drawn).filter(is_wanted) {
                if ends.len() < most && !ends.contains(&node) {
                    ends.push(node);
                }
            }
        }
        ends
    }
}

fn cross(u: [f64; 2], v: [f64; 2]) -> f64 {
    u[0] * v[1] - u[1] * v[0]
}

/// The three spokes that balance at the least mean rate, and that rate. Two in line would make no corner.
fn cheapest_triple(spokes: &[Spoke]) -> Option<(f64, [&Spoke; 3])> {
    let mut best: Option<(f64, [&Spoke; 3])> = None;
    for (at, a) in spokes.iter().enumerate() {
        let (mut left, mut right) =
            (SmallVec::<[(f64, &Spoke); 24]>::new(), SmallVec::<[(f64, &Spoke); 24]>::new());
        for other in &spokes[at + 1..] {
            let turn = cross(a.span, other.span);
            if turn > 0.0 { left.push((turn, other)) } else { right.push((-turn, other)) }
        }
        for (&(for_c, b), &(for_b, c)) in left.iter().flat_map(|b| right.iter().map(move |c| (b, c))) {
            let for_a = cross(b.span, c.span);
            let (sum, total) = (for_a * a.rate + for_b * b.rate + for_c * c.rate, for_a + for_b + for_c);
            let least = LEAST_ANGLE * total.max((a.span[0] * b.span[0] + a.span[1] * b.span[1]).abs());
            if best.is_none_or(|best| sum < best.0 * total) && for_a.min(for_b).min(for_c) > least {
                best = Some((sum / total, [a, b, c]));
            }
        }
    }
    best
}

/// The shift of their centre under which three spokes have the same rate.
fn levelling_shift([a, b, c]: [&Spoke; 3]) -> [f64; 2] {
    let [u, v] = [b, c].map(|spoke| [0, 1].map(|axis| spoke.span[axis] - a.span[axis]));
    let rises = [b.rate - a.rate, c.rate - a.rate];
    [rises[0] * v[1] - rises[1] * u[1], rises[1] * u[0] - rises[0] * v[0]].map(|part| part / cross(u, v))
}
