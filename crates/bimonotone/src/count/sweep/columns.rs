//! The tuned sweep for full triangulations of a lattice polygon, bimonotone or not.
//!
//! The states are Orevkov's (2022): a chain gives each column a height or skips it, and has no vertical edge.
//! A tile is a triangle of area 1/2, or the triangles on both sides of a vertical edge. Tiles are laid in the
//! order of the general sweep, but straight from block to block, with no scratch space.

use std::ops::Range;

use super::{
    chains::{HOPELESS_STATES, hopeless},
    polygon::Polygon,
    program::{Answer, Area, Builder, Program, RoutineId, Step},
};
use crate::{
    geometry::{cross, gcd},
    runtime::{Options, Result},
};

type Point = [i64; 2];

#[derive(Clone, Copy)]
struct Edge {
    from: usize,
    to: usize,
    offset: u64,
    /// The upper end of the vertical edge over `to`, as an edge from `from`.
    raised: Option<usize>,
    /// The two edges over the triangle that has this edge as its floor.
    split: Option<[usize; 2]>,
}

/// How much of a block is swept.
#[derive(Clone, Copy, PartialEq)]
enum Extent {
    /// Up to the last edge that a tile needs. Behind a steeper one, the arriving edge could never be covered.
    Needed,
    /// Up to the steepest edge.
    ToBoundary,
    Complete,
}

struct Columns<'a> {
    polygon: &'a Polygon,
    /// From the last column back, each column from the bottom up.
    points: Vec<Point>,
    edges: Vec<Edge>,
    leaving: Vec<Range<usize>>,
    size: Vec<u64>,
    /// For each point, by the point at the other end: the edge that leaves it.
    edge_to: Vec<Vec<Option<u32>>>,
}

/// With `row`, the polygon is a grid, and the program also counts each grid with shorter columns.
pub(super) fn compile(
    polygon: &Polygon,
    all: bool,
    row: bool,
    mut builder: Builder,
    options: &Options,
) -> Result<Program> {
    let columns = Columns::new(polygon, all, &mut builder, options)?;
    let mut sweeps = |extent: Extent| -> Result<Vec<RoutineId>> {
        let mut sweeps = Vec::with_capacity(columns.edges.len());
        for &edge in &columns.edges {
            options.check_cancel()?;
            let steps = columns.sweep(edge.to, extent, &sweeps, &builder, |next| columns.roof(edge, next));
            sweeps.push(builder.define(steps)?);
        }
        Ok(sweeps)
    };
    let pruned = sweeps(Extent::Needed)?;
    let complete = if all && !row && polygon.has_mirror() && polygon.height(0) > 1 {
        Some(sweeps(Extent::Complete)?)
    } else {
        None
    };
    columns.finish(builder, &pruned, complete.as_deref(), row)
}

impl<'a> Columns<'a> {
    fn new(polygon: &'a Polygon, all: bool, builder: &mut Builder, options: &Options) -> Result<Self> {
        let (points, edges, leaving, size, edge_to) = Default::default();
        let mut this = Self { polygon, points, edges, leaving, size, edge_to };
        for (x, column) in polygon.columns.iter().enumerate().rev() {
            let later = this.points.len();
            for point in column.clone().map(|y| [x as i64, y]) {
                options.check_cancel()?;
                let joins = |&to: &usize| {
                    let [dx, dy] = [0, 1].map(|axis| this.points[to][axis] - point[axis]);
                    (all || dy >= 0) && gcd(dx.unsigned_abs(), dy.unsigned_abs()) == 1
                };
                let mut fan: Vec<usize> = (0..later).filter(joins).collect();
                fan.sort_by(|&a, &b| 0.cmp(&cross(point, this.points[a], this.points[b])));
                builder.charge(2 * fan.len() * size_of::<Edge>() + later * size_of::<Option<u32>>())?;
                this.add_point(point, &fan, later)?;
            }
        }
        Ok(this)
    }

