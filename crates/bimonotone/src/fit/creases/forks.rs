//! Prices the columns with forks.
//!
//! There is a fork for each pair of samples that falls, at their minimum and at their maximum: far too many to try.
//! So in each triangle of the quadrature, the cheapest horizontal [rays](super::rays) are paired with the cheapest
//! vertical ones. Those forks are tried against the nodes and the other forks nearby, and the best against more.

use hashbrown::HashSet;

use super::{
    column::{Candidate, Crossing},
    costs::Costs,
    grid::Location,
    neighbours::keep_least,
    nodes::{Place, difference, square},
    pairs::Partners,
    rays::{Cheapest, Rays},
};
use crate::error::Result;

/// So many forks side by side have the same far nodes for their cheapest: one in each of [`SECTORS`] directions.
const BUNDLE: usize = 10;
const SECTORS: usize = 6;
/// About one in four of the nearest things faces a fork. Where fewer do, the search ends all the same.
const LOOKED_AT: usize = 5;

/// How widely forks are searched.
#[derive(Clone, Copy)]
pub(super) struct Reach {
    /// The rays from each direction that are paired in a triangle. The last is drawn by chance.
    pub rays: usize,
    /// How many more forks are drawn from all. If there are no more than that, all are tried.
    pub drawn: usize,
    /// The most forks that are priced, and the most that get the wider search.
    pub forks: [usize; 2],
    /// The nodes and the forks that each is tried against: at first, and in the wider search.
    pub nodes: [usize; 2],
    pub others: [usize; 2],
    /// The nodes that one fork of each [`BUNDLE`] is tried against, on behalf of all.
    pub scanned: usize,
}

/// Where a fork stands, and whether it is a maximum, so that its rising crease leads up from it.
type Source = (Crossing, bool);

struct Fork {
    source: Source,
    place: Place,
    rank: [usize; 2],
    /// In the quadrature's grid and in the master's.
    locations: [Location; 2],
    /// For its horizontal and its vertical arm: the cost and the strength that hold a unit of force along that axis.
    arms: [[f64; 2]; 2],
}

impl Fork {
    fn new(costs: &Costs, source: Source, near: usize) -> Option<Self> {
        let (poles, [column, row]) = (costs.poles, source.0);
        let (place, mut arms) = (costs.nodes.crossing(poles, source.0), [[0.0; 2]; 2]);
        for (axis, sample) in [row, column].into_iter().enumerate() {
            let squared_length = square(difference(costs.nodes.place(sample), place));
            costs.nodes.is_long(squared_length).then_some(())?;
            let strength = squared_length / poles.offset(row, column)[axis].abs();
            arms[axis] = [costs.of_crease(sample, place, [0.0; 2])? * strength, strength];
        }
        let coarse = costs.master.grid.location(place, costs.master.locations[column][0] as usize);
        let locations = [costs.quadrature.grid.location(place, near), coarse];
        Some(Self { source, place, rank: [poles.rank(column)[0], poles.rank(row)[1]], locations, arms })
    }

    fn triangle(&self) -> usize {
        self.locations[0][0] as usize
    }

    /// The cost and the strength of the arms that hold a crease of strength 1 with this span.
    fn holding(&self, span: [f64; 2], squared_length: f64) -> [f64; 2] {
        [0, 1].map(|part| {
            (self.arms[0][part] * span[0].abs() + self.arms[1][part] * span[1].abs()) / squared_length
        })
    }

    /// Whether a rising crease may lead from it to these ranks.
    fn faces(&self, rank: [usize; 2]) -> bool {
        (0..2).all(
            |axis| if self.source.1 { rank[axis] > self.rank[axis] } else { rank[axis] < self.rank[axis] },
        )
    }

    /// The column from here to a node.
    fn to_node(&self, costs: &Costs, node: usize) -> Option<Candidate> {
        let squared_length = square(difference(self.place, costs.nodes.place(node)));
        costs.nodes.is_long(squared_length).then_some(())?;
        let span = [0, 1].map(|axis| costs.poles.offset(self.source.0[axis], node)[axis]);
        let [cost, strength] = self.holding(span, squared_length);
        let cost = cost + costs.of_crease(node, self.place, [0.0; 2])?;
        Some(Candidate { ends: [self.source.0, [node; 2]], cost: cost / (strength + 1.0) })
    }

