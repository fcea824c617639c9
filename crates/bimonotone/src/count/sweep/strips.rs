//! The sweep for points in a few tall columns, in every family.
//!
//! A vertical edge gives a chain two places in one column. So here chains have none, and a cell with vertical sides is
//! laid in stages, each of which leaves a chord of it in the chain: its floor is replaced by a chord, the chord's far
//! end is raised point by point, then its near end, and the chord is replaced by the roof. Raising a point of the chain
//! passes one vertical edge, and moves the chords on both sides of it. The stages are laid in the order of the general
//! sweep.

use std::{collections::BTreeMap, ops::Range};

use hashbrown::HashMap;

use super::{
    chains::{HOPELESS_STATES, hopeless},
    program::{Answer, Area, Builder, Place, Program, RoutineId, Step},
};
use crate::{
    geometry::{Rules, Selection, Turn, View},
    runtime::{Budget, Options, Result},
};

/// What a link of a chain is. Along one ray, they are swept in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Stage {
    /// The chord of a bent floor.
    Bent,
    /// A chord whose far end has been raised, and one whose near end has.
    Far,
    Near,
    Edge,
    /// The chord of a flat floor of several edges.
    Flat,
}

const STAGES: [Stage; 5] = [Stage::Bent, Stage::Far, Stage::Near, Stage::Edge, Stage::Flat];

impl Stage {
    /// Whether some of its cell lies under it.
    fn is_inside(self) -> bool {
        self < Self::Edge
    }
}

/// What lies on one side of a point when it is raised.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Beside {
    Nothing,
    /// A cell that has the point as a corner, or one whose vertical side runs on through it.
    Corner,
    Side,
}

/// Where the sums over the floors that begin with an edge stand in the scratch area, by far corner.
type Floors = BTreeMap<usize, u64>;

pub(super) struct Strips {
    rules: Rules,
    columns: Vec<Range<usize>>,
    column_of: Vec<usize>,
    /// By point, point of a later column, and stage: where the chains with that link start in the block.
    offsets: Vec<Vec<[u64; 5]>>,
    size: Vec<u64>,
}

const NO_LINK: u64 = u64::MAX;

impl Strips {
    pub fn new(selection: &Selection, view: View, budget: Budget, options: &Options) -> Result<Self> {
        let (points, columns) = (view.len(), view.columns());
        budget.require("planning this count", Self::table_bytes(points))?;
        let column_of =
            columns.iter().enumerate().flat_map(|(at, column)| column.clone().map(move |_| at)).collect();
        let (rules, offsets) = (Rules::new(selection, view, options)?, vec![Vec::new(); points]);
        let mut strips = Self { rules, columns, column_of, offsets, size: vec![1; points] };
        for from in (0..strips.columns[strips.columns.len() - 1].start).rev() {
            options.check_cancel()?;
            strips.lay_out(from)?;
        }
        Ok(strips)
    }

    /// The memory of the tables for so many points.
    pub fn table_bytes(points: usize) -> f64 {
        (points * points / 2 * (size_of::<[u64; 5]>() + 8)) as f64
    }

    /// By column, stage and point, so that steps for neighbouring points merge.
    fn lay_out(&mut self, from: usize) -> Result<()> {
        let (rules, later, mut size) = (&self.rules, self.later(from), 0);
        let mut offsets = vec![[NO_LINK; 5]; later.len()];
        for (skipped, column) in self.columns[self.column_of[from] + 1..].iter().enumerate() {
            for (stage, to) in STAGES.into_iter().flat_map(|stage| column.clone().map(move |to| (stage, to)))
            {
                let exists = match stage {
                    Stage::Bent => skipped > 0,
                    Stage::Far => to > column.start && rules.is_clear(from, to - 1, to),
                    Stage::Near => {
                        from > self.columns[self.column_of[from]].start && rules.is_clear(from - 1, from, to)
                    }
                    Stage::Edge => rules.is_edge(from, to),
                    Stage::Flat => rules.geometry.points_on(from, to) > 0,
                };
                if exists && rules.view.allows(from, to) {
                    offsets[to - later.start][stage as usize] = size;
                    size += self.size[to];
                    if size > HOPELESS_STATES {
                        return Err(hopeless());
                    }
                }
            }
        }
        (self.offsets[from], self.size[from]) = (offsets, size);
        Ok(())
    }

