//! Any fitted density behind one interface: of one or two variables, logged or not, a mixture, or smoothed.
//!
//! An [`Estimate`] is a sum of [`component`]s in the *model's units*, which are the logarithms of logged variables.
//! Its [`questions`] add up their answers, and translate them. [`regions`] are found in its [`landscape`], and traced
//! by [`outline`].

mod component;
mod landscape;
mod moments;
mod outline;
mod questions;
mod regions;

use self::component::Component;
pub(crate) use self::landscape::Landscape;
pub use self::regions::Regions;
use super::{
    Axis, Density, FitReport, Model, Smoothed, Stop,
    density::{Frame, Place},
    values::{STRIP_KERNEL, STRIP_MIDDLE},
};
use crate::runtime::{Error, Message, Result, Setting, message};

/// A fitted density of any kind. All that it takes and gives is in the data's units.
///
/// A point has one coordinate for each variable; with another number of them, its answers are NaN.
///
/// ```
/// use bimonotone::{Dataset, Estimate, Model, Options};
/// let fit = Dataset::of_values([0, 4], [1, 1])?.fit(Model::LogConcave, &Options::default())?;
/// assert!((fit.cdf(&[1.0]) - 0.25).abs() < 1e-9);
/// assert!(fit.pdf(&[5.0]) == 0.0 && fit.smoothed()?.pdf(&[5.0]) > 0.0);
/// assert_eq!(Estimate::from_json(&fit.to_json())?.knots(), fit.knots());
/// # Ok::<(), bimonotone::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Estimate {
    names: Vec<String>,
    pub(super) logged: [bool; 2],
    components: Vec<Component>,
    report: FitReport,
    history: Vec<f64>,
}

impl From<Density> for Estimate {
    fn from(density: Density) -> Self {
        let (names, report) = (density.names().map(Into::into).into(), density.report().clone());
        Self::new(names, [false; 2], vec![(1.0, density)], report, Vec::new())
    }
}

impl From<Smoothed> for Estimate {
    fn from(smoothed: Smoothed) -> Self {
        let mut estimate = Self::from(smoothed.fit().clone());
        estimate.components[0].smoothed = Some(smoothed.into());
        estimate
    }
}

impl Estimate {
    /// Each component comes with its proportion.
    pub(crate) fn new(
        names: Vec<String>,
        logged: [bool; 2],
        components: Vec<(f64, Density)>,
        report: FitReport,
        history: Vec<f64>,
    ) -> Self {
        let component =
            |(proportion, fit): (f64, Density)| Component { proportion, fit: fit.into(), smoothed: None };
        Self { names, logged, components: components.into_iter().map(component).collect(), report, history }
    }

    /// The names of its one or two variables.
    pub fn names(&self) -> Vec<&str> {
        self.names.iter().map(String::as_str).collect()
    }

    /// The class of its components.
    pub fn model(&self) -> Model {
        self.components[0].fit.model()
    }

    /// Whether the model was applied to the logarithm of a variable.
    pub fn is_logged(&self, axis: Axis) -> bool {
        self.logged[axis as usize]
    }

    /// Whether the model was applied to the negative of a variable.
    pub fn is_flipped(&self, axis: Axis) -> bool {
        self.components[0].fit.is_flipped(axis)
    }

    /// Whether it was made by [`smoothed`](Self::smoothed).
    pub fn is_smoothed(&self) -> bool {
        self.components[0].smoothed.is_some()
    }

    /// Whether it was made by [`Dataset::fit_mixture`](crate::Dataset::fit_mixture).
    pub fn is_mixture(&self) -> bool {
        !self.history.is_empty()
    }

    /// The likelihood before any smoothing, and how the fit ended. The `rounds` of a mixture are its steps. For one
    /// variable, only the first entry of the sample's covariance means anything.
    pub fn report(&self) -> &FitReport {
        &self.report
    }

    /// The mean log-likelihood of a mixture after each step of EM.
    pub fn history(&self) -> &[f64] {
        &self.history
    }

    /// The mass of each component.
    pub fn proportions(&self) -> Vec<f64> {
        self.components.iter().map(|component| component.proportion).collect()
    }

    /// Each component as a density of its own. Its report is that of its last fit, in the model's units.
    pub fn components(&self) -> Vec<Self> {
        let alone = |component: &Component| Self {
            names: self.names.clone(),
            logged: self.logged,
            components: vec![Component { proportion: 1.0, ..component.clone() }],
            report: if self.is_mixture() { component.fit.report() } else { &self.report }.clone(),
            history: Vec::new(),
        };
        self.components.iter().map(alone).collect()
    }

