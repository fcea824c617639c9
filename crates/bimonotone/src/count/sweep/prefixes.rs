//! The counts that the sweep holds when it enters a prefix, for any chain and any prefix of it.
//!
//! The sweep overwrites these as it goes. Here they form a tree: a node is a prefix, and holds the blocks of all
//! prefixes that are one edge longer. It is made when first asked for, by a sweep of its own block.

use dashu_int::UBig;

use super::{
    arithmetic::{Arithmetic, Lanes},
    cells::Compiler,
    chains::Chains,
    machine::Processor,
    program::{Builder, Program, RoutineId},
    residues,
    vectors::Vectors,
    workspace::SLICE,
};
use crate::{
    count::planner::Guess,
    geometry::{Selection, View},
    runtime::{Budget, Options, Result, map_in_parallel, within_reach},
};

const LANES: usize = 4;
type Word = [u32; LANES];

/// The nodes that are needed at once take about this many times the memory of the first.
const PEAK: f64 = 5.0;
/// Measured: the seconds of a first batch of ranks, for each addition of the sweep in one plane.
const WORD_SECONDS: f64 = 6e-9;
/// A smaller tree is not pruned, and a node with less work is made on one thread.
const KEPT_BYTES: u64 = 1 << 28;
const LEAST_SHARED_WORK: u64 = 1 << 17;
const RANKING: &str = "ranking this family, which keeps more than a count does,";

pub(crate) struct Prefixes {
    sweeps: Sweeps,
    root: Node,
    /// For each prime, the number that is 1 modulo it and 0 modulo the others; and the product of all.
    units: Vec<UBig>,
    product: UBig,
}

struct Sweeps {
    chains: Chains,
    program: Program,
    /// By point: the routine that makes a node from a block, and the size of such a node.
    routines: Vec<(RoutineId, usize)>,
    /// By edge: where its block starts in a node.
    starts: Vec<usize>,
    /// Each has a plane of its own in each node.
    moduli: Vec<Lanes<LANES>>,
    vectors: Vectors,
    budget: Budget,
    bytes: u64,
}

struct Node {
    planes: Vec<Vec<Word>>,
    /// By edge, in order.
    children: Vec<(usize, Node)>,
}

impl Node {
    fn bytes(&self) -> u64 {
        let own =
            self.planes.iter().map(|plane| size_of_val(&plane[..]) + 3 * size_of::<Node>()).sum::<usize>();
        own as u64 + self.children.iter().map(|child| child.1.bytes()).sum::<u64>()
    }
}

/// About how many chains a sweep from this view holds at once. They are infinite if no machine could.
pub(crate) fn likely_chains(selection: &Selection, view: View, options: &Options) -> Result<f64> {
    let chains = within_reach(Chains::new(selection, view, false, options.budget(), options))?;
    Ok(chains.map_or(f64::INFINITY, |chains| chains.largest_block() as f64))
}

/// The chains of a sweep that is to keep its counts.
pub(crate) struct Survey(Chains);

impl Survey {
    pub fn new(selection: &Selection, view: View, options: &Options) -> Result<Self> {
        Chains::new(selection, view, false, options.budget(), options).map(Self)
    }

    fn bytes(&self, planes: usize) -> f64 {
        PEAK * (planes * size_of::<Word>()) as f64 * self.0.largest_block() as f64
    }

    /// For counts of about so many bits, on one thread, so that the threads do not change what is chosen.
    pub fn guess(&self, bits: f64) -> Guess {
        let planes = (bits / (31 * LANES) as f64).ceil();
        let running_seconds = WORD_SECONDS * self.0.cost() * planes;
        Guess { planning_seconds: 0.0, running_seconds, sure_bytes: self.bytes(1) }
    }
}

impl Prefixes {
    /// The counts that will be asked for are at most `bound`.
    pub fn new(survey: Survey, bound: &UBig, options: &Options) -> Result<Self> {
        let (budget, planes) =
            (options.budget(), residues::primes_beyond(bound, &[]).len().div_ceil(LANES).max(1));
        budget.require(RANKING, survey.bytes(planes))?;
        let Survey(chains) = survey;
        let primes: Vec<u64> = residues::primes().take(planes * LANES).collect();
        let (mut compiler, mut routines) =
            (Compiler::new(&chains, Builder::new(budget, false), options)?, Vec::new());
        let mut starts = vec![0; chains.edges.len()];
        for (point, leaving) in chains.leaving.iter().enumerate() {
            let mut len = 0;
            leaving.clone().for_each(|edge| {
                (starts[edge], len) = (len, len + chains.size[chains.edges[edge].to] as usize)
            });
            routines.push((compiler.builder.define(compiler.frame(point, None).sweep_and_record())?, len));
        }
        let program = compiler.builder.library(routines.iter().map(|routine| routine.0))?;
        let moduli = primes
            .as_chunks::<LANES>()
            .0
            .iter()
            .map(|primes| Lanes(primes.map(|prime| prime as u32)))
            .collect();
        let mut sweeps = Sweeps {
            bytes: program.bytes,
            chains,
            program,
            routines,
            starts,
            moduli,
            vectors: Vectors::widest(),
            budget,
        };
        let root = sweeps.node(0, |_| &[[1; LANES]], options)?;
        let product: UBig = primes.iter().copied().map(UBig::from).product();
        let unit = |&own: &u64| {
            let residues: Vec<(u64, u64)> =
                primes.iter().map(|&prime| (prime, u64::from(prime == own))).collect();
            residues::join(&residues, &(&product - 1u8))
        };
        Ok(Self { sweeps, root, units: primes.iter().map(unit).collect::<Result<_>>()?, product })
    }

