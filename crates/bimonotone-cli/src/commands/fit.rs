use std::{
    io::Write,
    path::{Path, PathBuf},
};

use bimonotone::{Axis, Dataset, Estimate, Mixture, Model, PictureFormat, Plot};
use clap::ValueEnum;

use crate::{
    Failure, LIMIT, Outcome,
    arguments::{DataArgs, ResourceArgs},
    console, outputs,
    plots::PlotArgs,
};

/// Fit the maximum-likelihood density to one or two columns of data
///
/// A fit that stops early, as at --time-limit, is still a valid density; the exit status is then 3.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  bimonotone fit cars.csv -o cars.json -o cars.png
  bimonotone fit survey.xlsx --columns height,weight --weights count --skip-missing
  bimonotone fit cars.csv --model both
  bimonotone fit faithful.csv --components 2 -o geyser.png
  bimonotone fit wages.csv --columns wage --log x")]
pub struct Arguments {
    #[command(flatten)]
    input: DataArgs,
    /// The class of densities; one variable is always log-concave
    #[arg(long, value_enum, default_value = "mtp2")]
    model: ModelArg,
    /// How far below the optimum the mean log-likelihood may be [default: 1e-6, for a mixture 1e-4, or 1e-3 for a large sample]
    #[arg(long)]
    tolerance: Option<f64>,
    /// Fit a mixture of K densities of the model, by EM
    #[arg(long, value_name = "K")]
    components: Option<usize>,
    /// The seed for the start of a mixture; another may find another local optimum
    #[arg(long, value_name = "S", default_value = "0")]
    seed: u64,
    /// Save the fit (.json) or a picture of it (.svg, .png, .pdf, .tikz, .tex); may be repeated. With both models, each adds its name
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    /// Draw the log-density in three dimensions
    #[arg(long, value_name = "FILE")]
    tent: Option<PathBuf>,
    /// Print the fit as JSON, as it is saved
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    plot: PlotArgs,
    #[command(flatten)]
    resources: ResourceArgs,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum ModelArg {
    /// Log-concave, with positive dependence
    Mtp2,
    /// Log-concave
    LogConcave,
    /// Both side by side, with the gap in likelihood
    Both,
}

fn is_json(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json"))
}

impl Arguments {
    pub fn run(self, out: &mut dyn Write) -> Outcome {
        for picture in self.output.iter().filter(|path| !is_json(path)) {
            PictureFormat::of_path(picture)
                .map_err(|error| Failure::Usage(format!("{error}, and that of a saved fit in .json")))?;
        }
        self.tent.iter().try_for_each(|path| PictureFormat::of_path(path).map(drop))?;
        let models: &[Model] = match self.model {
            ModelArg::Mtp2 => &[Model::Mtp2],
            ModelArg::LogConcave => &[Model::LogConcave],
            ModelArg::Both => &[Model::Mtp2, Model::LogConcave],
        };
        let given = self.output.iter().chain(&self.tent);
        let written: Vec<PathBuf> =
            given.flat_map(|path| models.iter().map(|&model| self.path_for(model, path))).collect();
        outputs::check(&written, &[Some(&self.input.data), self.input.weights.as_deref()])?;
        let data = self.tolerance.into_iter().try_fold(self.input.read()?, Dataset::tolerance)?;
        self.require_sense(&data)?;
        let plot = self.plot.plot(&data.names(), Some(&data))?;
        let fit = |&model: &Model| match self.components {
            Some(count) => {
                data.fit_mixture(model, Mixture::of(count).seed(self.seed), &self.resources.options())
            }
            None => data.fit(model, &self.resources.options()),
        };
        let fits: Vec<Estimate> = models.iter().map(fit).collect::<Result<_, _>>()?;
        // Report first, so that a file that cannot be written does not cost the result.
        let reported = self.report(out, &fits);
        fits.iter().try_for_each(|fit| self.save(fit, &plot))?;
        let early: Vec<&Estimate> = fits.iter().filter(|fit| !fit.report().converged()).collect();
        early.iter().for_each(|fit| {
            console::note(&format!("the {} fit {}", fit.model(), console::in_flags(&fit.verdict())))
        });
        if early.is_empty() { reported } else { Err(Failure::Status(LIMIT)) }
    }

    fn require_sense(&self, data: &Dataset) -> Outcome {
        let is_single = data.names().len() == 1;
        if is_single && self.model == ModelArg::Both {
            return Err(Failure::Usage(
                "for one variable the two models are the same; drop --model both".into(),
            ));
        }
        if self.tent.is_some() && (is_single || self.components > Some(1)) {
            return Err(Failure::Usage(
                "only a fit of two variables with one component is a tent; drop --tent".into(),
            ));
        }
        Ok(())
    }

    /// Where the output `path` of one model goes.
    fn path_for(&self, model: Model, path: &Path) -> PathBuf {
        match (self.model, path.extension()) {
            (ModelArg::Both, Some(extension)) => {
                path.with_extension(format!("{model}.{}", extension.display()))
            }
            _ => path.to_owned(),
        }
    }