    /// With two variables and one component: its cells and heights, over the logarithms of logged variables.
    pub fn density(&self) -> Option<&Density> {
        self.single().filter(|_| self.names.len() == 2)
    }

    /// With one variable and one component: the values between which the log-density is linear, each with the
    /// log-density there. For a logged variable, it is linear in the logarithm.
    pub fn knots(&self) -> Option<Vec<[f64; 2]>> {
        let in_units =
            |[knot, height]: [f64; 2]| [self.value_in_units(0, knot), height - self.log_stretch([knot; 2])];
        self.single().filter(|_| self.names.len() == 1).map(|fit| fit.knots().map(in_units).collect())
    }

    /// The smoothed estimate: each component is [smoothed](Density::smoothed), in the model's units.
    pub fn smoothed(&self) -> Result<Self> {
        self.smoothed_with(Density::smoothed)
    }

    /// The same with a kernel of your own: its covariance matrix in the model's units, row by row.
    ///
    /// # Errors
    ///
    /// If it has the wrong size, or is not positive definite.
    pub fn smoothed_by(&self, kernel: &[f64]) -> Result<Self> {
        let kernel = match (self.names.len(), kernel) {
            (1, &[xx]) => [[xx, 0.0], [0.0, STRIP_KERNEL]],
            (2, &[xx, xy, yx, yy]) => [[xx, xy], [yx, yy]],
            (size, _) => {
                return Err(Error::input(format!("the covariance of the kernel must be {size} by {size}")));
            }
        };
        self.smoothed_with(|fit| fit.smoothed_by(kernel))
    }

    fn smoothed_with(&self, smooth: impl Fn(&Density) -> Result<Smoothed>) -> Result<Self> {
        let mut estimate = self.clone();
        for component in &mut estimate.components {
            component.smoothed = Some(smooth(&component.fit)?.into());
        }
        Ok(estimate)
    }

    /// A note for the front ends, if the kernel of an MTP2 fit takes much of the correlation away.
    #[doc(hidden)]
    pub fn doubt(&self) -> Option<String> {
        self.components.iter().find_map(|component| component.smoothed.as_ref()?.doubt())
    }

    /// One sentence on how convergence was judged.
    pub fn verdict(&self) -> Message {
        let FitReport { rounds, tolerance, stop, .. } = self.report;
        let steps = format!("{rounds} step{} of EM", if rounds == 1 { "" } else { "s" });
        match stop {
            _ if !self.is_mixture() => self.report.verdict_message(),
            Stop::Collapsed => message!("stopped after {steps}, before a component collapsed"),
            Stop::TimeLimit => {
                message!("stopped by the time limit, after {steps}; raise ", Setting::TIME_LIMIT)
            }
            Stop::Stalled => message!(
                "stopped early, after {steps}, as its steps ran out or the fit of a component stalled"
            ),
            _ if self.components.len() == 1 => {
                message!("converged in {steps}, to the tolerance of {tolerance:e}")
            }
            _ => message!(
                "converged in {steps}: the last gained less than the tolerance of {tolerance:e}; ",
                "that is a local optimum, and another ",
                Setting::SEED,
                " may find a better one"
            ),
        }
    }

    /// The fit of each component, in the model's units.
    pub(crate) fn fits(&self) -> impl Iterator<Item = &Density> {
        self.components.iter().map(|component| &*component.fit)
    }

    fn single(&self) -> Option<&Density> {
        self.fits().next().filter(|_| self.components.len() == 1)
    }

    /// The box of the supports of its fits, in the model's units.
    pub(crate) fn frame(&self) -> Frame {
        self.fits().map(Density::frame).reduce(Frame::joined).expect("there is a component")
    }

    /// A value of 0 or less lies below all logarithms.
    pub(crate) fn value_in_model(&self, axis: usize, value: f64) -> f64 {
        match self.logged[axis] {
            true if value <= 0.0 => f64::NEG_INFINITY,
            true => value.ln(),
            false => value,
        }
    }

    pub(crate) fn value_in_units(&self, axis: usize, value: f64) -> f64 {
        if self.logged[axis] { value.exp() } else { value }
    }

    /// A point in the model's units, on the strip if there is one variable.
    fn place(&self, point: &[f64]) -> Place {
        match *point {
            _ if point.len() != self.names.len() => [f64::NAN; 2],
            [x, y] => [self.value_in_model(0, x), self.value_in_model(1, y)],
            _ => [self.value_in_model(0, point[0]), STRIP_MIDDLE],
        }
    }

    /// By how much the log-density at a place is higher in the model's units than in the data's.
    fn log_stretch(&self, place: Place) -> f64 {
        (0..2).filter(|&axis| self.logged[axis] && place[axis].is_finite()).map(|axis| place[axis]).sum()
    }
}
