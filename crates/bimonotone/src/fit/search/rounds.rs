//! The rounds of the search, and how they end.

use super::{
    cells::Tent,
    costs::Costs,
    effort::Effort,
    function::Function,
    ground::{Ground, Segment},
    lattice::Lattice,
    layout::Layout,
    master::{Goal, Master},
    optimum::Optimum,
    pricing::Pricing,
    progress::Progress,
    quadrature::Quadrature,
    simplify::simplify,
};
use crate::{
    fit::{Density, Model, Stop, sample::Sample},
    runtime::{Options, Result},
};

/// Ordinary fits take 10 to 40 rounds, and have no failures. Weights of the ratio 10³⁰ may add 60 rounds.
const MAX_ROUNDS: usize = 250;
const MAX_FAILURES: usize = 12;
/// About what the first rounds gain: from the uniform density, and from another fit.
const COLD_GAIN: f64 = 0.3;
const WARM_GAIN: f64 = 1e-3;
/// The share of the tolerance that simplifying the result may lose. The search has the rest.
const SIMPLIFYING: f64 = 0.2;
/// A master problem that misses its goal still counts as solved with a gap of this share of the tolerance.
const HARMLESS_GAP: f64 = 0.05;
/// A master problem that runs off is solved again on the exact integral, unless a step would take more than so many
/// products.
const MOST_EXACT_WORK: f64 = 1e7;
/// A function of this many vertices is turned into a density within a few seconds.
const QUICKLY_FINISHED: usize = 3000;
/// What a round takes for each vertex, with its ground structure and its factorisations.
const BYTES_PER_VERTEX: f64 = 6e4;

/// The likelihood that a step reaches is measured on a quadrature with this share of the error of the master's.
const FINER: f64 = 0.1;
/// A step is shortened by this factor while it misses this share of what it promised, down to the last number.
const BACKTRACKING: f64 = 0.7;
const MISSED: f64 = 0.5;
const SHORTEST_STEP: f64 = 0.1;
/// A crease bears a load if its energy is this many times its share of the duality gap.
const BEARING: f64 = 3.0;
/// The duality gaps of the selections before and after pricing, as shares of the expected gain.
const PRICING_GAP: f64 = 0.3;
const CHOOSING_GAP: f64 = 0.1;
/// A vertex that is no corner stays one more round if it has this promise.
const WANTED: f64 = 0.3;

pub(in crate::fit) struct Task<'a> {
    pub sample: &'a Sample<'a>,
    pub model: Model,
    pub tolerance: f64,
    pub start: Option<&'a Density>,
    /// The mean log-likelihood of the best normal density of the model, and the highest of any density that is known.
    pub normal: f64,
    pub floor: f64,
}

pub(in crate::fit) struct Outcome {
    pub tent: Tent,
    pub stop: Stop,
    pub rounds: usize,
    /// If the search converged: an estimate of how far the tent's likelihood is below the optimum.
    pub shortfall: Option<f64>,
}

/// A function that is the best on its creases.
#[derive(Clone)]
struct Solved {
    function: Function,
    /// In the data's units.
    likelihood: f64,
    /// A crease with less energy owes its stress to the early stop of the solver.
    least_energy: f64,
}

/// One solution of a master problem.
struct Attempt {
    quadrature: Quadrature,
    optimum: Optimum,
    /// Where the step towards it ends, and the function there.
    variables: Vec<f64>,
    solved: Solved,
    is_sound: bool,
}

struct Search<'a> {
    task: &'a Task<'a>,
    lattice: &'a Lattice<'a>,
    progress: Progress,
    rounds: usize,
    failures: usize,
    /// The bars of the last ground structure that are worth another look.
    pool: Vec<Segment>,
    best: Solved,
    /// Those that were the best before it, the earliest first. They serve if it fails, or if time runs out.
    earlier: Vec<Solved>,
}

pub(in crate::fit) fn search(task: &Task, options: &Options) -> Result<Outcome> {
    let lattice = &Lattice::new(task.sample, task.model, task.tolerance);
    let uniform = Function::uniform(lattice);
    let (first, expected) = match task.start {
        Some(start) => (Function::like(lattice, start), WARM_GAIN.max(task.tolerance)),
        None => (uniform.clone(), COLD_GAIN),
    };
    let best = Solved {
        likelihood: uniform.vertices[0].height - lattice.log_area,
        function: uniform,
        least_energy: 0.0,
    };
    let progress = Progress::new(task.tolerance, expected);
    let mut search = Search {
        task,
        lattice,
        progress,
        rounds: 0,
        failures: 0,
        pool: Vec::new(),
        earlier: Vec::new(),
        best,
    };
    match search.run(first, options).and_then(|stop| search.finish(stop, options)) {
        Err(error) if options.is_out_of_time(&error) => {
            search.finish(Stop::TimeLimit, &options.without_time_limit())
        }
        outcome => outcome,
    }
}

