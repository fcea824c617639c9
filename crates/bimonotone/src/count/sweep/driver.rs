//! Runs the passes of any compiled sweep: their memory and threads, limits, progress and checkpoints.

use std::{
    sync::{
        Mutex, MutexGuard,
        atomic::{AtomicBool, AtomicU64, Ordering::Relaxed},
    },
    time::Instant,
};

use rayon::ThreadPool;

use super::{
    compiled::{Compiled, width},
    schedule::{Batch, Scheduler},
    vectors::Vectors,
    workspace::{Arena, Running, SLICE, Workspace},
};
use crate::{
    count::task::Task,
    runtime::{
        Checkpoint, Error, Result,
        checkpoint::{Lane, Progress, Unfinished},
        in_parallel, locked, team,
    },
};

/// The lanes of one pass. With none, the pass is in doubles.
pub(super) type Pass = Vec<Lane>;

/// Passes of which so many run at once.
pub(super) struct Group {
    pub passes: Vec<Pass>,
    pub abreast: usize,
}

impl Group {
    /// The passes of a batch, with the next of these lanes.
    pub fn new(batch: Batch, lanes: &mut impl Iterator<Item = Lane>) -> Self {
        let passes = (0..batch.rounds * batch.abreast).map(|_| lanes.by_ref().take(batch.width).collect());
        Self { passes: passes.collect(), abreast: batch.abreast }
    }
}

pub(super) struct Driver<'a> {
    compiled: &'a Compiled,
    task: Task<'a>,
    pub scheduler: Scheduler<'a>,
    pub vectors: Vectors,
    checkpoint: Option<&'a Checkpoint>,
    /// The saved passes that this very program can go on with.
    saved: Vec<&'a Unfinished>,
    finished: Mutex<Progress>,
}

/// How far some passes have come.
struct Meter<'a> {
    stage: &'a str,
    start: Instant,
    total: f64,
    done: AtomicU64,
    has_failed: AtomicBool,
}

impl<'a> Driver<'a> {
    pub fn new(compiled: &'a Compiled, task: Task<'a>, checkpoint: Option<&'a Checkpoint>) -> Self {
        let saved = checkpoint.iter().flat_map(|checkpoint| &checkpoint.unfinished);
        Self {
            saved: saved.filter(|pass| pass.program == compiled.fingerprint()).collect(),
            scheduler: Scheduler::new(compiled, task),
            vectors: Vectors::widest(),
            finished: Mutex::new(checkpoint.map(Checkpoint::progress).unwrap_or_default()),
            compiled,
            task,
            checkpoint,
        }
    }