    /// The points of the later columns.
    fn later(&self, point: usize) -> Range<usize> {
        self.columns[self.column_of[point]].end..self.size.len()
    }

    fn offset(&self, from: usize, to: usize, stage: Stage) -> Option<u64> {
        Some(self.offsets[from][to - self.later(from).start][stage as usize])
            .filter(|&offset| offset != NO_LINK)
    }

    fn edges(&self, from: usize) -> impl Iterator<Item = usize> {
        self.later(from).filter(move |&to| self.offset(from, to, Stage::Edge).is_some())
    }

    /// The next point in its column, if a side may lead there.
    fn above(&self, point: usize) -> Option<usize> {
        Some(point + 1)
            .filter(|&above| above < self.later(point).start && self.rules.may_be_side(point, above))
    }

    pub fn largest_block(&self) -> u64 {
        self.columns[0].clone().map(|point| self.size[point]).fold(1, u64::max)
    }

    /// What the cell over a link does at the end that is raised, if it may take in the triangle that this adds.
    /// `raising` is the stage that the link then has.
    fn may_raise(&self, [from, to]: [usize; 2], stage: Stage, raising: Stage) -> Option<Beside> {
        let is_in_turn = match stage {
            Stage::Edge | Stage::Flat => true,
            // The cell gets a fourth corner.
            _ if stage != raising => stage != Stage::Near && self.rules.may_be_diagonal(from, to),
            _ => self.rules.may_cover(from, to),
        };
        is_in_turn.then_some(if stage == raising { Beside::Side } else { Beside::Corner })
    }

    /// Whether a point may be left behind with these cells on its two sides.
    fn may_pass(&self, sides: [Beside; 2]) -> bool {
        match sides.iter().filter(|&&side| side == Beside::Side).count() {
            0 => true,
            1 => self.rules.may_run_straight(sides.contains(&Beside::Nothing)),
            _ => self.rules.may_skip_points(),
        }
    }

    /// Where a chain of edges stands in the block of its first point. What follows its arrival in the last column is
    /// ignored.
    fn place(&self, chain: &[usize]) -> Option<u64> {
        let edges = chain.windows(2).filter(|edge| self.column_of[edge[0]] < self.column_of[edge[1]]);
        edges.map(|edge| self.offset(edge[0], edge[1], Stage::Edge)).sum()
    }

    /// In a grid, the places of the chains that stay at the level of a point.
    fn level_chains(&self, from: usize) -> Vec<u64> {
        if self.later(from).is_empty() {
            return vec![0];
        }
        let level = (from..self.size.len()).step_by(self.columns[0].len()).skip(1);
        let edges = level.filter_map(|to| Some((to, self.offset(from, to, Stage::Edge)?)));
        edges
            .flat_map(|(to, offset)| self.level_chains(to).into_iter().map(move |rest| offset + rest))
            .collect()
    }

    /// Finds each roof that goes on from `path` to `end`.
    fn roofs(&self, path: &mut Vec<usize>, end: usize, found: &mut impl FnMut(&[usize])) {
        let point = path[path.len() - 1];
        for next in (self.later(point).start..self.columns[self.column_of[end]].start).chain([end]) {
            let is_legal = self.rules.geometry.turn(point, end, next) != Turn::Right
                && self.offset(point, next, Stage::Edge).is_some()
                && !matches!(path[..], [.., a, b] if !self.rules.continues([a, b, next], end, Turn::Right));
            if is_legal {
                path.push(next);
                if next == end {
                    found(path)
                } else {
                    self.roofs(path, end, found)
                }
                path.pop();
            }
        }
    }

    /// With `row`, the points are a grid, and the program also counts each grid with shorter columns.
    pub fn compile(&self, builder: Builder, row: bool, options: &Options) -> Result<Program> {
        let points = self.size.len();
        let (floors, roofs) = (vec![Vec::new(); points], vec![Vec::new(); points]);
        let mut compiler = Compiler { strips: self, builder, floors, roofs, sweeps: HashMap::new() };
        // Roofs take most of the program, and those of a point grow like a power of the height above it.
        let weight = |point: usize| {
            (self.later(point).filter(|&to| self.rules.view.allows(point, to)).count() as f64).powi(2)
        };
        let (total, mut done) = ((0..points).map(weight).sum::<f64>(), 0.0);
        for point in (0..points).rev() {
            options.check_cancel()?;
            compiler.add_point(point)?;
            done += weight(point);
            compiler.builder.look_ahead(done / total)?;
        }
        compiler.finish(row)
    }
}

