//! What a picture of a density is to show.

use crate::{
    fit::{Axis, Dataset, Observations, require_level, require_mass},
    runtime::{Error, Result},
};

/// More shades of colour are hard to tell apart.
pub(super) const MOST_BANDS: usize = 12;

#[derive(Clone, Debug)]
pub(super) enum Contours {
    Masses(Vec<f64>),
    Levels(Vec<f64>),
    Bands,
}

/// The settings for a picture of a density. By default it has contours around 50, 90 and 95% of the mass.
///
/// ```
/// use bimonotone::{Axis, Model, Observations, Options, PictureFormat, Plot};
/// let data = Observations::new([[0, 0], [3, 1], [1, 2], [2, 2], [4, 4]])?;
/// let plot = Plot::default().data(&data).quantiles(Axis::X, &[0.1, 0.5, 0.9]).title("Five points");
/// let picture = data.fit(Model::Mtp2, &Options::default())?.plot(&plot)?;
/// assert!(picture.render(PictureFormat::Pdf)?.starts_with(b"%PDF"));
/// # Ok::<(), bimonotone::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Plot {
    pub(super) contours: Contours,
    pub(super) quantiles: (Axis, Vec<f64>),
    pub(super) cells: Option<bool>,
    pub(super) data: Option<Dataset>,
    pub(super) title: Option<String>,
    pub(super) labels: [Option<String>; 2],
    pub(super) limits: [Option<[f64; 2]>; 2],
}

impl Default for Plot {
    fn default() -> Self {
        let (cells, data, title, labels, limits) = Default::default();
        let contours = Contours::Masses(vec![0.5, 0.9, 0.95]);
        Self { contours, quantiles: (Axis::X, Vec::new()), cells, data, title, labels, limits }
    }
}

impl Plot {
    /// Draws contours around the regions of highest density that hold these masses.
    #[must_use]
    pub fn masses(self, masses: &[f64]) -> Self {
        Self { contours: Contours::Masses(masses.into()), ..self }
    }

    /// Draws contours at these densities.
    #[must_use]
    pub fn levels(self, densities: &[f64]) -> Self {
        Self { contours: Contours::Levels(densities.into()), ..self }
    }

    /// Draws contours at evenly spaced, round densities.
    #[must_use]
    pub fn bands(self) -> Self {
        Self { contours: Contours::Bands, ..self }
    }

    /// Draws the curves of these quantiles of one variable, given the other. If there is no other, they are upright lines.
    #[must_use]
    pub fn quantiles(self, given: Axis, levels: &[f64]) -> Self {
        Self { quantiles: (given, levels.into()), ..self }
    }

    /// Whether to draw the cells. By default they are drawn unless they are so many that they would hide the colours.
    #[must_use]
    pub fn cells(self, cells: bool) -> Self {
        Self { cells: Some(cells), ..self }
    }

    /// Draws these data as dots, whose areas are in proportion to their weights.
    #[must_use]
    pub fn data(self, data: &Observations) -> Self {
        self.dataset(&data.clone().into())
    }

    /// The same for data of any kind. Those of one variable also get a histogram.
    #[must_use]
    pub fn dataset(self, data: &Dataset) -> Self {
        Self { data: Some(data.clone()), ..self }
    }

    /// Writes this above the picture.
    #[must_use]
    pub fn title(self, title: &str) -> Self {
        Self { title: Some(title.into()), ..self }
    }

    /// Writes this along an axis, in place of its variable's name.
    #[must_use]
    pub fn label(mut self, axis: Axis, label: &str) -> Self {
        self.labels[axis as usize] = Some(label.into());
        self
    }

    /// Shows one variable from `low` to `high`.
    #[must_use]
    pub fn limits(mut self, axis: Axis, low: f64, high: f64) -> Self {
        self.limits[axis as usize] = Some([low, high]);
        self
    }

    pub(super) fn quantile_levels(&self) -> Vec<f64> {
        let mut levels = self.quantiles.1.clone();
        levels.sort_by(f64::total_cmp);
        levels.dedup();
        levels
    }

    /// Fails as a picture with these settings would, so that a front end need not fit first.
    #[doc(hidden)]
    pub fn check(&self) -> Result<()> {
        match &self.contours {
            Contours::Masses(all) | Contours::Levels(all) if !(1..MOST_BANDS).contains(&all.len()) => {
                let (count, most) = (all.len(), MOST_BANDS - 1);
                return Err(Error::input(format!(
                    "a picture cannot have {count} contours; ask for 1 to {most}"
                )));
            }
            Contours::Masses(masses) => masses.iter().try_for_each(|&mass| require_mass(mass).map(drop))?,
            Contours::Levels(levels) if !levels.iter().all(|level| level.is_finite() && *level > 0.0) => {
                return Err(Error::input("the density at a contour must be a positive number"));
            }
            _ => {}
        }
        if let Some([low, high]) =
            self.limits.iter().flatten().find(|[low, high]| !(low < high && (high - low).is_finite()))
        {
            return Err(Error::input(format!(
                "the limits {low} and {high} leave nothing to show; give the lower first"
            )));
        }
        self.quantiles.1.iter().try_for_each(|&level| require_level(level).map(drop))
    }
}
