//! Compiles a split sweep: the cut, the chords that each crossing edge pulls and pushes, their order, and their rows.

use hashbrown::HashMap;

use super::layout::{Crossing, Floors, HEADS, Pull, Push, Rows, Split, Stack, TAILS, WIDTH};
use crate::{
    count::sweep::{
        cells::Compiler,
        chains::{Chains, HOPELESS_STATES, hopeless},
        program::{Area, Builder, Effort, Program, RoutineId, Step},
    },
    geometry::{Rules, Selection, Turn},
    runtime::{Budget, Error, Options, Result},
};

/// What one side of the cut can do behind a crossing edge. Corners are numbered as for the tails, and are sorted.
struct Half {
    size: usize,
    /// By corner: the routine that spreads a chord over the roofs to there.
    roofs: Vec<(usize, RoutineId)>,
    sweep: RoutineId,
    floors: Vec<(usize, Floors)>,
}

/// Which floors a chord's matrix sums.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Kind {
    /// The bent ones. If the chord may be a diagonal, the flat one joins them once the flat roof is laid.
    Bent,
    Flat,
    Start,
    Answer,
}

struct Chord {
    ends: [usize; 2],
    /// The crossing edges of its bent floors, and of its flat ones.
    under: [Vec<usize>; 2],
    /// Once known, the height of the highest edge of the first list, and of both.
    heights: [Option<Height>; 2],
}

/// How many crossing edges must be swept before one, or `None` if no chain with that edge can be reached.
type Height = Option<usize>;

#[derive(Default)]
struct Links {
    /// A chord, whether the roof is arched, and the routines of the two sides.
    pulls: Vec<(usize, bool, [RoutineId; 2])>,
    pushes: Vec<(usize, [Floors; 2])>,
    height: Option<Height>,
    is_open: bool,
}

#[derive(Default)]
struct Graph {
    chords: Vec<Chord>,
    numbers: HashMap<([usize; 2], Kind), usize>,
    /// By crossing edge.
    links: Vec<Links>,
}

/// `None` if the conditions leave no chain.
pub(in crate::count::sweep) fn compile(
    selection: &Selection,
    tails: &Chains,
    budget: Budget,
    options: &Options,
) -> Result<Option<Split>> {
    let (rules, last) = (&tails.rules, tails.size.len() - 1);
    let heads = Chains::new(selection, rules.view.mirrored(), false, budget, options)?;
    let is_early = cut(tails);
    let crosses = |edge: &[usize; 2]| is_early[edge[0]] && !is_early[edge[1]];
    let edges: Vec<[usize; 2]> =
        tails.edges.iter().map(|edge| [edge.from, edge.to]).filter(crosses).collect();
    let (left, head_program) = halves(&heads, HEADS, &edges, budget, options)?;
    let (right, tail_program) = halves(tails, TAILS, &edges, budget, options)?;
    let (mut graph, mut bytes) = (Graph::default(), head_program.bytes + tail_program.bytes);
    let [start, answer] = [Kind::Start, Kind::Answer].map(|kind| graph.chord([0, last], kind));
    graph.chords[start].heights = [Some(Some(0)); 2];
    for ((&edge, left), right) in edges.iter().zip(&left).zip(&right) {
        options.check_cancel()?;
        let links = graph.link(rules, edge, [left, right]);
        bytes += 3 * (size_of_val(&links.pulls[..]) + size_of_val(&links.pushes[..])) as u64;
        budget.require("planning this count", bytes as f64)?;
        graph.links.push(links);
    }
    if graph.chord_height(answer, true)?.is_none() {
        return Ok(None);
    }
    let mut order: Vec<usize> =
        (0..edges.len()).filter(|&edge| graph.links[edge].height.flatten().is_some()).collect();
    order.sort_by_key(|&edge| graph.links[edge].height);
    let stacks =
        tails.size.iter().map(|&width| Stack { width: width as usize, ..Stack::default() }).collect();
    let programs = [head_program, tail_program];
    let split = Split {
        programs,
        crossings: Vec::new(),
        stacks,
        start: 0,
        answer: 0,
        words: [0; 3],
        worker_words: 0,
        effort: Effort::default(),
        bytes,
    };
    let mut stacking = Stacking::new(&graph, &order, split, |point| heads.size[last - point] as usize);
    (stacking.split.start, stacking.last_pull[answer]) = (stacking.rows(start).start, usize::MAX);
    for (time, &edge) in order.iter().enumerate() {
        stacking.add(time, &graph.links[edge], [&left[edge], &right[edge]]);
    }
    stacking.split.answer = stacking.rows(answer).start;
    stacking.finish().map(Some)
}

