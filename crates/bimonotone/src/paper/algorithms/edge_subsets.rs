//! Algorithm 1: the search over sets of edges. It shares nothing with the sweep but the predicates.
//!
//! Edges are chosen point by point, from left to right. A branch ends as soon as two edges would cross, or a
//! point whose edges are all settled has a gap of more than π.

use dashu_int::UBig;

use crate::{
    geometry::{Configuration, Flags, Turn, inner_segments, segments_cross},
    runtime::{Error, Options, Result, Setting, message},
};

const MAX_EDGES: usize = 1000;

struct Search<'a> {
    configuration: &'a Configuration,
    flags: Flags,
    options: &'a Options,
    edges: Vec<[usize; 2]>,
    /// For each edge, the later ones that cross it.
    crossing: Vec<Vec<usize>>,
    /// For each edge, the points whose last edge it is.
    settles: Vec<Vec<Star>>,
    chosen: Vec<bool>,
    /// For each edge, how many chosen edges cross it.
    blocked: Vec<u32>,
    found: u64,
    visits: u64,
    /// Only for the progress bar.
    expected: f64,
}

/// A point with its edges and their other ends, counter-clockwise.
#[derive(Clone)]
struct Star {
    point: usize,
    on_boundary: bool,
    rays: Vec<(usize, usize)>,
}

pub(crate) fn count(
    configuration: &Configuration,
    flags: Flags,
    expected: f64,
    options: &Options,
) -> Result<UBig> {
    let edges = inner_segments(configuration, flags.all);
    if edges.len() > MAX_EDGES {
        return Err(Error::limit(message!(
            Setting::METHOD.word("edge-subsets"),
            " takes {MAX_EDGES} edges at most; drop ",
            Setting::METHOD
        )));
    }
    let plane = configuration.plane();
    let mut settles = vec![Vec::new(); edges.len()];
    for &point in configuration.sorted().iter().filter(|point| !configuration.hull().contains(point)) {
        let other_end = |(edge, ends): (usize, &[usize; 2])| {
            Some((edge, ends[1 - ends.iter().position(|&end| end == point)?]))
        };
        let mut rays: Vec<(usize, usize)> = edges.iter().enumerate().filter_map(other_end).collect();
        let Some(&(last, _)) = rays.last() else {
            if flags.full {
                return Ok(UBig::ZERO);
            }
            continue;
        };
        rays.sort_by(|a, b| plane.compare_rays(point, a.1, b.1));
        settles[last].push(Star { point, on_boundary: configuration.boundary_points()[point], rays });
    }
    let crossing = |edge: usize| {
        (edge + 1..edges.len())
            .filter(|&later| segments_cross(configuration, edges[edge], edges[later]))
            .collect()
    };
    let crossing = (0..edges.len()).map(crossing).collect();
    let (chosen, blocked) = (vec![false; edges.len()], vec![0; edges.len()]);
    let mut search = Search {
        configuration,
        flags,
        options,
        edges,
        crossing,
        settles,
        chosen,
        blocked,
        found: 0,
        visits: 0,
        expected,
    };
    search.decide(0)?;
    Ok(search.found.into())
}

impl Search<'_> {
    fn decide(&mut self, edge: usize) -> Result<()> {
        if edge == self.edges.len() {
            self.found += 1;
            return Ok(());
        }
        self.visits += 1;
        if self.visits.is_multiple_of(1 << 18) {
            self.options.progress("searching", self.found as f64 / self.expected)?;
        }
        self.go_on(edge)?;
        if self.blocked[edge] == 0 {
            self.chosen[edge] = true;
            self.crossing[edge].iter().for_each(|&other| self.blocked[other] += 1);
            self.go_on(edge)?;
            self.crossing[edge].iter().for_each(|&other| self.blocked[other] -= 1);
            self.chosen[edge] = false;
        }
        Ok(())
    }

    fn go_on(&mut self, edge: usize) -> Result<()> {
        if self.settles[edge].iter().all(|star| self.accepts(star)) { self.decide(edge + 1) } else { Ok(()) }
    }

    fn accepts(&self, star: &Star) -> bool {
        let ends = star.rays.iter().filter(|ray| self.chosen[ray.0]).map(|ray| ray.1);
        let Some(mut previous) = ends.clone().next_back() else { return !self.flags.full };
        if star.on_boundary {
            return true;
        }
        let (mut degree, mut straight) = (0, 0);
        for end in ends {
            match self.configuration.plane().turn(star.point, previous, end) {
                Turn::Right => return false,
                Turn::Straight => straight += 1,
                Turn::Left => {}
            }
            (degree, previous) = (degree + 1, end);
        }
        match degree {
            1 => false,
            // A side merely passes through.
            2 => !self.flags.full,
            _ => straight == 0 || self.flags.allows_t_junctions(),
        }
    }
}