impl Search<'_> {
    fn run(&mut self, mut function: Function, limited: &Options) -> Result<Stop> {
        let (unlimited, budget) = (limited.without_time_limit(), limited.budget());
        // Whether the function is the best one, solved once more.
        let mut is_repeat = false;
        while self.rounds < MAX_ROUNDS && self.failures < MAX_FAILURES {
            // No density is given that a normal one would beat, whatever the time limit.
            let options = if self.best.likelihood > self.task.normal { limited } else { &unlimited };
            options.check_cancel()?;
            budget.require("this fit", BYTES_PER_VERTEX * function.vertices.len() as f64)?;
            self.rounds += 1;
            let layout = Layout::new(self.lattice, &function, options)?;
            let mut attempt = self.attempt(&layout, self.progress.expected, options)?;
            // A quadrature that does not follow the weak columns may promise a gain without bound.
            if !attempt.solved.likelihood.is_finite() && Quadrature::exact_work(&layout) < MOST_EXACT_WORK {
                attempt = self.attempt(&layout, 0.0, options)?;
            }
            let Attempt { quadrature, optimum, variables, solved, is_sound } = attempt;
            if !is_sound {
                // Go on from where the solver got to, or else go back and let other draws propose other creases.
                let has_risen = solved.likelihood.is_finite() && solved.likelihood > self.best.likelihood;
                if std::mem::replace(&mut is_repeat, !has_risen)
                    && !has_risen
                    && let Some(earlier) = self.earlier.pop()
                {
                    self.best = earlier;
                }
                function = if has_risen { solved.function } else { self.best.function.clone() };
                self.fail();
                continue;
            }
            is_repeat = false;
            if self.progress.record(
                solved.likelihood,
                optimum.gap + optimum.unearned,
                layout.mesh.points.len(),
            ) {
                self.earlier.push(std::mem::replace(&mut self.best, solved.clone()));
            }
            if self
                .shortfall()
                .is_some_and(|shortfall| shortfall <= (1.0 - SIMPLIFYING) * self.task.tolerance)
            {
                return Ok(Stop::NoMoreGain);
            }
            self.report(options)?;
            let costs = Costs::new(&layout, &quadrature, &optimum, self.progress.expected);
            function = self.extend(solved, &costs, &variables, options)?;
        }
        Ok(Stop::Stalled)
    }

    /// Solves the master problem on a quadrature with this error.
    fn attempt(&self, layout: &Layout, error: f64, options: &Options) -> Result<Attempt> {
        let quadrature = Quadrature::new(layout, [&layout.start; 2], error);
        let goal = Goal::for_gain(self.progress.expected, self.best.likelihood + self.lattice.log_area);
        let optimum = Master::new(layout, &quadrature).solve(goal, options)?;
        let (variables, solved) = self.advance(layout, &quadrature, &optimum, FINER * error);
        let is_solved = optimum.is_solved || optimum.gap < HARMLESS_GAP * self.task.tolerance;
        Ok(Attempt {
            is_sound: is_solved && solved.likelihood.is_finite(),
            quadrature,
            optimum,
            variables,
            solved,
        })
    }

    fn fail(&mut self) {
        self.failures += 1;
        self.progress.forget();
    }

    fn shortfall(&self) -> Option<f64> {
        Some(self.progress.shortfall()?.max(self.task.floor - self.best.likelihood))
    }

    fn report(&self, options: &Options) -> Result<()> {
        let (mut stage, mut fraction) = (format!("fitting: likelihood {:.6}", self.best.likelihood), 0.0);
        if let Some(shortfall) = self.shortfall() {
            stage += &format!(", estimated shortfall {shortfall:.0e}");
            fraction = shortfall.ln() / self.task.tolerance.ln().min(-1.0);
        }
        options.progress(&stage, fraction)
    }

    /// Steps towards an optimum, as far as the quadrature that it was found on is right, by one with this error. Also
    /// gives the variables there.
    fn advance(
        &self,
        layout: &Layout,
        quadrature: &Quadrature,
        optimum: &Optimum,
        error: f64,
    ) -> (Vec<f64>, Solved) {
        let (expected, ends) = (self.progress.expected, [&layout.start[..], &optimum.variables]);
        let finer = Quadrature::new(layout, [ends[1], ends[0]], error);
        let mix = |from: f64, to: f64, step: f64| from * (1.0 - step) + to * step;
        let towards = |step: f64| -> Vec<f64> {
            ends[0].iter().zip(ends[1]).map(|(&from, &to)| mix(from, to, step)).collect()
        };
        let [before, promised] = ends.map(|variables| quadrature.likelihood(layout, variables));
        let (mut step, mut reached) = (1.0, finer.likelihood(layout, ends[1]));
        while step > SHORTEST_STEP
            && mix(before, promised, step) - reached > step * MISSED * (promised - before).max(expected)
        {
            step *= BACKTRACKING;
            reached = finer.likelihood(layout, &towards(step));
        }
        let variables = towards(step);
        let mut function = optimum.function(layout, &variables);
        for (crease, old) in function.creases.iter_mut().zip(&layout.creases) {
            crease.stress = mix(old.stress, crease.stress, step);
        }
        function.creases.retain(|crease| layout.mesh.allows(crease.ends));
        let likelihood = reached - optimum.unearned - self.lattice.log_area;
        let least_energy = BEARING * optimum.gap / layout.creases.len().max(1) as f64;
        (variables, Solved { function, likelihood, least_energy })
    }

    /// The function with the creases that the next round should have.
    fn extend(
        &mut self,
        solved: Solved,
        costs: &Costs,
        variables: &[f64],
        options: &Options,
    ) -> Result<Function> {
        let (Solved { mut function, least_energy, .. }, expected) = (solved, self.progress.expected);
        let effort = Effort::new(self.task.model, &self.progress, function.vertices.len());
        let mut ground = Ground::new(costs, &function);
        if !self.pool.is_empty() {
            ground.add(&self.pool, options)?;
            ground.add_ties(options)?;
            ground.select(effort.curvature, PRICING_GAP * expected, options)?;
        }
        let found = Pricing::new(&ground, &effort, self.rounds as u64, options)?.segments()?;
        ground.add(&found, options)?;
        if !ground.select(effort.curvature, CHOOSING_GAP * expected, options)? {
            self.fail();
        }

        let bearing = function.bearing(self.lattice, |crease| crease.energy() <= least_energy);
        let corners =
            (0..bearing.len()).filter(|&at| function.is_corner(self.lattice, at, &bearing[at])).count();
        let ranking = ground.ranking();
        let pool = effort.pool.map_or_else(Vec::new, |intake| ranking.best(intake, corners));
        self.pool = pool.into_iter().map(|bar| ground.segment(bar)).collect();
        let entering = ranking.best(effort.entering, corners);
        let (old, new) = entering.split_at(entering.partition_point(|&bar| bar < function.creases.len()));
        let mut is_idle = vec![true; function.creases.len()];
        old.iter().chain(bearing.iter().flatten()).for_each(|&crease| is_idle[crease] = false);
        // The top of a spike holds nearly all mass, however weak its creases seem beside the cliffs round it.
        let heights = function.vertices.iter().map(|vertex| vertex.height);
        let top = heights.clone().fold(f64::MIN, f64::max);
        let is_wanted: Vec<bool> = heights
            .enumerate()
            .map(|(vertex, height)| height == top || ranking.promise(vertex) > WANTED)
            .collect();
        let (layout, mut near) = (costs.layout, 0);
        function.add(new.iter().map(|&bar| ground.segment(bar)), |point| {
            let site = layout.mesh.site(point, near);
            near = site.triangle;
            layout.value(variables, &site)
        });
        function.prune(self.lattice, bearing, &is_idle, &is_wanted);
        Ok(function)
    }

    /// The tent of the best function whose cells pass their check and keep its likelihood.
    fn tent(&self, stop: Stop, options: &Options) -> Result<Tent> {
        let all: Vec<&Solved> = self.earlier.iter().chain([&self.best]).collect();
        let mut found: Option<Tent> = None;
        for (at, solved) in all.iter().enumerate().rev() {
            let has_spare = at > 0 && all[at - 1].likelihood > self.task.normal;
            if stop == Stop::TimeLimit && has_spare && solved.function.vertices.len() > QUICKLY_FINISHED {
                continue;
            }
            let mut allowance = SIMPLIFYING * self.task.tolerance;
            if stop != Stop::NoMoreGain {
                allowance = allowance.min((solved.likelihood - self.task.normal).max(0.0) / 2.0);
            }
            let tent =
                simplify(self.lattice, &solved.function, solved.likelihood - allowance, allowance, options)?;
            found = found.into_iter().chain(tent).max_by(|a, b| a.likelihood.total_cmp(&b.likelihood));
            let enough = self.task.normal.max(solved.likelihood - self.task.tolerance / 2.0);
            if found.as_ref().is_some_and(|tent| tent.likelihood >= enough) {
                break;
            }
        }
        found.map_or_else(|| Tent::uniform(self.lattice, options), Ok)
    }

    fn finish(&self, mut stop: Stop, options: &Options) -> Result<Outcome> {
        let tent = self.tent(stop, options)?;
        let lost = (self.progress.best - tent.likelihood).max(0.0);
        let shortfall = self.shortfall().map(|shortfall| shortfall + lost);
        let shortfall =
            shortfall.filter(|&shortfall| stop == Stop::NoMoreGain && shortfall <= self.task.tolerance);
        if stop == Stop::NoMoreGain && shortfall.is_none() {
            stop = Stop::Stalled;
        }
        Ok(Outcome { tent, stop, rounds: self.rounds, shortfall })
    }
}