/// By point, whether it is before the cut. That runs where as many paths arrive as leave, so that both sweeps are
/// small.
fn cut(chains: &Chains) -> Vec<bool> {
    let last = chains.size.len() - 1;
    let (mut arriving, mut leaving) = (vec![0.0; last + 1], vec![0.0; last + 1]);
    (arriving[0], leaving[last]) = (1.0f64, 1.0);
    chains.edges.iter().for_each(|edge| leaving[edge.from] += leaving[edge.to]);
    chains.edges.iter().rev().for_each(|edge| arriving[edge.to] += arriving[edge.from]);
    let mut is_early = vec![false; last + 1];
    for point in (0..last).rev() {
        // No edge may lead back across the cut.
        let is_under_early =
            (point + 1..last).any(|later| is_early[later] && chains.rules.view.allows(point, later));
        is_early[point] = point == 0 || arriving[point] <= leaving[point] || is_under_early;
    }
    is_early
}

/// One side's part behind each crossing edge, and its routines.
fn halves(
    chains: &Chains,
    side: usize,
    edges: &[[usize; 2]],
    budget: Budget,
    options: &Options,
) -> Result<(Vec<Half>, Program)> {
    let (mut compiler, last) =
        (Compiler::new(chains, Builder::new(budget, false), options)?, chains.size.len() - 1);
    let corner = |point: usize| if side == HEADS { last - point } else { point };
    let mut halves = Vec::new();
    for ends in edges {
        let [from, to] = [ends[1 - side], ends[side]].map(corner);
        let index = chains.edge(from, to).expect("a mirror keeps the edges");
        // The tails take the sign of the crossing edge, so the heads must undo it.
        let sign = usize::from(side == HEADS && chains.rules.is_negative(from, to));
        let roofs = compiler.roofs[from].iter().filter(|roof| roof.edge == index);
        let behind = &compiler.behind[index];
        let floors = behind.floors.iter().map(|&(end, offset)| (corner(end), Some(offset as usize)));
        let mut half = Half {
            size: chains.size[to] as usize,
            roofs: roofs.map(|roof| (corner(roof.end), roof.spread[sign])).collect(),
            sweep: behind.sweep,
            floors: floors.chain(chains.edges[index].ends_floors.then_some((corner(to), None))).collect(),
        };
        let [block, outer] = [Area::Block, Area::Outer].map(|area| area.at(0));
        if chains.rules.lower[from] == Some(to) {
            half.roofs = vec![(corner(last), compiler.builder.define(vec![Step::add(block, outer, 1)])?)];
        }
        if chains.rules.upper[from] == Some(to) {
            let steps =
                [compiler.along_the_top(to, |_| Area::Scratch.at(0))?, vec![Step::copy(outer, block, 1)]];
            (half.sweep, half.floors) =
                (compiler.builder.define(steps.concat())?, vec![(corner(last), Some(0))]);
        }
        if half.size == 0 {
            (half.roofs, half.floors) = Default::default();
        }
        half.roofs.sort_by_key(|roof| roof.0);
        half.floors.sort_unstable();
        halves.push(half);
    }
    let routines = halves.iter().flat_map(|half| half.roofs.iter().map(|roof| roof.1).chain([half.sweep]));
    let program = compiler.builder.library(routines)?;
    Ok((halves, program))
}

/// Whether a floor or a roof from `start` through the crossing edge, and one from that edge to `end`, make one
/// together; and if so, whether that is flat.
fn join(rules: &Rules, start: usize, [from, to]: [usize; 2], end: usize) -> Option<bool> {
    let is_head_flat = start == from || rules.geometry.turn(start, from, to) == Turn::Straight;
    let is_tail_flat = rules.geometry.turn(from, to, end) == Turn::Straight;
    let is_legal = start == from
        || end == to
        || rules.is_clear(start, to, end) && (is_head_flat || rules.may_bend_after(start, !is_tail_flat, to));
    is_legal.then_some(is_head_flat && is_tail_flat)
}

impl Graph {
    fn chord(&mut self, ends: [usize; 2], kind: Kind) -> usize {
        *self.numbers.entry((ends, kind)).or_insert_with(|| {
            self.chords.push(Chord { ends, under: Default::default(), heights: [None; 2] });
            self.chords.len() - 1
        })
    }