    /// Of some nodes that it faces, the one in each direction to which its column is cheapest.
    fn cheapest_by_sector(&self, costs: &Costs, nodes: impl Iterator<Item = usize>) -> Vec<usize> {
        let mut best = [None::<(f64, usize)>; SECTORS];
        for (node, candidate) in nodes.filter_map(|node| Some((node, self.to_node(costs, node)?))) {
            let [across, up] = [0, 1].map(|axis| costs.poles.rank(node)[axis].abs_diff(self.rank[axis]));
            let best = &mut best[SECTORS * up / (across + up)];
            *best = best.filter(|best| best.0 <= candidate.cost).or(Some((candidate.cost, node)));
        }
        best.into_iter().flatten().map(|best| best.1).collect()
    }

    /// The column from here to another fork.
    fn to_fork(&self, costs: &Costs, other: &Self) -> Option<Candidate> {
        let squared_length = square(difference(self.place, other.place));
        costs.nodes.is_long(squared_length).then_some(())?;
        let span = [0, 1].map(|axis| costs.poles.offset(self.source.0[axis], other.source.0[axis])[axis]);
        let [first, second] = [self, other].map(|fork| fork.holding(span, squared_length));
        let cost = costs.between(self.locations.each_ref(), self.place, other.place)? + first[0] + second[0];
        Some(Candidate { ends: [self.source.0, other.source.0], cost: cost / (1.0 + first[1] + second[1]) })
    }
}

fn cheapest(candidates: impl Iterator<Item = Candidate>) -> Option<Candidate> {
    candidates.min_by(|a, b| a.cost.total_cmp(&b.cost))
}

/// The columns with a negative reduced cost. Columns that are stronger than `least` show where to look closely.
pub(super) fn price(
    costs: &Costs,
    rays: &[Rays],
    partners: &[Partners],
    least: f64,
    reach: Reach,
) -> Result<Vec<Candidate>> {
    let (sources, bearing) = sources(costs, rays, least, reach);
    let forks = costs.in_parallel(&sources, |&(source, near)| Fork::new(costs, source, near))?;
    let forks: Vec<Fork> = forks.into_iter().flatten().collect();
    let all: Vec<usize> = (0..forks.len()).collect();
    let mut found =
        search(costs, &forks, &all, [reach.nodes[0], reach.others[0], reach.scanned], partners, 1)?;

    let least_cost = |&at: &usize| match bearing.contains(&forks[at].source) {
        true => f64::NEG_INFINITY,
        false => cheapest(found[at].into_iter().flatten()).map_or(f64::INFINITY, |candidate| candidate.cost),
    };
    let mut best: Vec<(f64, usize)> = all.iter().map(least_cost).zip(0..).collect();
    keep_least(&mut best, reach.forks[1], |entry| entry.0);
    let best: Vec<usize> = best.into_iter().map(|entry| entry.1).collect();
    for (&at, wider) in best.iter().zip(search(
        costs,
        &forks,
        &best,
        [reach.nodes[1], reach.others[1], 0],
        partners,
        usize::MAX,
    )?) {
        found[at] = [0, 1].map(|kind| cheapest(found[at][kind].into_iter().chain(wider[kind])));
    }

    let mut candidates = Vec::new();
    for kind in 0..2 {
        let paying = found
            .iter()
            .zip(&forks)
            .filter_map(|(found, fork)| Some((found[kind].filter(|it| it.cost < 0.0)?, fork)));
        let mut paying: Vec<(Candidate, &Fork)> = paying.collect();
        keep_least(&mut paying, usize::MAX, |entry| entry.0.cost);
        // Forks on one ray do much the same, so each must bring a new arm.
        let mut arms = HashSet::new();
        for (candidate, Fork { source: (crossing, is_maximum), .. }) in paying {
            let is_new = [0, 1].map(|axis| arms.insert((crossing[axis], axis, *is_maximum)));
            candidates.extend(is_new.contains(&true).then_some(candidate));
        }
    }
    Ok(candidates)
}

