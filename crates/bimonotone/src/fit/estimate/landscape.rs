//! The density of an estimate over the unit square of its frame, for regions and pictures.
//!
//! A *level* is the log-density in the data's units plus [`Landscape::log_area`]. A single tent has closed forms for all
//! that is asked here. Any other landscape is scanned along vertical lines.

use super::{
    Estimate,
    outline::{Cut, outline},
};
use crate::fit::{
    Axis,
    density::{Bar, Place, Section, Surface, last_where},
    values::STRIP_MIDDLE,
};

/// Where components overlap, a line follows their sum to within this, in the log-density.
const OVERLAP_ERROR: f64 = 1e-4;
/// Each component's range starts as so many slabs. A slab with more than this mass is halved, up to so often.
const FIRST_SLABS: u32 = 32;
const SLAB_MASS: f64 = 1.0 / 400.0;
const MOST_HALVINGS: u32 = 40;
/// The nodes of Gauss's rule with two nodes, as shares of the way across a slab.
const NODES: [f64; 2] = [0.211_324_865_405_187_1, 0.788_675_134_594_812_9];
/// The level of a region is lowered by this much, so that rounding does not fray a flat top.
const FLAT: f64 = 1e-9;

/// A vertical line, and the mass that it stands for.
struct Line {
    at: f64,
    mass: f64,
    section: Section,
}

pub(crate) struct Landscape {
    /// Each with its proportion. One variable has none, and a single line.
    surfaces: Vec<(f64, Surface)>,
    /// The log-density in the data's units is that of the surfaces, less a linear function with these slopes.
    tilt: Place,
    pub log_area: f64,
    /// From left to right. A single tent that is not tilted needs none.
    lines: Vec<Line>,
}

impl Landscape {
    /// The line of one variable runs along that, so here it is vertical.
    pub fn new(estimate: &Estimate) -> Self {
        let frame = estimate.frame();
        let tilt = frame.tilt(estimate.logged);
        let log_area = frame.log_area() + estimate.log_stretch(frame.low);
        if estimate.names.len() == 1 {
            let line = Line { at: 0.0, mass: 1.0, section: estimate.section(Axis::Y, STRIP_MIDDLE) };
            return Self { surfaces: Vec::new(), tilt: [0.0, tilt[0]], log_area, lines: vec![line] };
        }
        let surfaces = estimate
            .components
            .iter()
            .map(|part| (part.proportion, part.surface(frame, estimate.logged)))
            .collect();
        let mut landscape = Self { surfaces, tilt, log_area, lines: Vec::new() };
        if landscape.surfaces.len() > 1 || tilt != [0.0; 2] {
            landscape.lines = landscape.scan();
        }
        landscape
    }

    fn tent(&self) -> Option<&Surface> {
        self.lines.is_empty().then(|| &self.surfaces[0].1)
    }

    /// For two variables.
    pub fn section(&self, axis: usize, at: f64) -> Section {
        let part = |(proportion, surface): &(f64, Surface)| {
            surface.section(axis, at).moved(0.0, 1.0, proportion.ln())
        };
        Section::sum(self.surfaces.iter().map(part).collect(), OVERLAP_ERROR)
    }

    fn scan(&self) -> Vec<Line> {
        let mut edges = Vec::new();
        for (_, surface) in &self.surfaces {
            let [low, high] = surface.bounds[0];
            edges.extend(
                (0..FIRST_SLABS).map(|at| low + (high - low) * f64::from(at) / f64::from(FIRST_SLABS)),
            );
            edges.extend([high, surface.summit(self.tilt)[0]]);
        }
        edges.sort_by(f64::total_cmp);
        edges.dedup();
        let line = |at: f64| Line { at, mass: 0.0, section: self.section(0, at) };
        let cdf = |at: f64| {
            self.surfaces.iter().map(|(share, surface)| share * surface.marginal_cdf(0, at)).sum::<f64>()
        };
        let mut lines: Vec<Line> = edges.iter().copied().map(line).collect();
        let mut slabs: Vec<_> = edges.windows(2).map(|ends| ([ends[0], ends[1]], 0)).collect();
        while let Some(([left, right], halvings)) = slabs.pop() {
            let mass = cdf(right) - cdf(left);
            if mass > SLAB_MASS && halvings < MOST_HALVINGS {
                let middle = left.midpoint(right);
                slabs.extend([[left, middle], [middle, right]].map(|half| (half, halvings + 1)));
                continue;
            }
            let nodes = NODES.map(|share| line(left + share * (right - left)));
            let densities = nodes.each_ref().map(|node| node.section.log_mass().exp());
            let total = (densities[0] + densities[1]).max(f64::MIN_POSITIVE);
            lines.extend(
                nodes
                    .into_iter()
                    .zip(densities)
                    .map(|(node, density)| Line { mass: mass * density / total, ..node }),
            );
        }
        lines.sort_by(|a, b| a.at.total_cmp(&b.at));
        lines
    }

    fn bar(&self, at: f64, level: f64) -> Bar {
        Bar { level: level + self.tilt[0] * at, slope: self.tilt[1] }
    }

    /// The lowest and the highest level.
    pub fn heights(&self) -> [f64; 2] {
        let levels = || {
            self.lines.iter().flat_map(|line| {
                let bar = self.bar(line.at, 0.0);
                let pieces = line.section.pieces.iter();
                pieces.flat_map(move |piece| [0, 1].map(|end| piece.heights[end] - bar.at(piece.ends[end])))
            })
        };
        self.tent().map_or_else(
            || [f64::min, f64::max].map(|end| levels().reduce(end).unwrap_or(0.0)),
            Surface::heights,
        )
    }

    pub fn mass_above(&self, level: f64) -> f64 {
        let part = |line: &Line| line.mass * line.section.share_above(self.bar(line.at, level));
        self.tent()
            .map_or_else(|| self.lines.iter().map(part).sum::<f64>().min(1.0), |tent| tent.mass_above(level))
    }

    /// The highest level above which there is at least this mass.
    pub fn level_of(&self, mass: f64) -> f64 {
        last_where(self.heights(), |level| mass < 1.0 && self.mass_above(level) >= mass)
    }

    /// The same, but below any flat top that it would cut.
    pub fn level_of_region(&self, mass: f64) -> f64 {
        self.tent().map_or_else(|| self.level_of(mass) - FLAT, |tent| tent.level_of_region(mass))
    }

    /// The boundary of the set that reaches a level. It has the set on its left, so a hole runs clockwise.
    pub fn rings(&self, level: f64) -> Vec<Vec<Place>> {
        if let Some(tent) = self.tent() {
            return Vec::from_iter(Some(tent.level_set(level)).filter(|ring| !ring.is_empty()));
        }
        let cut = |at: f64, section: &Section| Cut {
            at,
            ends: section.intervals_above(self.bar(at, level)).into_flattened(),
            density: section.peak.exp(),
        };
        let cuts = self.lines.iter().map(|line| cut(line.at, &line.section)).collect();
        outline(cuts, |at| cut(at, &self.section(0, at)))
    }

    /// For one variable: the intervals that reach a level.
    pub fn intervals(&self, level: f64) -> Vec<[f64; 2]> {
        self.lines[0].section.intervals_above(self.bar(0.0, level))
    }

    /// For one variable: its log-density in the unit interval, and the function by which its levels are lower.
    pub fn profile(&self) -> (&Section, Bar) {
        (&self.lines[0].section, self.bar(0.0, 0.0))
    }
}