struct Compiler<'a> {
    strips: &'a Strips,
    builder: Builder,
    /// By point: its edges, each with its floors. The sweep of a point leaves these at the start of its scratch area.
    floors: Vec<Vec<(usize, Floors)>>,
    /// By point, and point of a later column: the routines that add the outer area to the flat and the arched roofs.
    roofs: Vec<Vec<[RoutineId; 2]>>,
    /// By point, and what is before it if it may be raised: the routine that sweeps its block. It adds the chains in
    /// which the point is raised to the outer area, which is laid out as the block of the point above.
    sweeps: HashMap<(usize, Option<Beside>), RoutineId>,
}

impl Compiler<'_> {
    fn add_point(&mut self, point: usize) -> Result<()> {
        let strips = self.strips;
        for end in strips.later(point) {
            let mut steps = [Vec::new(), Vec::new()];
            if strips.rules.view.allows(point, end) {
                strips.roofs(&mut vec![point], end, &mut |roof| {
                    let is_arched = strips.rules.geometry.turn(point, roof[1], end) != Turn::Straight;
                    let signs =
                        roof.windows(2).filter(|edge| strips.rules.is_negative(edge[0], edge[1])).count();
                    let lay = |at: u64| {
                        self.builder.lay(
                            signs % 2 == 1,
                            Area::Block.at(at),
                            Area::Outer.at(0),
                            strips.size[end],
                        )
                    };
                    steps[usize::from(is_arched)].extend(strips.place(roof).map(lay));
                });
            }
            let [flat, arched] = steps.map(|steps| self.builder.define(steps));
            self.roofs[point].push([flat?, arched?]);
        }
        // Chains start in the first column, so no floor comes from before it, and nothing is on that side.
        let is_first = strips.column_of[point] == 0;
        let (mut floors, mut len) = (Vec::new(), 0);
        for to in strips.edges(point) {
            let longer = self.longer_floors(point, to).map(|floor| floor.0);
            let mut ends: Floors = longer.chain((!is_first).then_some(to)).map(|end| (end, 0)).collect();
            ends.iter_mut().for_each(|(&end, at)| (*at, len) = (len, len + strips.size[end]));
            // Those of the first column are dropped at once.
            self.builder.charge(if is_first { 0 } else { 3 * ends.len() * size_of::<(usize, u64)>() })?;
            floors.push((to, ends));
            // In the first column each edge has the area to itself.
            len *= u64::from(!is_first);
        }
        self.floors[point] = floors;
        if is_first {
            self.sweep(point, strips.above(point).map(|_| Beside::Nothing))?;
            self.floors[point] = Vec::new();
        }
        Ok(())
    }

    /// The floors that an edge can go on with: each far corner, and its place in the scratch area of the edge's end.
    fn longer_floors(&self, from: usize, to: usize) -> impl Iterator<Item = (usize, u64)> {
        let rules = &self.strips.rules;
        let convex =
            self.floors[to].iter().filter(move |edge| rules.geometry.turn(from, to, edge.0) != Turn::Right);
        convex.flat_map(move |(next, floors)| {
            let floors = floors.iter().map(|(&end, &at)| (end, at));
            floors.filter(move |&(end, _)| rules.continues([from, to, *next], end, Turn::Left))
        })
    }

    fn sweep(&mut self, point: usize, before: Option<Beside>) -> Result<RoutineId> {
        if let Some(&known) = self.sweeps.get(&(point, before)) {
            return Ok(known);
        }
        let (strips, mut steps) = (self.strips, Vec::new());
        if strips.later(point).is_empty()
            && before.is_some_and(|before| strips.may_pass([before, Beside::Nothing]))
        {
            steps.push(Step::add(Area::Outer.at(0), Area::Block.at(0), 1));
        }
        let links = strips.later(point).flat_map(|to| STAGES.map(|stage| (to, stage)));
        let mut links: Vec<_> =
            links.filter_map(|(to, stage)| Some((to, stage, strips.offset(point, to, stage)?))).collect();
        links.retain(|link| strips.size[link.0] > 0);
        links.sort_by_key(|&(to, stage, _)| (strips.rules.geometry.direction(point, to), stage));
        let ends = self.floors[point].iter().flat_map(|edge| &edge.1);
        let deeper = Area::Scratch.at(ends.map(|(&end, at)| at + strips.size[end]).max().unwrap_or(0));
        for (to, stage, offset) in links {
            let block = Area::Block.at(offset);
            if let Some((before, after)) = before.zip(strips.may_raise([point, to], stage, Stage::Near))
                && let Some(raised) = strips.offset(point + 1, to, Stage::Near)
                && strips.may_pass([before, after])
            {
                steps.push(Step::add(Area::Outer.at(raised), block, strips.size[to]));
            }
            let [flat, arched] = self.roofs[point][to - strips.later(point).start];
            let roofs = [
                (flat, stage.is_inside()),
                (arched, !stage.is_inside() || strips.rules.may_be_diagonal(point, to)),
            ];
            for (roofs, _) in roofs.into_iter().filter(|roofs| roofs.1) {
                self.builder.call(&mut steps, roofs, [Area::Block.at(0), block, deeper]);
            }
            let raised = strips.above(to).and_then(|above| strips.offset(point, above, Stage::Far));
            let beside = raised.and(strips.may_raise([point, to], stage, Stage::Far));
            if stage == Stage::Edge || beside.is_some() {
                let (behind, floors) =
                    (self.sweep(to, beside)?, (stage == Stage::Edge).then(|| self.floors_of(point, to)));
                let own = floors.and_then(|floors| floors.get(&to));
                steps.extend(own.map(|&at| Step::copy(Area::Scratch.at(at), block, strips.size[to])));
                self.builder.call(&mut steps, behind, [block, Area::Block.at(raised.unwrap_or(0)), deeper]);
                if let Some(floors) = floors {
                    self.take_floors([point, to], floors, deeper, &mut steps);
                }
            }
        }
        let routine = self.builder.define(steps)?;
        self.sweeps.insert((point, before), routine);
        Ok(routine)
    }

    fn floors_of(&self, from: usize, to: usize) -> &Floors {
        &self.floors[from][self.floors[from].partition_point(|edge| edge.0 < to)].1
    }

    /// Sums the floors that go on from an edge, whose end has left them in `deeper`, and adds each sum to its chord.
    fn take_floors(&self, [from, to]: [usize; 2], floors: &Floors, deeper: Place, steps: &mut Vec<Step>) {
        let (strips, mut begun) = (self.strips, hashbrown::HashSet::new());
        for (end, at) in self.longer_floors(from, to) {
            let step = if begun.insert(end) { Step::copy } else { Step::add };
            step(Area::Scratch.at(floors[&end]), deeper.plus(at), strips.size[end]).merge_into(steps);
        }
        for (&end, &at) in floors.range(to + 1..) {
            let stage = if strips.rules.geometry.turn(from, to, end) == Turn::Straight {
                Stage::Flat
            } else {
                Stage::Bent
            };
            let chord =
                strips.offset(from, end, stage).expect("a floor's chord has a slope that sides may have");
            Step::add(Area::Block.at(chord), Area::Scratch.at(at), strips.size[end]).merge_into(steps);
        }
    }

    /// Raises the first column level by level, between two blocks in turn. Each count of the row is read off a level.
    fn finish(mut self, row: bool) -> Result<Program> {
        let (strips, height) = (self.strips, self.strips.columns[0].len());
        let (room, len) = (strips.largest_block(), if row { height as u64 } else { 1 });
        let block = |level: usize| Area::Block.at(1 + len + level as u64 % 2 * room);
        let [lowest, highest] =
            [Turn::Left, Turn::Right].map(|bend| strips.place(&strips.rules.view.boundary(bend)));
        let mut main = Vec::from_iter(lowest.map(|at| Step::copy(block(0).plus(at), Area::Block.at(0), 1)));
        for level in 0..height {
            main.extend(
                (0 < level && level + 1 < height)
                    .then(|| Step::clear(block(level + 1), strips.size[level + 1])),
            );
            let sweep = self.sweep(level, strips.above(level).map(|_| Beside::Nothing))?;
            self.builder.call(&mut main, sweep, [block(level), block(level + 1), block(0).plus(2 * room)]);
            let (answer, chains) = match row {
                true => (level as u64, strips.level_chains(level)),
                false => (0, Vec::from_iter(highest.filter(|_| level + 1 == height))),
            };
            main.extend(
                chains.into_iter().map(|at| Step::add(Area::Block.at(1 + answer), block(level).plus(at), 1)),
            );
        }
        self.builder.finish(main, Answer::Row { start: 1, len })
    }
}