    /// The links of the next crossing edge, sorted by far corner.
    fn link(&mut self, rules: &Rules, edge @ [from, to]: [usize; 2], [left, right]: [&Half; 2]) -> Links {
        let (mut links, number) = (Links::default(), self.links.len());
        // An arched roof takes what a flat floor gives.
        let kind = |[start, end]: [usize; 2], is_flat_floor: bool| {
            if is_flat_floor && !rules.may_be_diagonal(start, end) { Kind::Flat } else { Kind::Bent }
        };
        for (&(end, on_tails), &(start, on_heads)) in pairs(&right.roofs, &left.roofs) {
            let (kind, is_arched) = match rules.lower[from] == Some(to) {
                true => (Kind::Start, true),
                false => match join(rules, start, edge, end) {
                    Some(is_flat) => (kind([start, end], !is_flat), !is_flat),
                    None => continue,
                },
            };
            links.pulls.push((self.chord([start, end], kind), is_arched, [on_heads, on_tails]));
        }
        for (&(end, of_tails), &(start, of_heads)) in pairs(&right.floors, &left.floors) {
            let (kind, is_flat) = match rules.upper[from] == Some(to) {
                true => (Kind::Answer, false),
                false => match join(rules, start, edge, end) {
                    Some(is_flat) => (kind([start, end], is_flat), is_flat),
                    None => continue,
                },
            };
            let chord = self.chord([start, end], kind);
            self.chords[chord].under[usize::from(is_flat)].push(number);
            links.pushes.push((chord, [of_heads, of_tails]));
        }
        links
    }

    fn chord_height(&mut self, chord: usize, is_arched: bool) -> Result<Height> {
        let which = usize::from(is_arched);
        if let Some(known) = self.chords[chord].heights[which] {
            return Ok(known);
        }
        let mut height = if is_arched { self.chord_height(chord, false)? } else { None };
        for edge in self.chords[chord].under[which].clone() {
            height = height.max(self.edge_height(edge)?);
        }
        self.chords[chord].heights[which] = Some(height);
        Ok(height)
    }

    fn edge_height(&mut self, edge: usize) -> Result<Height> {
        if let Some(known) = self.links[edge].height {
            return Ok(known);
        }
        if std::mem::replace(&mut self.links[edge].is_open, true) {
            return Err(Error::mismatch("an edge of the split sweep lies under itself; please report this"));
        }
        let mut height = None;
        for pull @ (chord, is_arched, _) in std::mem::take(&mut self.links[edge].pulls) {
            let under = self.chord_height(chord, is_arched)?;
            self.links[edge].pulls.extend(under.map(|_| pull));
            height = height.max(under.map(|under| under + 1));
        }
        self.links[edge].height = Some(height);
        Ok(height)
    }
}

fn pairs<'a, T>(outer: &'a [T], inner: &'a [T]) -> impl Iterator<Item = (&'a T, &'a T)> {
    outer.iter().flat_map(move |first| inner.iter().map(move |second| (first, second)))
}

/// Gives each chord rows on its stack, from its first push to its last pull.
struct Stacking<'a, F> {
    chords: &'a [Chord],
    split: Split,
    heads: F,
    /// By chord.
    last_pull: Vec<usize>,
    placed: Vec<Option<Rows>>,
    /// By stack: the chords on it, from the first row on.
    held: Vec<Vec<(Rows, usize)>>,
}

impl<'a, F: Fn(usize) -> usize> Stacking<'a, F> {
    fn new(graph: &'a Graph, order: &[usize], split: Split, heads: F) -> Self {
        let mut last_pull = vec![0; graph.chords.len()];
        for (time, &edge) in order.iter().enumerate() {
            graph.links[edge].pulls.iter().for_each(|pull| last_pull[pull.0] = time);
        }
        let (placed, held) = (vec![None; last_pull.len()], vec![Vec::new(); split.stacks.len()]);
        Self { chords: &graph.chords, split, heads, last_pull, placed, held }
    }

