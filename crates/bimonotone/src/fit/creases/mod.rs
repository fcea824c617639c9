//! The search under MTP2, by column generation.
//!
//! A concave piecewise linear function is a sum of creases: segments, each with a strength that is its length times
//! the jump in slope across it. They may cross, and must balance like forces where they end (Maxwell). The function is
//! supermodular if no crease falls. So each round finds the best strengths for the rising creases in [`stock`]
//! ([`program`]), adds those that would gain at its prices ([`pricing`], [`forks`]), and drops idle ones.

mod brace;
mod forks;
mod net;
mod nodes;
mod pricing;
mod program;
mod stiffness;
mod stock;
mod surface;
mod trace;

use self::{
    brace::Crease,
    net::{Net, Spot},
    nodes::{Nodes, Place, TWINS},
    pricing::{Effort, Market, Offer},
    program::{Optimum, Program},
    stock::Stock,
    surface::{Gradient, Heights, State, Surface},
};
use super::{
    Model, Stop,
    poles::Poles,
    projection::bimonotone_mesh,
    search::{Found, report},
    shape::{Shape, finish},
};
use crate::{error::Result, options::Options, random::scramble};

const MAX_ROUNDS: usize = 100;

struct Search<'a> {
    poles: &'a mut Poles,
    tolerance: f64,
    nodes: Nodes,
    stock: Stock,
    /// The net of the samples, and the pole at each of its places.
    base: (Net, Vec<usize>),
    /// Poles that all other nets have too.
    fillers: Vec<usize>,
    surface: Surface,
    /// By pole, in the surface's net.
    spots: Vec<Spot>,
    state: State,
    /// What the last round gained or could have, in mean log-likelihood.
    gain: f64,
}

pub(super) fn search(poles: &mut Poles, tolerance: f64, found: &mut Found, options: &Options) -> Result<()> {
    let Some(mut search) = Search::new(poles, tolerance)? else { return Ok(()) };
    let outcome = search.run(found, options);
    found.end(outcome, options)?;
    let is_converged = matches!(found.stop, Stop::GapClosed | Stop::NoMoreGain);
    let options = options.without_time_limit();
    if is_converged {
        search.sharpen(&options)?;
    }
    found.offer(search.finish(&options)?);
    // The search saw the integral only through its net. More loss than that explains means that rounding misled it.
    let loss = search.likelihood() - found.shape.likelihood;
    let doubt = search.error() + TWINS;
    if is_converged && loss.abs() < tolerance + doubt {
        found.ceiling -= loss.max(0.0);
    } else if is_converged {
        found.stop = Stop::Stalled;
    }
    Ok(())
}

impl<'a> Search<'a> {
    /// Starts from a single cell. `None` if rounding leaves nothing to search on.
    fn new(poles: &'a mut Poles, tolerance: f64) -> Result<Option<Self>> {
        let mut nodes = Nodes::new(poles);
        let stock = Stock::new(poles, &mut nodes);
        let base = Net::delaunay(poles, &nodes, &stock.nodes, TWINS);
        let fillers = nodes.fillers(poles);
        let (net, _) = Net::delaunay(poles, &nodes, &[&stock.nodes[..], &fillers].concat(), TWINS);
        let flat =
            Heights { values: vec![0.0; net.places.len()], bumps: vec![[0.0; 3]; net.triangles.len()] };
        let Some(surface) = Surface::new(net, poles, &nodes)? else { return Ok(None) };
        let (spots, state) = (nodes.spots(&surface.net, &stock.ends), surface.state(flat));
        Ok(Some(Self { poles, tolerance, nodes, stock, base, fillers, surface, spots, state, gain: 1.0 }))
    }

    fn total(&self) -> f64 {
        self.poles.weights.len() as f64
    }

    fn likelihood(&self) -> f64 {
        1.0 - self.state.objective / self.total() - self.total().ln()
    }