    fn add_point(&mut self, point: Point, fan: &[usize], later: usize) -> Result<()> {
        let (from, first) = (self.points.len(), self.edges.len());
        self.points.push(point);
        self.edge_to.push(vec![None; later]);
        for (&to, edge) in fan.iter().zip(first as u32..) {
            self.edge_to[from][to] = Some(edge);
        }
        let mut offset = 0;
        for &to in fan {
            let raised = self.above(to).and_then(|above| self.edge(from, above));
            let apex = |&&apex: &&usize| {
                self.points[apex][0] < self.points[to][0]
                    && cross(point, self.points[to], self.points[apex]) == 1
            };
            let wide = self.points[to][0] - point[0] > 1;
            let apex = if wide { fan.iter().find(apex) } else { None };
            let split = apex.and_then(|&apex| Some([self.edge(from, apex)?, self.edge(apex, to)?]));
            self.edges.push(Edge { from, to, offset, raised, split });
            offset += self.size[to];
            if offset > HOPELESS_STATES {
                return Err(hopeless());
            }
        }
        self.leaving.push(first..self.edges.len());
        self.size.push(if later == 0 { 1 } else { offset });
        Ok(())
    }

    fn edge(&self, from: usize, to: usize) -> Option<usize> {
        self.edge_to[from].get(to).copied().flatten().map(|edge| edge as usize)
    }

    fn above(&self, point: usize) -> Option<usize> {
        let [x, y] = self.points[point];
        (y < *self.polygon.columns[x as usize].end()).then_some(point + 1)
    }

    fn is_short(&self, edge: Edge) -> bool {
        self.points[edge.to][0] - self.points[edge.from][0] == 1
    }

    /// Where the rest of a chain starts in the block of the point above `point`, once a tile has raised it.
    /// `next` is the edge that leaves `point`, or `None` in the last column.
    fn raised_offset(&self, point: usize, next: Option<Edge>) -> Option<u64> {
        let above = self.above(point)?;
        let Some(next) = next else { return Some(0) };
        self.edge(above, next.to).filter(|_| self.is_short(next)).map(|edge| self.edges[edge].offset)
    }

    /// The roof of the tile whose floor is `edge` and then `next`, as an offset in the block of `edge.from`.
    /// Two short edges that bend by one unit are the floor of two tiles.
    fn roof(&self, edge: Edge, next: Option<Edge>) -> [Option<u64>; 2] {
        let merged = next.and_then(|next| {
            let [a, b, c] = [edge.from, edge.to, next.to].map(|point| self.points[point]);
            self.edge(edge.from, next.to).filter(|_| cross(a, b, c) == 1).map(|edge| self.edges[edge].offset)
        });
        let raised = edge.raised.filter(|_| self.is_short(edge));
        [
            merged,
            raised.and_then(|raised| Some(self.edges[raised].offset + self.raised_offset(edge.to, next)?)),
        ]
    }

    /// Sweeps the block of `point`. `roofs` says where in the outer block the tiles over each edge go.
    fn sweep(
        &self,
        point: usize,
        extent: Extent,
        sweeps: &[RoutineId],
        builder: &Builder,
        roofs: impl Fn(Option<Edge>) -> [Option<u64>; 2],
    ) -> Vec<Step> {
        let lay = |next: Option<Edge>| {
            let (from, len) = next.map_or((0, 1), |next| (next.offset, self.size[next.to]));
            let roofs = roofs(next).into_iter().flatten().filter(move |_| len > 0);
            roofs.map(move |to| Step::add(Area::Outer.at(to), Area::Block.at(from), len))
        };
        if self.points[point][0] as usize == self.polygon.columns.len() - 1 {
            return lay(None).collect();
        }
        let leaving = self.leaving[point].clone();
        let needed = |&edge: &usize| extent != Extent::Needed || lay(Some(self.edges[edge])).next().is_some();
        let Some(last) = leaving.clone().rfind(needed) else { return Vec::new() };
        let mut steps = Vec::new();
        for (index, &edge) in self.edges.iter().enumerate().take(last + 1).skip(leaving.start) {
            let block = Area::Block.at(edge.offset);
            steps.extend(lay(Some(edge)));
            if let Some([first, second]) = edge.split.filter(|split| split[0] <= last) {
                let roof = Area::Block.at(self.edges[first].offset + self.edges[second].offset);
                steps.push(Step::add(roof, block, self.size[edge.to]));
            }
            if extent == Extent::Complete || index < last {
                builder.call(&mut steps, sweeps[index], [block, Area::Block.at(0), Area::Scratch.at(0)]);
            }
        }
        steps
    }