/// The forks to price, each with a triangle near it, and those among them that bear a load already.
fn sources(
    costs: &Costs,
    rays: &[Rays],
    least: f64,
    reach: Reach,
) -> (Vec<(Source, usize)>, HashSet<Source>) {
    let poles = costs.poles;
    let exists = |&([column, row], is_maximum): &Source| {
        let ([x, above], [beside, y]) = (poles.rank(column), poles.rank(row));
        let is_ahead = if is_maximum { beside < x && above < y } else { beside > x && above > y };
        is_ahead && [column, row].iter().all(|&sample| !poles.has_sample_between(sample, [x, y]))
    };
    let crossing_in = |triangle: usize, is_maximum: bool| {
        [0, 1].map(|axis| &rays[2 * usize::from(is_maximum) + axis].cheapest[triangle])
    };
    let mut ranked = Vec::new();
    for (triangle, is_maximum) in
        (0..costs.quadrature.grid.triangles.len()).flat_map(|at| [(at, false), (at, true)])
    {
        let chosen = |cheapest: &Cheapest, axis: usize| {
            let (mut chosen, last) = (cheapest.clone(), reach.rays - 1);
            if chosen.len() > reach.rays {
                chosen.swap(last, last + costs.draw([triangle, axis]) % (cheapest.len() - last));
                chosen.truncate(reach.rays);
            }
            chosen
        };
        let [rows, columns] = crossing_in(triangle, is_maximum);
        let (rows, columns) = (chosen(rows, 0), chosen(columns, 1));
        let pairs = rows.iter().flat_map(|row| {
            columns.iter().map(move |column| (row.0 + column.0, ([column.1, row.1], is_maximum)))
        });
        ranked.extend(pairs.filter(|pair| exists(&pair.1)).map(|(cost, source)| (cost, source, triangle)));
    }
    keep_least(&mut ranked, usize::MAX, |entry| entry.0);
    // A fork that bears a load may do better with another ray for one of its arms.
    let (mut sources, mut bearing) = (Vec::new(), HashSet::new());
    let loaded =
        costs.pool.columns.iter().filter(|column| column.strength > least).flat_map(|column| column.forks());
    for (pole, source @ ([column, row], is_maximum)) in loaded.filter(|fork| bearing.insert(fork.1)) {
        let triangle = costs.locations[pole][0] as usize;
        let [rows, columns] = crossing_in(triangle, is_maximum);
        let moved = rows
            .iter()
            .take(2 * reach.rays)
            .map(|ray| [column, ray.1])
            .chain(columns.iter().take(2 * reach.rays).map(|ray| [ray.1, row]));
        sources.push((source, triangle));
        sources.extend(
            moved.map(|crossing| (crossing, is_maximum)).filter(exists).map(|source| (source, triangle)),
        );
    }
    let mut seen = HashSet::new();
    sources.retain(|source| seen.insert(source.0));
    let fresh = ranked.into_iter().filter(|entry| seen.insert(entry.1));
    sources.extend(fresh.take(reach.forks[0]).map(|(_, source, triangle)| (source, triangle)));
    let drawn = drawn(costs, reach.drawn).into_iter().filter(|source| exists(source) && seen.insert(*source));
    sources.extend(drawn.map(|source| (source, costs.locations[source.0[0]][0] as usize)));
    sources.sort_unstable_by_key(|source| source.1);
    (sources, bearing)
}

/// The forks at `count` crossings of a column and a row of samples, or at all if there are no more.
/// Far out in the tails, where triangles are large, rays compare badly. So draws favour the outermost lines.
fn drawn(costs: &Costs, count: usize) -> Vec<Source> {
    let rank = |sample: usize| costs.poles.rank(sample);
    let lines: [Vec<&[usize]>; 2] = [0, 1]
        .map(|axis| costs.poles.orders[axis].chunk_by(|&a, &b| rank(a)[axis] == rank(b)[axis]).collect());
    let [columns, rows] = lines.each_ref().map(Vec::len);
    let draw = |at: usize, axis: usize| {
        let ([share, end], len) =
            ([0, 1].map(|part| costs.draw([at, 2 + 2 * axis + part])), lines[axis].len());
        let from_end = ((share as f64 / f64::from(u32::MAX)).powi(3) * (len / 2) as f64) as usize;
        if end % 2 == 0 { from_end } else { len - 1 - from_end }
    };
    let source = |at: usize, is_maximum: bool| {
        let chosen =
            if columns * rows <= count { [at / rows, at % rows] } else { [draw(at, 0), draw(at, 1)] };
        let crossed = [0, 1].map(|axis| lines[axis][chosen[axis]]);
        // Each arm ends at the first sample that it meets.
        let [column, row] = [0, 1].map(|axis| {
            let (line, level) = (crossed[axis], rank(crossed[1 - axis][0])[1 - axis]);
            let below = line.partition_point(|&sample| rank(sample)[1 - axis] < level);
            line.get(below.checked_sub(usize::from(is_maximum))?).copied()
        });
        Some(([column?, row?], is_maximum))
    };
    (0..count.min(columns * rows)).flat_map(|at| [source(at, false), source(at, true)]).flatten().collect()
}