    fn run(&mut self, found: &mut Found, options: &Options) -> Result<Stop> {
        let (mut effort, mut quiet_rounds) = (Effort::Rough, 0);
        while found.rounds < MAX_ROUNDS {
            found.rounds += 1;
            let gradient = self.surface.gradient(&self.state);
            let (program, optimum) = self.solve(&gradient, [0.05 * self.tolerance, 0.1], options)?;
            let before = self.likelihood();
            self.advance(&optimum);
            self.gain = (self.likelihood() - before).max(optimum.gain / self.total());
            // Rounding can leave the program unsure of a gain that then never comes.
            let is_stuck =
                self.likelihood() - before < self.tolerance / 100.0 && self.gain < 10.0 * self.tolerance;
            // Prices mean little on a net that is still too coarse. And a round gains by what the one before it offered.
            let error = self.error();
            let is_sharp = self.room(error) == 0 || error < 3e-4f64.max(100.0 * self.tolerance);
            let is_quiet =
                is_sharp && effort == Effort::Thorough && (self.gain < self.tolerance / 4.0 || is_stuck);
            quiet_rounds = if is_quiet { quiet_rounds + 1 } else { 0 };
            if self.gain < 3.0 * self.tolerance || is_stuck {
                effort = Effort::Thorough;
            }
            report(self.gain, self.tolerance, options)?;
            if quiet_rounds == 3 {
                return Ok(Stop::NoMoreGain);
            }
            let (offers, is_complete) =
                self.price(&gradient, &program, &optimum, effort, found.rounds, options)?;
            // No creases gain more than at the best offer's rate. In all, they are about as strong as the present ones,
            // or as those of a normal density.
            let rate = offers.iter().fold(0.0, |most: f64, offer| most.max(-offer.cost));
            let gap =
                self.gain.max(0.0) + rate * optimum.strengths.iter().sum::<f64>().max(30.0) / self.total();
            let ceiling = self.likelihood() + gap;
            if effort == Effort::Thorough {
                found.ceiling = ceiling;
                if is_sharp && is_complete && gap < self.tolerance / 2.0 {
                    return Ok(Stop::GapClosed);
                }
            }
            self.refine(self.room(error))?;
            self.stock.prune(&self.nodes, &optimum);
            self.stock.add(self.poles, &mut self.nodes, &offers);
            self.spots = self.nodes.spots(&self.surface.net, &self.stock.ends);
        }
        Ok(Stop::Stalled)
    }