    /// Sweeps the chains that start at `level` in the first column, and lays the tiles that raise it.
    fn sweep_level(
        &self,
        level: usize,
        extent: Extent,
        sweeps: &[RoutineId],
        builder: &Builder,
    ) -> Vec<Step> {
        let point = self.first_column() + level;
        self.sweep(point, extent, sweeps, builder, |next| [self.raised_offset(point, next), None])
    }

    fn first_column(&self) -> usize {
        self.points.len() - self.polygon.height(0)
    }

    /// Raises the first column level by level, between two blocks in turn.
    fn finish(
        &self,
        mut builder: Builder,
        pruned: &[RoutineId],
        complete: Option<&[RoutineId]>,
        row: bool,
    ) -> Result<Program> {
        let (height, sizes) = (self.polygon.height(0), &self.size[self.first_column()..]);
        let room = sizes.iter().copied().fold(1, u64::max);
        // With a mirror, the ways on from a level are the finished counts of the opposite level, reversed.
        let (kept, last) =
            if complete.is_some() { (height / 2 - 1, height.div_ceil(2)) } else { (height, height - 1) };
        let place = |level: usize| if level == kept + 2 { 2 * room } else { level as u64 % 2 * room };
        let mut main = Vec::new();
        for level in 0..last {
            let [block, next] = [level, level + 1].map(|level| Area::Block.at(place(level)));
            main.extend((level > 0).then(|| Step::clear(next, sizes[level + 1])));
            let steps = match complete.filter(|_| level == kept) {
                Some(complete) => self.sweep_level(level, Extent::Complete, complete, &builder),
                None => self.sweep_level(level, Extent::Needed, pruned, &builder),
            };
            let routine = builder.define(steps)?;
            builder.call(&mut main, routine, [block, next, block]);
            let level_chain = row.then(|| block.plus(self.level_offset(level)));
            main.extend(
                level_chain.map(|count| Step::copy(Area::Block.at(2 * room + level as u64), count, 1)),
            );
        }
        if complete.is_some() {
            return builder
                .finish(main, Answer::Folded { lower: place(kept), upper: place(last), len: sizes[last] });
        }
        let (mut point, mut block) = (self.points.len() - 1, place(last));
        while let Some(boundary) = self.leaving[point].clone().last() {
            let routine =
                builder.define(self.sweep(point, Extent::ToBoundary, pruned, &builder, |_| [None; 2]))?;
            builder.call(&mut main, routine, [Area::Block.at(block); 3]);
            (point, block) = (self.edges[boundary].to, block + self.edges[boundary].offset);
        }
        if !row {
            return builder.finish(main, Answer::At(block));
        }
        main.push(Step::copy(Area::Block.at(2 * room + last as u64), Area::Block.at(block), 1));
        builder.finish(main, Answer::Row { start: 2 * room, len: height as u64 })
    }

    /// In a grid, the place of the level chain in the block of its first point.
    fn level_offset(&self, level: usize) -> u64 {
        let points = (level..self.points.len()).step_by(self.polygon.height(0));
        let edges = points.clone().skip(1).zip(points).filter_map(|(from, to)| self.edge(from, to));
        edges.map(|edge| self.edges[edge].offset).sum()
    }
}