    /// What the passes so far have found.
    pub fn finished(&self) -> MutexGuard<'_, Progress> {
        locked(&self.finished)
    }

    /// Memory for passes that hold up to so many bytes at once.
    pub fn arena(&self, bytes: u64) -> Result<Arena> {
        self.task.budget.require("this count", self.compiled.bytes() as f64 + bytes as f64)?;
        Arena::new(bytes, self.scheduler.threads)
    }

    /// Ends the saved passes that fit.
    pub fn resume(&self) -> Result<()> {
        let fits = |pass: &Pass| self.scheduler.pass_bytes(width(pass), 1) <= self.scheduler.room;
        self.run_as_given("resuming", self.saved.iter().map(|pass| pass.lanes()).filter(fits).collect())
    }

    /// Runs passes that no schedule has made.
    pub fn run_as_given(&self, stage: &str, passes: Vec<Pass>) -> Result<()> {
        let Some(widest) = passes.iter().map(|pass| width(pass)).max() else { return Ok(()) };
        let abreast = self.scheduler.abreast(widest, passes.len()).pop().unwrap_or(1);
        let mut arena =
            self.arena(self.scheduler.pass_bytes(widest, abreast).saturating_mul(abreast as u64))?;
        self.run(stage, vec![Group { passes, abreast }], &mut arena)
    }

    /// Runs those of the passes that have something to add.
    pub fn run(&self, stage: &str, mut groups: Vec<Group>, arena: &mut Arena) -> Result<()> {
        let mut total = 0.0;
        for group in &mut groups {
            group.passes.retain(|pass| self.is_new(pass));
            let left = |pass: &Pass| {
                self.compiled.work().saturating_sub(self.saved(pass).map_or(0, |saved| saved.done))
            };
            total += group.passes.iter().map(|pass| left(pass) as f64).sum::<f64>();
        }
        let meter = Meter { stage, start: Instant::now(), total, done: 0.into(), has_failed: false.into() };
        groups.into_iter().try_for_each(|group| self.run_group(group, arena, &meter))
    }

    fn is_new(&self, pass: &Pass) -> bool {
        let finished = self.finished();
        match pass[..] {
            [] => finished.estimate.is_none(),
            _ => pass.iter().any(|&lane| finished.found(lane).is_none()),
        }
    }

    fn saved(&self, pass: &Pass) -> Option<&Unfinished> {
        self.saved.iter().copied().find(|saved| saved.lanes() == *pass)
    }

    fn run_group(&self, Group { passes, abreast }: Group, arena: &mut Arena, meter: &Meter) -> Result<()> {
        let Some(widest) = passes.iter().map(|pass| width(pass)).max() else { return Ok(()) };
        let (bytes, workers) = (self.scheduler.pass_bytes(widest, abreast), abreast.min(passes.len()));
        let workspaces = Mutex::new(arena.workspaces(workers, bytes as usize));
        let queue = Mutex::new(passes.iter());
        let work = || {
            let Some(mut workspace) = locked(&workspaces).pop() else { return Ok(()) };
            let team =
                self.compiled.is_shared().then(|| team(self.scheduler.team_size(abreast))).transpose()?;
            let next = || locked(&queue).next().filter(|_| !meter.has_failed.load(Relaxed));
            while let Some(pass) = next() {
                self.run_pass(pass, team.as_ref(), &mut workspace, meter)?;
            }
            Ok(())
        };
        in_parallel(workers, || work().inspect_err(|_| meter.has_failed.store(true, Relaxed)))
    }

    fn run_pass(
        &self,
        pass: &Pass,
        team: Option<&ThreadPool>,
        workspace: &mut Workspace,
        meter: &Meter,
    ) -> Result<()> {
        self.task.options.check_cancel()?;
        let unknown =
            || Error::input("the checkpoint holds a pass of a width that this release does not run");
        let mut running = self.compiled.start(pass, self.vectors, team, workspace).ok_or_else(unknown)?;
        let Some(answers) = self.drive(&mut *running, pass, meter)? else { return Ok(()) };
        let record = |progress: &mut Progress| {
            if pass.is_empty() {
                progress.estimate = Some(answers[0][0]);
            }
            for (at, &lane) in pass.iter().enumerate() {
                progress.record(lane, &answers.iter().map(|answer| answer[at]).collect::<Vec<_>>());
            }
        };
        record(&mut self.finished());
        if let Some(checkpoint) = self.checkpoint
            && checkpoint.update(record)
        {
            checkpoint.remove_pass(pass);
        }
        Ok(())
    }

    /// The answers of a pass, unless another has failed. A pass that is stopped is saved first.
    fn drive(&self, running: &mut dyn Running, pass: &Pass, meter: &Meter) -> Result<Option<Vec<Vec<u64>>>> {
        if let Some((checkpoint, saved)) = self.checkpoint.zip(self.saved(pass)) {
            checkpoint.load_pass(pass, running.memory())?;
            running.skip(saved.done);
        }
        let mut saved_at = Instant::now();
        loop {
            let before = running.done();
            let answers = running.advance(SLICE);
            meter.done.fetch_add(running.done() - before, Relaxed);
            if answers.is_some() {
                return Ok(answers);
            }
            let report = self.report(meter);
            let is_stopped = report.is_err() || meter.has_failed.load(Relaxed);
            if let Some(checkpoint) = self.checkpoint
                && (is_stopped || saved_at.elapsed() >= checkpoint.every)
            {
                let state = Unfinished::new(pass, self.compiled.fingerprint(), running.done());
                checkpoint.save_pass(&state, running.memory());
                saved_at = Instant::now();
            }
            if is_stopped {
                return report.map(|()| None);
            }
        }
    }

    fn report(&self, meter: &Meter) -> Result<()> {
        let fraction = meter.done.load(Relaxed) as f64 / meter.total;
        // With a checkpoint, work up to the time limit is not wasted.
        if self.checkpoint.is_none() {
            self.task.options.require_rest(meter.start, fraction)?;
        }
        self.task.options.progress(meter.stage, fraction)
    }
}