    fn save(&self, fit: &Estimate, plot: &Plot) -> Outcome {
        let named = |path: &PathBuf| self.path_for(fit.model(), path);
        for path in self.output.iter().map(named) {
            if is_json(&path) { fit.save(path) } else { fit.plot(plot)?.save(path) }?;
        }
        Ok(self.tent.iter().try_for_each(|path| fit.tent_picture()?.save(named(path)))?)
    }

    fn report(&self, out: &mut dyn Write, fits: &[Estimate]) -> Outcome {
        let gap = fits
            .get(1)
            .map(|other| other.report().mean_log_likelihood - fits[0].report().mean_log_likelihood);
        // Where the models agree, either fit may come out a hair ahead.
        let tolerances: f64 = fits.iter().map(|fit| fit.report().tolerance).sum();
        let gap = gap.map(|gap| if (-tolerances..=0.0).contains(&gap) { 0.0 } else { gap });
        if self.json {
            return Ok(match gap {
                Some(gap) => writeln!(
                    out,
                    r#"{{"mtp2":{},"log_concave":{},"likelihood_gap":{gap:e}}}"#,
                    fits[0].to_json(),
                    fits[1].to_json()
                ),
                None => writeln!(out, "{}", fits[0].to_json()),
            }?);
        }
        write!(out, "{}", bimonotone::aligned(&summary(fits), 1))?;
        // What holds of the optimum need not hold of a fit that stopped early.
        let is_converged = fits.iter().all(|fit| fit.report().converged());
        let is_logged = [Axis::X, Axis::Y].into_iter().any(|axis| fits[0].is_logged(axis));
        if is_converged && !is_logged {
            writeln!(
                out,
                "a fit has the sample's means, but always shrinks its variances; smoothing restores them"
            )?;
        }
        fits.iter()
            .try_for_each(|fit| writeln!(out, "{}: {}", fit.model(), console::in_flags(&fit.verdict())))?;
        if let Some(gap) = gap.filter(|_| is_converged && !fits[0].is_mixture()) {
            writeln!(
                out,
                "gap: assuming positive dependence costs {gap:.6} in mean log-likelihood; `bimonotone test` says if that is much"
            )?;
        }
        Ok(())
    }
}

/// A row for each figure, with a column for each fit and one for the sample.
fn summary(fits: &[Estimate]) -> Vec<Vec<String>> {
    let mut rows = Vec::new();
    let mut add = |name: String, value: &dyn Fn(&Estimate) -> String, sample: String| {
        rows.push([name].into_iter().chain(fits.iter().map(value)).chain([sample]).collect());
    };
    let names: Vec<String> = fits[0].names().iter().map(|name| name.replace(char::is_control, " ")).collect();
    add("model".into(), &|fit| fit.model().to_string(), "sample".into());
    let logged = [Axis::X, Axis::Y].into_iter().zip(&names).filter(|entry| fits[0].is_logged(entry.0));
    let logged: Vec<&str> = logged.map(|entry| entry.1.as_str()).collect();
    if !logged.is_empty() {
        add("logged".into(), &|_| logged.join(", "), String::new());
    }
    add("observations".into(), &|fit| fit.report().observations.to_string(), String::new());
    add(
        "mean log-likelihood".into(),
        &|fit| format!("{:.6}", fit.report().mean_log_likelihood),
        String::new(),
    );
    let size = |part: &Estimate| {
        part.density()
            .map_or_else(|| part.knots().unwrap_or_default().len(), |tent| tent.subdivision().cells().len())
    };
    let pieces = if names.len() == 1 { "knots" } else { "cells" };
    add(pieces.into(), &|fit| fit.components().iter().map(size).sum::<usize>().to_string(), String::new());
    let mean = |fit: &Estimate, u: usize| rounded(fit.mean()[u], fit.covariance()[u][u].sqrt());
    for (u, name) in names.iter().enumerate() {
        add(format!("mean of {name}"), &|fit| mean(fit, u), String::new());
    }
    let sample = fits[0].report().sample_covariance.unwrap_or_default().map(Vec::from);
    for [u, v] in [[0, 0], [1, 1], [0, 1]].into_iter().filter(|&[_, v]| v < names.len()) {
        let entry = |all: &[Vec<f64>]| rounded(all[u][v], all[u][u].sqrt() * all[v][v].sqrt());
        let name = if u == v { format!("variance of {}", names[u]) } else { "covariance".into() };
        add(name, &|fit| entry(&fit.covariance()), entry(&sample));
    }
    for number in (0..fits[0].proportions().len()).filter(|_| fits[0].is_mixture()) {
        let proportion = |fit: &Estimate| format!("{:.4}", fit.proportions()[number]);
        add(format!("component {number}: proportion"), &proportion, String::new());
        for (u, name) in names.iter().enumerate() {
            add(format!("  mean of {name}"), &|fit| mean(&fit.components()[number], u), String::new());
        }
    }
    rows
}

/// The value, with as many decimals as give `scale` four digits.
fn rounded(value: f64, scale: f64) -> String {
    let value = if value.abs() < 1e-6 * scale { 0.0 } else { value };
    match scale.log10().floor() {
        power @ -5.0..9.0 => format!("{value:.*}", (3.0 - power).max(0.0) as usize),
        power => {
            format!("{value:.*e}", (value.abs().log10().floor() - power + 3.0).clamp(0.0, 16.0) as usize)
        }
    }
}