    /// A chord that has no rows yet gets the first gap that is large enough.
    fn rows(&mut self, chord: usize) -> Rows {
        let [start, end] = self.chords[chord].ends;
        *self.placed[chord].get_or_insert_with(|| {
            let (held, len) = (&mut self.held[end], (self.heads)(start));
            let gap =
                |at: usize| at.checked_sub(1).map_or(0, |before| held[before].0.start + held[before].0.len);
            let at = (0..held.len()).find(|&at| gap(at) + len <= held[at].0.start).unwrap_or(held.len());
            let rows = Rows { start: gap(at), len };
            held.insert(at, (rows, chord));
            self.split.stacks[end].height = self.split.stacks[end].height.max(rows.start + len);
            rows
        })
    }

    fn add(&mut self, time: usize, links: &Links, halves: [&Half; 2]) {
        let (chords, mut pulls, mut pushes) = (self.chords, Vec::<Pull>::new(), Vec::<Push>::new());
        for &(chord, _, [on_heads, spread]) in &links.pulls {
            let (end, rows) = (chords[chord].ends[1], self.rows(chord));
            match pulls.last_mut().filter(|last| last.end == end) {
                Some(pull) => pull.chords.push((rows, on_heads)),
                None => pulls.push(Pull { end, spread, chords: vec![(rows, on_heads)] }),
            }
        }
        for pull in &pulls {
            self.held[pull.end].retain(|&(_, chord)| self.last_pull[chord] > time);
        }
        for &(chord, [of_heads, floors]) in &links.pushes {
            if self.last_pull[chord] <= time {
                continue;
            }
            let (end, is_first) = (chords[chord].ends[1], self.placed[chord].is_none());
            let rows = self.rows(chord);
            match pushes.last_mut().filter(|last| last.end == end) {
                Some(push) => push.chords.push((rows, of_heads, is_first)),
                None => pushes.push(Push { end, floors, chords: vec![(rows, of_heads, is_first)] }),
            }
        }
        let (sizes, sweeps) = (halves.map(|half| half.size), halves.map(|half| half.sweep));
        let mut crossing = Crossing { sizes, sweeps, outer: [0; 2], pulls, pushes, work: 0 };
        self.measure(&mut crossing);
        self.split.crossings.push(crossing);
    }

    /// Finds the work of a crossing edge, and makes room for it.
    fn measure(&mut self, crossing: &mut Crossing) {
        let Split { programs, stacks, words, worker_words, effort, .. } = &mut self.split;
        let (strips, mut scratch, mut work) = (crossing.sizes[HEADS].div_ceil(WIDTH), [0; 2], 0.0);
        let mut call = |side: usize, routine: RoutineId, times: usize| {
            let routine = programs[side].routine(routine);
            crossing.outer[side] =
                crossing.outer[side].max((routine.reach[1] as usize).next_multiple_of(WIDTH));
            scratch[side] = scratch[side].max(routine.reach[2] as usize);
            effort.add(routine.effort, times as f64);
            work += routine.work as f64 * (times * WIDTH) as f64;
        };
        let mut panels = [0; 2];
        for pull in &crossing.pulls {
            panels[0] += stacks[pull.end].panels();
            call(TAILS, pull.spread, strips);
            pull.chords.iter().for_each(|chord| call(HEADS, chord.1, stacks[pull.end].panels()));
        }
        call(
            TAILS,
            crossing.sweeps[TAILS],
            strips * usize::from(crossing.pushes.iter().any(|push| push.floors.is_some())),
        );
        for push in &crossing.pushes {
            panels[1] += stacks[push.end].panels();
            let sweeps = push.chords.iter().any(|chord| chord.1.is_some());
            call(HEADS, crossing.sweeps[HEADS], stacks[push.end].panels() * usize::from(sweeps));
        }
        let matrices = panels.map(|panels| panels.saturating_mul(strips * WIDTH));
        (words[1], words[2]) = (words[1].max(matrices[0]), words[2].max(matrices[1]));
        for side in [HEADS, TAILS] {
            *worker_words = (*worker_words)
                .max(crossing.sizes[side].next_multiple_of(WIDTH) + crossing.outer[side] + scratch[side] + 1);
        }
        crossing.work = (work + matrices[1] as f64 * WIDTH as f64) as u64;
    }

    fn finish(mut self) -> Result<Split> {
        let words = &mut self.split.words;
        for stack in &mut self.split.stacks {
            stack.start = words[0];
            words[0] = words[0].saturating_add(stack.height.saturating_mul(stack.panels()));
        }
        if words.iter().any(|&words| words as u64 > HOPELESS_STATES) {
            Err(hopeless())
        } else {
            Ok(self.split)
        }
    }
}
