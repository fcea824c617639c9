//! The *ground structure*: the creases that a function has or may soon get, here called *bars*, and the *nodes* at
//! their ends. It is several times as large as the function, and cheap to work on since it needs no mesh of its own.

use hashbrown::{HashMap, HashSet};

use super::{
    costs::{Costs, End, Price, Trial},
    function::Function,
    lattice::{Point, Rank},
    mesh::Site,
};
use crate::runtime::{Options, Result, map_in_chunks};

pub(super) type Segment = [Point; 2];

pub(super) struct Node {
    pub point: Point,
    /// One that it touches.
    pub triangle: usize,
    /// `None` for a vertex.
    trial: Option<Trial>,
    pub is_sample: bool,
    /// Whether bars must balance at it, as they need not on the boundary.
    pub is_inner: bool,
    /// The multiplier of that balance, in coordinates in which the data look round.
    pub shift: [f64; 2],
}

pub(super) struct Bar {
    /// In rising order.
    pub ends: [usize; 2],
    /// Without the shifts of its ends.
    pub price: Price,
    /// Its *load* in the function: the root of its energy.
    pub present: f64,
    /// Its load in the last selection, over the load that its rate holds off. The bar should bear if that is over 1.
    pub promise: f64,
}

impl Bar {
    pub fn other_end(&self, end: usize) -> usize {
        self.ends[0] + self.ends[1] - end
    }
}

pub(super) struct Ground<'a> {
    pub costs: &'a Costs<'a>,
    /// The vertices come first.
    pub nodes: Vec<Node>,
    /// The function's creases come first.
    pub bars: Vec<Bar>,
    by_rank: HashMap<Rank, usize>,
    known: HashSet<[usize; 2]>,
    /// By triangle: the nodes in it that are no vertices.
    trials: Vec<Vec<Point>>,
}

impl<'a> Ground<'a> {
    /// The function must have the vertices of the costs' layout.
    pub fn new(costs: &'a Costs<'a>, function: &Function) -> Self {
        let mesh = &costs.layout.mesh;
        let node = |(vertex, &point): (usize, &Point)| Node {
            point,
            triangle: mesh.star(vertex)[0].triangle(),
            trial: None,
            is_sample: mesh.lattice.is_sample(point.rank),
            is_inner: !mesh.is_on_boundary(vertex),
            shift: [0.0; 2],
        };
        let bars = function.creases.iter().map(|crease| {
            let (price, present) =
                (Price { cost: crease.cost, stiffness: crease.stiffness }, crease.energy().sqrt());
            Bar { ends: crease.ends, price, present, promise: present / price.rate() }
        });
        Self {
            costs,
            nodes: mesh.points.iter().enumerate().map(node).collect(),
            bars: bars.collect(),
            by_rank: mesh.points.iter().map(|point| point.rank).zip(0..).collect(),
            known: function.creases.iter().map(|crease| crease.ends).collect(),
            trials: vec![Vec::new(); mesh.triangles.len()],
        }
    }

    /// How many of the nodes are vertices.
    pub fn vertices(&self) -> usize {
        self.costs.layout.mesh.points.len()
    }

    pub fn node_at(&self, rank: Rank) -> Option<usize> {
        self.by_rank.get(&rank).copied()
    }

    /// The ends must be in rising order.
    pub fn has_bar(&self, ends: [usize; 2]) -> bool {
        self.known.contains(&ends)
    }

