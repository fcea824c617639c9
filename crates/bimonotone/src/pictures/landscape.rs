//! The layers of an estimate.

use super::{
    dots,
    layers::{Band, Layers, ramp},
    levels::{self, Level},
    plot::{Contours, Plot},
    profile,
    ticks::Scale,
};
use crate::{
    fit::{Axis, Density, Estimate, Landscape, Smoothed},
    runtime::{Error, Result},
};

/// More cells than this are a grey haze at the mode.
const MOST_CELLS: usize = 150;
/// The steps along a quantile curve.
const CURVE_STEPS: u32 = 300;

const AXES: [Axis; 2] = [Axis::X, Axis::Y];

impl Density {
    /// The support's extent on one axis, in the data's own direction.
    fn scale_of(&self, axis: Axis) -> Scale {
        let (low, span) = self.subdivision().configuration().plane().extents()[axis as usize].clone();
        let low = if self.is_flipped(axis) { -(low + &span) } else { low };
        Scale { name: String::new(), low, span }
    }

    /// As [`Estimate::layers_json`].
    #[doc(hidden)]
    pub fn layers_json(&self, plot: &Plot, smoothed: Option<&Smoothed>) -> Result<String> {
        smoothed
            .map_or_else(|| Estimate::from(self.clone()), |smoothed| smoothed.clone().into())
            .layers_json(plot)
    }
}

impl Estimate {
    pub(super) fn caption(&self) -> String {
        let smoothed = if self.is_smoothed() { "smoothed " } else { "" };
        let mut caption = match self.proportions().len() {
            1 => format!("{smoothed}{} fit", self.model()),
            count => format!("{smoothed}mixture of {count} {} fits", self.model()),
        };
        for (axis, name) in AXES.into_iter().zip(self.names()) {
            let changes = [("logged", self.is_logged(axis)), ("flipped", self.is_flipped(axis))];
            caption.extend(
                changes.iter().filter(|change| change.1).map(|change| format!(", {name} {}", change.0)),
            );
        }
        caption + if self.report().converged() { "" } else { ", stopped early" }
    }

    /// What [`plot`](Self::plot) draws, as JSON, for a front end with graphics of its own.
    #[doc(hidden)]
    pub fn layers_json(&self, plot: &Plot) -> Result<String> {
        Ok(self.layers(plot)?.into_json())
    }

    pub(super) fn layers(&self, plot: &Plot) -> Result<Layers> {
        plot.check()?;
        let data = plot.data.as_ref().map(|data| dots::like(data, self)).transpose()?;
        let (landscape, names) = (Landscape::new(self), self.names());
        let mut levels = match &plot.contours {
            Contours::Masses(masses) => levels::of_masses(&landscape, masses),
            Contours::Levels(densities) => levels::given(landscape.log_area, densities),
            Contours::Bands => levels::round(&landscape),
        };
        let top = levels.pop().map(|level| level.label).unwrap_or_default();
        let band = |(colour, level): (_, Level)| Band { level, colour, rings: Vec::new(), is_outlined: true };
        let scale = |axis: Axis| self.fits().map(|fit| fit.scale_of(axis)).reduce(Scale::joined);
        let label = |axis: usize| {
            plot.labels[axis].as_deref().or(names.get(axis).copied()).unwrap_or("density").into()
        };
        let frame = self.frame();
        let window = |axis: Axis| match self.is_smoothed() {
            true => self.range_in_model(axis).map(|end| frame.to_unit([end; 2])[axis as usize]),
            false => [0.0, 1.0],
        };
        let mut layers = Layers {
            bands: ramp(levels.len()).zip(levels).map(band).collect(),
            top,
            sides: Vec::new(),
            curves: Vec::new(),
            dots: Vec::new(),
            title: plot.title.clone(),
            caption: self.caption(),
            labels: [0, 1].map(label),
            window: AXES.map(window),
            is_padded: plot.limits.map(|limits| limits.is_none() && !self.is_smoothed()),
            is_logged: AXES.map(|axis| self.is_logged(axis)),
            scales: AXES.map(|axis| scale(axis).expect("there is a component")),
        };
        if names.len() == 1 {
            profile::fill(&mut layers, self, &landscape, data.as_ref(), plot)?;
        }
        layers.limit(plot)?;
        if names.len() == 2 {
            self.fill(&mut layers, &landscape, plot);
        }
        if let Some(data) = &data {
            layers.dots = dots::dots(self, data, &layers.scales);
            if let (shown, all) = (layers.dots.len(), data.distinct_points())
                && shown < all
            {
                layers.caption += &format!("; dots: the outermost {shown} of {all} points");
            }
        }
        Ok(layers)
    }

    /// The contours, cells and quantile curves of two variables.
    fn fill(&self, layers: &mut Layers, landscape: &Landscape, plot: &Plot) {
        layers.bands.iter_mut().for_each(|band| band.rings = landscape.rings(band.level.log.max(f64::MIN)));
        layers.bands[0].is_outlined = false;
        if self.is_smoothed() {
            let [[left, right], [bottom, top]] = layers.window;
            layers.bands[0].rings = vec![vec![[left, bottom], [right, bottom], [right, top], [left, top]]];
        }
        let cells: usize = self.fits().map(|fit| fit.subdivision().cells().len()).sum();
        for fit in self.fits().filter(|_| plot.cells.unwrap_or(!self.is_smoothed() && cells <= MOST_CELLS)) {
            let (corners, own) = (fit.unit_corners(), fit.frame().within(self.frame()));
            layers
                .sides
                .extend(fit.subdivision().edges().map(|ends| ends.map(|end| own.to_data(corners[end]))));
        }
        let given = plot.quantiles.0 as usize;
        let places = (0..=CURVE_STEPS).map(|step| f64::from(step) / f64::from(CURVE_STEPS));
        let levels = plot.quantile_levels();
        let sections: Vec<_> =
            places.filter(|_| !levels.is_empty()).map(|at| (at, landscape.section(given, at))).collect();
        for level in levels {
            let spots = sections.iter().map(|(at, section)| [*at, section.quantile(level)]);
            layers.add_quantile(
                level,
                spots.map(|[at, other]| if given == 0 { [at, other] } else { [other, at] }).collect(),
            );
        }
    }
}

impl Layers {
    /// Narrows or widens the window to the limits that were asked for.
    fn limit(&mut self, plot: &Plot) -> Result<()> {
        for (axis, [low, high]) in (0..2).filter_map(|axis| Some((axis, plot.limits[axis]?))) {
            if self.is_logged[axis] && low <= 0.0 {
                return Err(Error::input(format!(
                    "a logarithmic axis cannot start at {low}; give a limit above 0"
                )));
            }
            let [start, span] = self.scales[axis].doubles();
            let window =
                [low, high].map(|end| (if self.is_logged[axis] { end.ln() } else { end } - start) / span);
            if !(window[1] - window[0]).is_normal() {
                return Err(Error::input(format!(
                    "the limits {low} and {high} are too close or too far apart for this fit"
                )));
            }
            self.window[axis] = window;
        }
        Ok(())
    }
}