    fn function(&self) -> impl FnMut(Place) -> f64 + '_ {
        self.surface.function(&self.nodes, &self.spots, self.stock.creases(), &self.state.heights)
    }

    /// The best strengths, to a duality gap of `gap` in mean log-likelihood, or of `share` of the gain.
    fn solve(
        &mut self,
        gradient: &Gradient,
        [gap, share]: [f64; 2],
        options: &Options,
    ) -> Result<(Program, Optimum)> {
        // The coarse net has some nodes from all over, and those where the function bends most.
        let (root, loads) = (self.poles.weights.len().isqrt(), self.stock.loads());
        let mut corners = self.stock.nodes.clone();
        corners.sort_by_cached_key(|&pole| scramble(pole as u64));
        let spread = corners.len().min(2 * root);
        corners[spread..].sort_by(|&a, &b| loads[b].total_cmp(&loads[a]));
        corners.truncate(40 + 7 * root);
        corners.extend(&self.fillers);
        let fine = (&self.surface.net, &self.surface.curvatures(&self.state)[..]);
        let coarse = Net::under(self.poles, &self.nodes, &corners, 0.01, self.function());
        let mut program = Program::new(coarse, &self.nodes, &self.stock, fine, self.function())?;
        let (nodes, mut columns) = (&self.nodes, Vec::new());
        self.stock.braces.retain(|brace| {
            let cost = |&([a, b], share): &Crease| {
                Some(share * self.surface.cost(gradient, &self.spots[a], nodes.place(a), nodes.place(b))?)
            };
            let column = brace
                .creases
                .iter()
                .map(cost)
                .sum::<Option<f64>>()
                .and_then(|cost| program.column(nodes, brace, cost));
            column.map(|column| columns.push(column)).is_some()
        });
        let optimum = program.solve(&columns, [gap * self.total(), share], options)?;
        Ok((program, optimum))
    }

    fn price(
        &mut self,
        gradient: &Gradient,
        program: &Program,
        optimum: &Optimum,
        effort: Effort,
        round: usize,
        options: &Options,
    ) -> Result<(Vec<Offer>, bool)> {
        let (tariffs, pulls) = program.prices(optimum);
        let market = Market {
            poles: self.poles,
            nodes: &self.nodes,
            stock: &self.stock,
            base: &self.base,
            surface: &self.surface,
            spots: &self.spots,
            gradient,
            program,
            tariffs,
            pulls,
            nearest: pricing::nearest(&self.nodes, &self.stock),
            effort,
            round,
            options,
        };
        let quotes = market.quotes()?;
        let offers = market.offers(&quotes, optimum)?;
        self.stock.watched = quotes.iter().map(|quote| quote.ends).collect();
        Ok(offers)
    }

    /// Moves towards the optimum of the program for as long as the objective falls.
    fn advance(&mut self, optimum: &Optimum) {
        let braces = self.stock.braces.iter().zip(&optimum.strengths);
        let mut goal = self.surface.heights(
            &self.nodes,
            &self.spots,
            braces.flat_map(|(brace, &strength)| brace.scaled(strength)),
        );
        self.surface.align(&mut goal, &self.state);
        let at = |step: f64| (step, self.surface.state(self.state.heights.towards(&goal, step)));
        let mut best = at(1.0);
        while best.0 > 1e-3 {
            let shorter = at(0.7 * best.0);
            if shorter.1.objective >= best.1.objective && best.1.objective.is_finite() {
                break;
            }
            best = shorter;
        }
        if best.1.objective.is_finite() {
            self.state = best.1;
            for (brace, goal) in self.stock.braces.iter_mut().zip(&optimum.strengths) {
                brace.strength += best.0 * (goal - brace.strength);
            }
        }
    }

    /// How far the net may put the likelihood off. That overstates it some forty times, and the last step removes most.
    fn error(&self) -> f64 {
        self.surface.errors(&self.state).iter().sum::<f64>() / self.total()
    }

    /// How many more triangles the net may have, at this [`error`](Self::error).
    fn room(&self, error: f64) -> usize {
        let usual = 600.0 * (1e-6 / self.tolerance).cbrt().max(1.0) + 2.5 * self.total();
        let most = if error > 100.0 * self.tolerance { 8.0 * usual } else { usual };
        (most as usize).saturating_sub(self.surface.net.triangles.len())
    }

    /// Halves the triangles in which the integral is furthest off.
    fn refine(&mut self, room: usize) -> Result<()> {
        let errors = self.surface.errors(&self.state);
        let mean = errors.iter().sum::<f64>() / errors.len() as f64;
        let least = (if room > 0 { mean } else { 30.0 * mean }).max(1e-3 * self.tolerance);
        let mut worst: Vec<usize> = (0..errors.len()).filter(|&at| errors[at] >= least).collect();
        pricing::keep_least(&mut worst, room.min(errors.len()) / 8 + 20, |&at| -errors[at]);
        if worst.is_empty() {
            return Ok(());
        }
        let net = self.surface.net.refined(worst);
        let values = net.places.iter().copied().map(self.function()).collect();
        let Some(mut surface) = Surface::new(net, self.poles, &self.nodes)? else { return Ok(()) };
        self.spots = self.nodes.spots(&surface.net, &self.stock.ends);
        let mut heights = surface.heights(&self.nodes, &self.spots, self.stock.creases());
        let before = surface.state(Heights { values, bumps: heights.bumps.clone() });
        surface.align(&mut heights, &before);
        (self.state, self.surface) = (surface.state(heights), surface);
        Ok(())
    }

    /// Solves once more, and tightly, so that idle creases leave no trace.
    fn sharpen(&mut self, options: &Options) -> Result<()> {
        let gradient = self.surface.gradient(&self.state);
        let (_, optimum) = self.solve(&gradient, [1e-10, 0.0], options)?;
        self.advance(&optimum);
        Ok(())
    }

    /// The best function on the mesh of the exact tent over the closure of the ends that bear a load.
    fn finish(&mut self, options: &Options) -> Result<Shape> {
        let loads = self.stock.loads();
        let mut loaded: Vec<usize> =
            self.stock.ends.iter().copied().filter(|&pole| loads[pole] > 1e-5).collect();
        // Far from the optimum all ends bear a load, and creases cross everywhere. A coarser closure then loses little.
        let mut most = 40 + (3.0 / self.gain.max(1e-12).sqrt()) as usize;
        // A crease that ends a hair inside the rim leaves a cliff beside it, into which no sample may fall.
        let near_rim: Vec<usize> =
            (0..self.poles.weights.len()).filter(|&pole| self.nodes.is_on_rim(pole)).collect();
        let largest_mesh = 4000 + 6 * self.poles.weights.len();
        loop {
            pricing::keep_least(&mut loaded, most, |&pole| -loads[pole]);
            let corners = [&loaded[..], &self.poles.support, &near_rim].concat();
            let mut function =
                self.surface.function(&self.nodes, &self.spots, self.stock.creases(), &self.state.heights);
            let value = |poles: &Poles, crossing| function(self.nodes.crossing(poles, crossing));
            let (mesh, start) = bimonotone_mesh(self.poles, &corners, value, options)?;
            if mesh.triangles.len() <= 2 * largest_mesh || loaded.is_empty() {
                return finish(self.poles, &mesh, &start, Model::Mtp2, options);
            }
            most = loaded.len() / 2;
        }
    }
}