    pub fn end(&self, node: usize) -> End<'_> {
        self.nodes[node].trial.as_ref().map_or(End::Vertex(node), End::Trial)
    }

    pub fn segment(&self, bar: usize) -> Segment {
        self.bars[bar].ends.map(|end| self.nodes[end].point)
    }

    /// From one point to another, in coordinates in which the data look round.
    pub fn span(&self, from: &Point, to: &Point) -> [f64; 2] {
        self.costs.layout.mesh.lattice.round(from.offset_to(to))
    }

    /// What the shift of a node adds to the cost of a crease between it and a point.
    pub fn pull(&self, node: usize, other: &Point) -> f64 {
        let Node { point, shift, .. } = &self.nodes[node];
        let span = self.span(other, point);
        shift[0] * span[0] + shift[1] * span[1]
    }

    /// The rate of a crease between two nodes, under their shifts.
    pub fn rate(&self, [a, b]: [usize; 2]) -> Option<f64> {
        let pull = self.pull(a, &self.nodes[b].point) + self.pull(b, &self.nodes[a].point);
        Some(self.costs.price(self.end(a), self.end(b))?.plus(pull).rate())
    }

    /// The pairs of these nodes that are neighbours in a row or a column of the lattice, each in rising order.
    pub fn in_line(&self, nodes: &[usize]) -> Vec<[usize; 2]> {
        let (rank, mut nodes, mut pairs) =
            (|node: usize| self.nodes[node].point.rank, nodes.to_vec(), Vec::new());
        for axis in 0..2 {
            nodes.sort_by_key(|&node| [rank(node)[axis], rank(node)[1 - axis]]);
            let in_line = nodes.windows(2).filter(|pair| rank(pair[0])[axis] == rank(pair[1])[axis]);
            pairs.extend(in_line.map(|pair| [pair[0].min(pair[1]), pair[0].max(pair[1])]));
        }
        pairs
    }

    /// Joins the samples that tie. A crease may run through many of them, and pricing would find only one bar of that
    /// in a round.
    pub fn add_ties(&mut self, options: &Options) -> Result<()> {
        let samples: Vec<usize> = (0..self.nodes.len()).filter(|&node| self.nodes[node].is_sample).collect();
        let ties: Vec<Segment> =
            self.in_line(&samples).into_iter().map(|ends| ends.map(|end| self.nodes[end].point)).collect();
        self.add(&ties, options)
    }

    /// Adds these bars and their ends, but for those that end at the twin of a node.
    pub fn add(&mut self, segments: &[Segment], options: &Options) -> Result<()> {
        let (costs, mut sites, mut bars) = (self.costs, Vec::new(), Vec::new());
        for segment in segments {
            if let [Some(a), Some(b)] = segment.map(|point| self.admit(point, &mut sites))
                && self.known.insert([a.min(b), a.max(b)])
            {
                bars.push([a.min(b), a.max(b)]);
            }
        }
        self.nodes.extend(map_in_chunks(&sites, options, |&(point, site)| {
            let (trial, is_sample) =
                (costs.trial(point, site), costs.layout.mesh.lattice.is_sample(point.rank));
            let is_inner = trial.boundary.is_none();
            [Node {
                point,
                triangle: site.triangle,
                trial: Some(trial),
                is_sample,
                is_inner,
                shift: [0.0; 2],
            }]
        })?);
        let bars = map_in_chunks(&bars, options, |&ends| {
            let price =
                costs.price(self.end(ends[0]), self.end(ends[1])).filter(|price| price.rate().is_finite())?;
            Some(Bar { ends, price, present: 0.0, promise: 0.0 })
        })?;
        self.bars.extend(bars);
        Ok(())
    }

    /// The number that the node at a point has, or will have once those at `sites` are made.
    fn admit(&mut self, point: Point, sites: &mut Vec<(Point, Site)>) -> Option<usize> {
        if let Some(known) = self.node_at(point.rank) {
            return Some(known);
        }
        let mesh = &self.costs.layout.mesh;
        let site = mesh.site(&point, sites.last().map_or(0, |last| last.1.triangle));
        let triangle = &mesh.triangles[site.triangle];
        let around = triangle.across.iter().flatten().map(|side| side.triangle()).chain([site.triangle]);
        let mut others = around
            .flat_map(|at| &self.trials[at])
            .chain(triangle.corners.iter().map(|&corner| &mesh.points[corner]));
        if !site.is_inside() || others.any(|other| self.costs.are_twins(site.triangle, [&point, other])) {
            return None;
        }
        let node = self.nodes.len() + sites.len();
        self.by_rank.insert(point.rank, node);
        self.trials[site.triangle].push(point);
        sites.push((point, site));
        Some(node)
    }
}
