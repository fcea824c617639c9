//! Looks for the bars and nodes that the ground structure should get next.

use super::{
    effort::Effort,
    ground::{Ground, Segment},
    lattice::Point,
    mesh::Mesh,
};
use crate::{
    fit::Model,
    runtime::{Options, Result, map_in_chunks, random::scramble},
};

/// A node's partners are the far ends of its bars that should bear, but at least and at most so many.
const FEWEST_PARTNERS: usize = 3;
const MOST_PARTNERS: usize = 12;
/// Of the nodes in one triangle that are no vertices, so many count as near.
const INSIDE: usize = 3;
/// On either side of a node, so many new bars may enter.
const ENTERING: usize = 2;

pub(super) struct Pricing<'a> {
    pub ground: &'a Ground<'a>,
    pub mesh: &'a Mesh<'a>,
    pub effort: &'a Effort,
    /// By node: the far ends of its most promising bars.
    pub partners: Vec<Vec<usize>>,
    /// By triangle: the firm nodes in and round it, the nearest first.
    pub nearby: Vec<Vec<usize>>,
    /// By node: whether new bars may end there. The shift of an idle fork is arbitrary, so bars from it would only seem
    /// to pay.
    pub is_firm: Vec<bool>,
    /// Changes from round to round.
    seed: u64,
    pub options: &'a Options,
}

impl<'a> Pricing<'a> {
    pub fn new(ground: &'a Ground<'a>, effort: &'a Effort, seed: u64, options: &'a Options) -> Result<Self> {
        let (mesh, ranking) = (&ground.costs.layout.mesh, ground.ranking());
        let partners = ranking.bars_at.iter().enumerate().map(|(node, bars)| {
            let bars = bars.iter().map(|&bar| &ground.bars[bar]);
            let bearing = bars.clone().take_while(|bar| bar.promise > 1.0).count();
            bars.take(bearing.clamp(FEWEST_PARTNERS, MOST_PARTNERS)).map(|bar| bar.other_end(node)).collect()
        });
        let is_firm = ground
            .nodes
            .iter()
            .enumerate()
            .map(|(at, node)| node.is_sample || !node.is_inner || ranking.promise(at) > effort.firm);
        let (partners, is_firm) = (partners.collect(), is_firm.collect());
        let mut pricing = Self { ground, mesh, effort, partners, nearby: Vec::new(), is_firm, seed, options };
        pricing.nearby = pricing.find_nearby()?;
        Ok(pricing)
    }

    fn find_nearby(&self) -> Result<Vec<Vec<usize>>> {
        let (ground, mut inside) = (self.ground, vec![Vec::new(); self.mesh.triangles.len()]);
        for node in (ground.vertices()..ground.nodes.len()).filter(|&node| self.is_firm[node]) {
            inside[ground.nodes[node].triangle].push(node);
        }
        inside
            .iter_mut()
            .for_each(|nodes| keep_least(nodes, INSIDE, |&node| self.draw([node, 0], usize::MAX) as f64));
        self.by_triangle(|first| {
            let mut found = Vec::new();
            for at in self.mesh.around(first) {
                for corner in self.mesh.triangles[at].corners {
                    if self.is_firm[corner] && !found.contains(&corner) {
                        found.push(corner);
                    }
                }
                found.extend(&inside[at]);
                if found.len() >= self.effort.nearby {
                    break;
                }
            }
            [found]
        })
    }

    /// All that a function gives for each triangle, on all threads.
    pub fn by_triangle<I: IntoIterator<Item: Send>>(
        &self,
        map: impl Fn(usize) -> I + Sync,
    ) -> Result<Vec<I::Item>> {
        map_in_chunks(&Vec::from_iter(0..self.mesh.triangles.len()), self.options, |&triangle| map(triangle))
    }

    /// A number below `count` that looks random.
    pub fn draw(&self, key: [usize; 2], count: usize) -> usize {
        (scramble(scramble(self.seed << 40 ^ key[0] as u64) ^ key[1] as u64) % count as u64) as usize
    }

    /// Whether a new bar may join a point to a node.
    pub fn may_join(&self, point: &Point, node: usize) -> bool {
        self.is_firm[node] && self.mesh.lattice.allows(point.rank, self.ground.nodes[node].point.rank)
    }

    /// The bars to add.
    pub fn segments(&self) -> Result<Vec<Segment>> {
        let mut segments = self.pairs()?;
        segments.extend(self.sample_stars()?);
        if self.mesh.lattice.model == Model::Mtp2 {
            segments.extend(self.rays_and_forks()?);
        }
        if self.effort.moves_runs {
            segments.extend(self.moved_runs());
        }
        Ok(segments)
    }

    /// The bars between two nodes that pay most.
    fn pairs(&self) -> Result<Vec<Segment>> {
        let (ground, nodes) = (self.ground, &self.ground.nodes);
        let mut paying = map_in_chunks(&self.likely_pairs()?, self.options, |&ends| {
            Some((ground.rate(ends).filter(|&rate| rate < 0.0)?, ends))
        })?;
        keep_least(&mut paying, usize::MAX, |entry| entry.0);
        let mut counts = vec![[0; 2]; nodes.len()];
        paying.retain(|&(_, [a, b])| {
            let is_wanted = [[a, b], [b, a]].map(|[from, to]| {
                let count = &mut counts[from][usize::from(nodes[to].point.rank > nodes[from].point.rank)];
                *count += 1;
                *count <= ENTERING
            });
            is_wanted.contains(&true)
        });
        Ok(paying.into_iter().map(|(_, ends)| ends.map(|end| nodes[end].point)).collect())
    }

    /// A long bar is only cheap if it runs near a cheap one, or near a chain of them.
    fn likely_pairs(&self) -> Result<Vec<[usize; 2]>> {
        let (nodes, effort) = (&self.ground.nodes, self.effort);
        let firm: Vec<usize> = (0..nodes.len()).filter(|&node| self.is_firm[node]).collect();
        let mut pairs: Vec<[usize; 2]> = map_in_chunks(&firm, self.options, |&a| {
            let may_join = move |&b: &usize| a != b && self.may_join(&nodes[a].point, b);
            let near = |node: usize| self.nearby[nodes[node].triangle].iter().copied().filter(may_join);
            let mut others: Vec<usize> = near(a).take(effort.near_pairs).collect();
            for &b in &self.partners[a] {
                others.extend(near(b).take(effort.partner_pairs));
                others.extend(self.partners[b].iter().copied().filter(may_join).take(effort.partner_pairs));
            }
            others.extend(
                (0..effort.far_pairs).map(|key| firm[self.draw([a, key], firm.len())]).filter(may_join),
            );
            others.into_iter().map(move |b| [a.min(b), a.max(b)])
        })?;
        pairs.extend(self.ground.in_line(&firm));
        pairs.sort_unstable();
        pairs.dedup();
        pairs.retain(|&ends| !self.ground.has_bar(ends));
        Ok(pairs)
    }
}

/// Keeps the `count` items of least cost, in rising order.
pub(super) fn keep_least<T>(items: &mut Vec<T>, count: usize, cost: impl Fn(&T) -> f64) {
    items.sort_by(|a, b| cost(a).total_cmp(&cost(b)));
    items.truncate(count);
}
