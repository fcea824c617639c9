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
    program::{Answer, Area, Builder, Place, Program, Step},
};
use crate::{
    geometry::Turn,
    runtime::{Options, Result},
};

pub(super) struct Compiler<'a> {
    chains: &'a Chains,
    pub builder: Builder,
    /// By edge. Edges are numbered from the last point back, so those that follow one come before it.
    pub behind: Vec<Behind>,
    /// By point: the roofs that start there, sorted by far corner, then by first edge.
    pub roofs: Vec<Vec<Roof>>,
}

pub(super) fn compile(chains: &Chains, builder: Builder, options: &Options) -> Result<Program> {
    let compiler = Compiler::new(chains, builder, options)?;
    if chains.complete { compiler.finish_folded() } else { compiler.finish() }
}

impl<'a> Compiler<'a> {
    /// Compiles what is done behind each edge.
    pub fn new(chains: &'a Chains, builder: Builder, options: &Options) -> Result<Self> {
        let points = chains.size.len();
        let mut compiler = Self { chains, builder, behind: Vec::new(), roofs: vec![Vec::new(); points] };
        let (total, mut done) = (chains.steps(), 0.0);
        for (point, leaving) in chains.leaving.iter().enumerate().rev() {
            for edge in leaving.clone() {
                options.check_cancel()?;
                compiler.add_edge(edge)?;
                done += chains.steps_behind(&chains.edges[edge]);
            }
            compiler.builder.look_ahead(done / total)?;
            compiler.roofs[point].sort_by_key(|roof| (roof.end, roof.edge));
        }
        Ok(compiler)
    }

    pub fn frame(&self, point: usize, arriving: Option<Edge>) -> Frame<'_> {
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
        let flip = usize::from(chains.rules.is_negative(edge.from, edge.to));
        let (to, from) = (Area::Block.at(0), Area::Outer.at(0));
        let end_here = |sign: usize| vec![self.builder.lay(sign != flip, to, from, chains.size[edge.to])];
        let mut by_end: BTreeMap<usize, [Vec<Step>; 2]> = BTreeMap::from([(edge.to, [0, 1].map(end_here))]);
        let signs = if chains.rules.is_signed() { 2 } else { 1 };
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

    fn finish(mut self) -> Result<Program> {
        let size = &self.chains.size;
        let main = self.along_the_top(0, |point| Area::Block.at(size[point]))?;
        self.builder.finish(main, Answer::At(0))
    }

    /// Sweeps the block of a point of the upper boundary to the end, which leaves the count in its first cell.
    /// Along the boundary nothing is laid again, so each block there replaces the one before.
    pub fn along_the_top(&mut self, start: usize, scratch: impl Fn(usize) -> Place) -> Result<Vec<Step>> {
        let (chains, mut steps) = (self.chains, Vec::new());
        for pair in chains.upper_boundary.windows(2).filter(|pair| pair[0] >= start) {
            if chains.size[pair[1]] == 0 {
                return Ok(vec![Step::clear(Area::Block.at(0), 1)]);
            }
            let routine = self.builder.define(self.frame(pair[0], None).sweep_to_boundary())?;
            self.builder.call(&mut steps, routine, [Area::Block.at(0), Area::Block.at(0), scratch(pair[0])]);
        }
        Ok(steps)
    }

    /// On a square grid, the mirror in the diagonal reverses the ranking. So the sweep stops at the diagonal,
    /// and pairs each chain past it with the finished count of its mirror image.
    fn finish_folded(mut self) -> Result<Program> {
        let chains = self.chains;
        let edges = &chains.edges[chains.leaving[0].clone()];
        let diagonal = edges[edges.len() / 2].to;
        let routine = self.builder.define(self.frame(0, None).sweep_through(diagonal))?;
        let mut main = Vec::new();
        self.builder.call(&mut main, routine, [0, 0, chains.size[0]].map(|offset| Area::Block.at(offset)));
        let len = (chains.size[0] - chains.size[diagonal]) / 2;
        self.builder.finish(main, Answer::Folded { lower: 0, upper: chains.size[0] - len, len })
    }
}
