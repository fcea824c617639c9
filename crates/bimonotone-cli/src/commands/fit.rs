use std::{
    io::Write,
    path::{Path, PathBuf},
};

use bimonotone::{Density, Model, Observations, PictureFormat, Plot};
use clap::ValueEnum;

use crate::{
    Failure, LIMIT, Outcome,
    arguments::{DataArgs, ResourceArgs},
    console, outputs,
    plots::PlotArgs,
};

/// Fit the maximum-likelihood density to two columns of data
///
/// A fit that stops early, as at --time-limit, is still a valid density; the exit status is then 3.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  bimonotone fit cars.csv -o cars.json -o cars.png
  bimonotone fit survey.xlsx --columns height,weight --weights count --skip-missing
  bimonotone fit cars.csv --model both")]
pub struct Arguments {
    #[command(flatten)]
    input: DataArgs,
    /// The class of densities
    #[arg(long, value_enum, default_value = "mtp2")]
    model: ModelArg,
    /// How far below the optimum the mean log-likelihood may be [default: 1e-6, or 1e-3 for a large sample]
    #[arg(long)]
    tolerance: Option<f64>,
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
        let observations =
            self.tolerance.into_iter().try_fold(self.input.read()?, Observations::tolerance)?;
        let plot = self.plot.plot(observations.names(), Some(&observations))?;
        let fits = models.iter().map(|&model| observations.fit(model, &self.resources.options()));
        let fits: Vec<Density> = fits.collect::<Result<_, _>>()?;
        // Report first, so that a file that cannot be written does not cost the result.
        let reported = self.report(out, &fits);
        fits.iter().try_for_each(|fit| self.save(fit, &plot))?;
        let early: Vec<&Density> = fits.iter().filter(|fit| !fit.report().converged()).collect();
        early.iter().for_each(|fit| {
            console::note(&format!(
                "the {} fit {}",
                fit.model(),
                console::in_flags(&fit.report().verdict_message())
            ))
        });
        if early.is_empty() { reported } else { Err(Failure::Status(LIMIT)) }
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

    fn save(&self, fit: &Density, plot: &Plot) -> Outcome {
        let named = |path: &PathBuf| self.path_for(fit.model(), path);
        for path in self.output.iter().map(named) {
            if is_json(&path) { fit.save(path) } else { fit.plot(plot)?.save(path) }?;
        }
        Ok(self.tent.iter().try_for_each(|path| fit.tent_picture().save(named(path)))?)
    }

    fn report(&self, out: &mut dyn Write, fits: &[Density]) -> Outcome {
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
        // The last column is the sample's.
        let row = |name: String, value: &dyn Fn(&Density) -> String, sample: String| {
            [name].into_iter().chain(fits.iter().map(value)).chain([sample]).collect()
        };
        let [x, y] = fits[0].names().map(|name| name.replace(char::is_control, " "));
        let sample = fits[0].report().sample_covariance.unwrap_or_default();
        let entry =
            |all: [[f64; 2]; 2], u: usize, v: usize| rounded(all[u][v], all[u][u].sqrt() * all[v][v].sqrt());
        let moment = |name: String, u: usize, v: usize| {
            row(name, &|fit| entry(fit.covariance(), u, v), entry(sample, u, v))
        };
        let mean = |name: &str, u: usize| {
            row(
                format!("mean of {name}"),
                &|fit| rounded(fit.mean()[u], fit.covariance()[u][u].sqrt()),
                String::new(),
            )
        };
        let rows = vec![
            row("model".into(), &|fit| fit.model().to_string(), "sample".into()),
            row("observations".into(), &|fit| fit.report().observations.to_string(), String::new()),
            row(
                "mean log-likelihood".into(),
                &|fit| format!("{:.6}", fit.report().mean_log_likelihood),
                String::new(),
            ),
            row("cells".into(), &|fit| fit.subdivision().cells().len().to_string(), String::new()),
            mean(&x, 0),
            mean(&y, 1),
            moment(format!("variance of {x}"), 0, 0),
            moment(format!("variance of {y}"), 1, 1),
            moment("covariance".into(), 0, 1),
        ];
        write!(out, "{}", bimonotone::aligned(&rows, 1))?;
        // What holds of the optimum need not hold of a fit that stopped early.
        let is_converged = fits.iter().all(|fit| fit.report().converged());
        if is_converged {
            writeln!(
                out,
                "a fit has the sample's means, but always shrinks its variances; smoothing restores them"
            )?;
        }
        fits.iter().try_for_each(|fit| {
            writeln!(out, "{}: {}", fit.model(), console::in_flags(&fit.report().verdict_message()))
        })?;
        if let Some(gap) = gap.filter(|_| is_converged) {
            writeln!(
                out,
                "gap: assuming positive dependence costs {gap:.6} in mean log-likelihood; `bimonotone test` says if that is much"
            )?;
        }
        Ok(())
    }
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