/// For each chosen fork, its cheapest column to one of the nearest `near` nodes, or to one of the
/// first `taken` partners of its samples, and its cheapest to one of the nearest `others` chosen forks.
fn search(
    costs: &Costs,
    forks: &[Fork],
    chosen: &[usize],
    [near, others, scanned]: [usize; 3],
    partners: &[Partners],
    taken: usize,
) -> Result<Vec<[Option<Candidate>; 2]>> {
    let grid = &costs.quadrature.grid;
    let mut by_triangle = vec![[Vec::new(), Vec::new()]; grid.triangles.len()];
    for (order, &at) in chosen.iter().enumerate() {
        by_triangle[forks[at].triangle()][usize::from(forks[at].source.1)].push((order, &forks[at]));
    }
    by_triangle.iter_mut().flatten().for_each(|kind| kind.sort_by_key(|fork| fork.1.rank));
    let occupied: Vec<usize> =
        (0..by_triangle.len()).filter(|&at| by_triangle[at].iter().any(|kind| !kind.is_empty())).collect();
    let in_triangle = |&triangle: &usize| {
        let centre = by_triangle[triangle].iter().flatten().next().map_or([0.0; 2], |fork| fork.1.place);
        let nodes: Vec<usize> = costs.neighbours.of(centre).take(LOOKED_AT * near.max(scanned)).collect();
        let mut minima: Vec<&Fork> = Vec::new();
        if !by_triangle[triangle][1].is_empty() {
            let around =
                grid.around(triangle).take(8 * LOOKED_AT * others).flat_map(|at| &by_triangle[at][0]);
            minima.extend(around.take(LOOKED_AT * others).map(|fork| fork.1));
        }
        let best = |&(order, fork): &(usize, &Fork), far: &[usize]| {
            let faces = |node: &usize| fork.faces(costs.poles.rank(*node));
            let mut ends: Vec<usize> = nodes.iter().copied().filter(faces).take(near).collect();
            ends.extend(far.iter().copied().filter(faces));
            // Long creases fan out from a few nodes, which the nodes round about know of.
            let informed = nodes.iter().take(2).chain(&fork.source.0);
            for &(_, node) in
                informed.flat_map(|&node| partners[node][usize::from(fork.source.1)].iter().take(taken))
            {
                ends.extend((faces(&node) && !ends.contains(&node)).then_some(node));
            }
            let mut facing: Vec<&Fork> =
                minima.iter().copied().filter(|other| fork.source.1 && fork.faces(other.rank)).collect();
            keep_least(&mut facing, others, |other| square(difference(fork.place, other.place)));
            let to_node = cheapest(ends.into_iter().filter_map(|node| fork.to_node(costs, node)));
            (order, [to_node, cheapest(facing.into_iter().filter_map(|other| fork.to_fork(costs, other)))])
        };
        let mut found = Vec::new();
        for bundle in by_triangle[triangle].iter().flat_map(|kind| kind.chunks(BUNDLE)) {
            let fork = bundle[bundle.len() / 2].1;
            let far = fork.cheapest_by_sector(
                costs,
                nodes
                    .iter()
                    .copied()
                    .filter(|&node| fork.faces(costs.poles.rank(node)))
                    .take(scanned)
                    .skip(near),
            );
            found.extend(bundle.iter().map(|entry| best(entry, &far)));
        }
        found
    };
    let mut found = vec![[None; 2]; chosen.len()];
    costs
        .in_parallel(&occupied, in_triangle)?
        .into_iter()
        .flatten()
        .for_each(|(order, best)| found[order] = best);
    Ok(found)
}
