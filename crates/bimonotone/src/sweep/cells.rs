//! The general sweep: compiles the laying of convex cells on chains.
//!
//! The sweep visits chain prefixes in order of slope. On entering a prefix, its block counts the ways to fill
//! the region under each chain so that every cell that could come off starts inside the prefix. These are the
//! very counts on which a cell that ends there must be laid, so each subdivision is built once, and one
//! number for each chain is enough. A cell is laid in two half steps, over its chord: floors are summed for
//! each far corner, and each sum is spread over the roofs.

use std::collections::BTreeMap;

use super::{
    chains::{Chains, Edge},
    frame::{Behind, Frame, Roof},
    program::{Answer, Area, Builder, Op, Program, RoutineId, Step},
};
use crate::{error::Result, geometry::Turn, memory::Budget, options::Options};

struct Compiler<'a> {
    chains: &'a Chains,
    builder: Builder,
    /// By edge. Edges are numbered from the last point back, so those that follow one come before it.
    behind: Vec<Behind>,
    /// By point: the roofs that start there, sorted by far corner, then by first edge.
    roofs: Vec<Vec<Roof>>,
}

pub(super) fn compile(chains: &Chains, budget: Budget, options: &Options) -> Result<Program> {
    let roofs = vec![Vec::new(); chains.size.len()];
    let mut compiler = Compiler { chains, builder: Builder::new(budget), behind: Vec::new(), roofs };
    for (point, leaving) in chains.leaving.iter().enumerate().rev() {
        for edge in leaving.clone() {
            options.check_cancel()?;
            compiler.add_edge(edge)?;
        }
        compiler.roofs[point].sort_by_key(|roof| (roof.end, roof.edge));
    }
    if chains.complete { compiler.finish_folded() } else { compiler.finish() }
}

impl Compiler<'_> {
    fn frame(&self, point: usize, arriving: Option<Edge>) -> Frame<'_> {
        Frame::new(self.chains, &self.builder, &self.behind, &self.roofs[point], point, arriving)
    }

    fn add_edge(&mut self, index: usize) -> Result<()> {
        let edge = self.chains.edges[index];
        let (steps, floors, floors_len) = self.frame(edge.to, Some(edge)).sweep_for_caller();
        let roofs = self.roofs_through(index)?;
        self.builder
            .charge(size_of_val(&floors[..]) + 2 * (size_of_val(&roofs[..]) + size_of::<Behind>()))?;
        self.behind.push(Behind { sweep: self.builder.define(steps)?, floors, floors_len });
        self.roofs[edge.from].extend(roofs);
        Ok(())
    }

    fn roofs_through(&mut self, index: usize) -> Result<Vec<Roof>> {
        let (chains, edge) = (self.chains, self.chains.edges[index]);
        let flip = usize::from(chains.is_negative(edge));
        let (to, from) = (Area::Block.at(0), Area::Outer.at(0));
        let end_here = |sign: usize| {
            vec![Step::Move { op: [Op::Add, Op::Subtract][sign ^ flip], to, from, len: chains.size[edge.to] }]
        };
        let mut by_end: BTreeMap<usize, [Vec<Step>; 2]> = BTreeMap::from([(edge.to, [0, 1].map(end_here))]);
        let signs = if chains.is_signed() { 2 } else { 1 };
        for roof in &self.roofs[edge.to] {
            let next = chains.edges[roof.edge];
            if let Some(offset) = next.offset
                && chains.continues(edge, next, roof.end, Turn::Right)
            {
                let areas = [Area::Block.at(offset), from, Area::Scratch.at(0)];
                for (sign, steps) in by_end.entry(roof.end).or_default().iter_mut().enumerate().take(signs) {
                    self.builder.call(steps, roof.spread[sign ^ flip], areas);
                }
            }
        }
        let define = |(end, [plus, minus]): (usize, [Vec<Step>; 2])| {
            let plus = self.builder.define(plus)?;
            let minus = if signs == 2 { self.builder.define(minus)? } else { plus };
            Ok(Roof { end, edge: index, spread: [plus, minus] })
        };
        by_end.into_iter().filter(|(end, _)| chains.size[*end] > 0).map(define).collect()
    }

    /// Along the upper boundary nothing is laid again, so each block there replaces the one before.
    fn finish(mut self) -> Result<Program> {
        let mut main = Vec::new();
        for pair in self.chains.upper_boundary.windows(2) {
            let routine = self.builder.define(self.frame(pair[0], None).sweep_to_boundary())?;
            self.call_at_start(&mut main, routine, pair[0]);
        }
        self.builder.finish(main, Answer::At(0))
    }

    /// On a square grid, the mirror in the diagonal reverses the ranking. So the sweep stops at the diagonal,
    /// and pairs each chain past it with the finished count of its mirror image.
    fn finish_folded(mut self) -> Result<Program> {
        let chains = self.chains;
        let edges = &chains.edges[chains.leaving[0].clone()];
        let diagonal = edges[edges.len() / 2].to;
        let routine = self.builder.define(self.frame(0, None).sweep_through(diagonal))?;
        let mut main = Vec::new();
        self.call_at_start(&mut main, routine, 0);
        let len = (chains.size[0] - chains.size[diagonal]) / 2;
        self.builder.finish(main, Answer::Folded { lower: 0, upper: chains.size[0] - len, len })
    }

    fn call_at_start(&self, main: &mut Vec<Step>, routine: RoutineId, point: usize) {
        self.builder.call(
            main,
            routine,
            [0, 0, self.chains.size[point]].map(|offset| Area::Block.at(offset)),
        );
    }
}