    /// The sum, over some chains, each with a number of its edges, of the count on entering that prefix.
    pub fn sum<'a>(
        &mut self,
        chains: impl Iterator<Item = (&'a [usize], usize)>,
        options: &Options,
    ) -> Result<UBig> {
        let mut sums = vec![[0; LANES]; self.sweeps.moduli.len()];
        for (chain, depth) in chains {
            let chains = &self.sweeps.chains;
            let Some(edges) =
                chain.windows(2).map(|ends| chains.edge(ends[0], ends[1])).collect::<Option<Vec<_>>>()
            else {
                continue;
            };
            let Some(rest) =
                edges[depth..].iter().map(|&edge| chains.edges[edge].offset).sum::<Option<u64>>()
            else {
                continue;
            };
            // Before any cell is laid there is only the lowest chain, which no caller asks for.
            let Some((&last, way)) = edges[..depth].split_last() else { continue };
            let mut node = &mut self.root;
            for &edge in way {
                let found = node.children.binary_search_by_key(&edge, |child| child.0);
                if let Err(at) = found {
                    let (to, start) = (self.sweeps.chains.edges[edge].to, self.sweeps.starts[edge]);
                    let (len, planes) = (self.sweeps.chains.size[to] as usize, &node.planes);
                    node.children.insert(
                        at,
                        (edge, self.sweeps.node(to, |plane| &planes[plane][start..][..len], options)?),
                    );
                }
                node = &mut node.children[found.unwrap_or_else(|at| at)].1;
            }
            for ((sum, plane), lanes) in sums.iter_mut().zip(&node.planes).zip(&self.sweeps.moduli) {
                *sum = lanes.add(*sum, plane[self.sweeps.starts[last] + rest as usize]);
            }
        }
        let terms = sums.as_flattened().iter().zip(&self.units).filter(|term| *term.0 != 0);
        Ok(terms.map(|(&residue, unit)| unit * residue).sum::<UBig>() % &self.product)
    }

    /// The edges of a prefix. Prefixes are entered in the order of these.
    pub fn time(&self, prefix: &[usize]) -> Vec<usize> {
        prefix.windows(2).filter_map(|ends| self.sweeps.chains.edge(ends[0], ends[1])).collect()
    }

    /// Frees the nodes of the prefixes that are entered after this time, unless the tree is small.
    pub fn forget_after(&mut self, time: &[usize]) {
        if self.sweeps.bytes <= KEPT_BYTES.min(self.sweeps.budget.bytes / 8) {
            return;
        }
        let (mut node, mut time) = (&mut self.root, time.iter());
        loop {
            let edge = time.next();
            let kept = node.children.partition_point(|child| Some(&child.0) <= edge);
            self.sweeps.bytes -= node.children.drain(kept..).map(|child| child.1.bytes()).sum::<u64>();
            let Some(child) = node.children.last_mut().filter(|child| Some(&child.0) == edge) else { return };
            node = &mut child.1;
        }
    }
}

impl Sweeps {
    /// The node of a prefix that ends at `point`, given the start of its block in each plane; the rest is zero.
    fn node<'a>(
        &mut self,
        point: usize,
        block: impl Fn(usize) -> &'a [Word] + Sync,
        options: &Options,
    ) -> Result<Node> {
        let ((id, len), planes) = (self.routines[point], (0..self.moduli.len()).collect::<Vec<_>>());
        let (routine, size) = (self.program.routine(id), self.chains.size[point].max(1) as usize);
        let cells = len + size + routine.reach[2] as usize + 1;
        let threads =
            if routine.work < LEAST_SHARED_WORK { 1 } else { options.thread_count().min(planes.len()) };
        let more = size_of::<Word>() * (planes.len() * len + threads * (cells - len));
        self.budget.require(RANKING, (self.bytes + more as u64) as f64)?;
        let sweep = |&plane: &usize| {
            let (mut cells, block) = (vec![[0; LANES]; cells], block(plane));
            cells[len..][..block.len()].copy_from_slice(block);
            let mut processor = Processor::new(&self.program, self.moduli[plane], self.vectors);
            processor.begin(id, [len, 0, len + size, cells.len() - 1]);
            while !processor.advance(&mut cells, SLICE) {
                options.check_cancel()?;
            }
            cells.truncate(len);
            cells.shrink_to_fit();
            Ok(cells)
        };
        let planes = if threads > 1 {
            map_in_parallel(threads, &planes, sweep)
        } else {
            planes.iter().map(sweep).collect()
        };
        let node = Node { planes: planes?, children: Vec::new() };
        self.bytes += node.bytes();
        Ok(node)
    }
}
