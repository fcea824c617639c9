//! Prices the *rays*: the horizontal and vertical creases that start at samples, all the way along.
//!
//! The rays that are cheapest in a triangle are the likely arms of a fork there, and one that reaches a horizontal or
//! vertical side of the support is a bar by itself.

use super::{
    chords::Exit,
    costs::End,
    ground::{Ground, Segment},
    lattice::{Lattice, Point, Rank},
};

/// Along an axis, towards greater values or not.
#[derive(Clone, Copy)]
pub(super) struct Heading {
    axis: usize,
    is_forward: bool,
}

/// Those that make a fork when they meet stand side by side.
pub(super) const HEADINGS: [Heading; 4] = [
    Heading { axis: 0, is_forward: false },
    Heading { axis: 1, is_forward: false },
    Heading { axis: 0, is_forward: true },
    Heading { axis: 1, is_forward: true },
];

impl Heading {
    /// The last point of the lattice on the ray from a point, unless that is the point itself.
    fn last(self, lattice: &Lattice, from: Rank) -> Option<Point> {
        let mut rank = from;
        rank[self.axis] = if self.is_forward { lattice.last_rank()[self.axis] } else { 0 };
        (rank != from).then(|| lattice.point(rank))
    }

    /// The same, if it is in the support.
    pub fn exit(self, lattice: &Lattice, from: Rank) -> Option<Point> {
        let (last, other) = (self.last(lattice, from)?, 1 - self.axis);
        let ends = lattice.support.iter().filter(|corner| corner.rank[self.axis] == last.rank[self.axis]);
        let ends = ends.map(|corner| corner.rank[other]);
        (ends.clone().any(|end| end < from[other]) && ends.clone().any(|end| end > from[other]))
            .then_some(last)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Ray {
    /// The node at which it starts.
    pub source: usize,
    /// Up to the middle of a triangle, for a drop in slope of 1.
    pub cost: f64,
}

/// The rays of one heading.
pub(super) struct Rays {
    /// By triangle, line by line in rising order.
    pub crossing: Vec<Vec<Ray>>,
    /// Those that end on the boundary at a point of the lattice, each after its rate.
    pub whole: Vec<(f64, Segment)>,
}

impl Rays {
    pub fn new(ground: &Ground, heading: Heading) -> Self {
        let mut rays =
            Self { crossing: vec![Vec::new(); ground.costs.layout.mesh.triangles.len()], whole: Vec::new() };
        let mut sources: Vec<usize> =
            (0..ground.nodes.len()).filter(|&node| ground.nodes[node].is_sample).collect();
        let place =
            |node: usize| [1 - heading.axis, heading.axis].map(|axis| ground.nodes[node].point.rank[axis]);
        sources.sort_by_key(|&node| place(node));
        if heading.is_forward {
            sources.reverse();
        }
        for line in sources.chunk_by(|&a, &b| place(a)[0] == place(b)[0]) {
            // Under ties, a ray ends at the next sample, which has a ray of its own.
            for (at, &source) in line.iter().enumerate() {
                rays.follow(ground, heading, source, at.checked_sub(1).map(|next| line[next]));
            }
        }
        if heading.is_forward {
            rays.crossing.iter_mut().for_each(|rays| rays.reverse());
        }
        rays
    }

    fn follow(&mut self, ground: &Ground, heading: Heading, source: usize, end: Option<usize>) -> Option<()> {
        let (costs, mesh, from) = (ground.costs, &ground.costs.layout.mesh, &ground.nodes[source].point);
        let to = heading.last(mesh.lattice, from.rank)?;
        let (mut tally, mut exit) = costs.leave(ground.end(source), &to)?;
        let (length, pull) = (from.offset_to(&to)[heading.axis].abs(), ground.pull(source, &to));
        let mut remember = |triangle: usize, cost: f64| {
            self.crossing[triangle].push(Ray { source, cost: (pull + cost) / length })
        };
        let ends_in = |triangle: usize| matches!(end.map(|end| ground.end(end)), Some(End::Trial(end)) if mesh.touches(triangle, &end.site));
        let ends_at = |exit: Exit| matches!(exit, Exit::Vertex(vertex) if Some(vertex) == end);
        if let End::Trial(trial) = ground.end(source) {
            remember(trial.site.triangle, tally.cost / 2.0);
            (!ends_in(trial.site.triangle) && !ends_at(exit)).then_some(())?;
        }
        while let Some(chord) = mesh.next_chord([from, &to], exit) {
            let part = costs.of_chord(&chord);
            for triangle in std::iter::once(chord.triangle).chain(mesh.beside(&chord)) {
                remember(triangle, tally.cost + part.cost / 2.0);
            }
            tally += part;
            exit = mesh.exit(&chord);
            (!ends_in(chord.triangle) && !ends_at(exit)).then_some(())?;
        }
        let to = heading.exit(mesh.lattice, from.rank)?;
        self.whole.push((costs.total(tally, [from, &to]).plus(pull).rate(), [*from, to]));
        Some(())
    }
}
