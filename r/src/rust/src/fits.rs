//! Fits, tests and questions. R keeps a fit as its JSON, so it can be saved and sent like any other value.

use std::sync::{Arc, Mutex};

use bimonotone::{Axis, Dataset, Estimate, Mixture, Number, Observations, Options, Plot};

use crate::{
    jobs::{in_arguments, locked},
    values::{Failure, Outcome, Value},
};

/// So many fits are kept parsed, since a script asks many questions of few.
const KEPT: usize = 8;
/// More draws than this would not fit in an R matrix.
const MOST_DRAWS: u64 = i32::MAX as u64;
const AXES: [Axis; 2] = [Axis::X, Axis::Y];

struct Kept {
    json: String,
    is_smoothed: bool,
    estimate: Arc<Estimate>,
}

fn parsed(json: &str, is_smoothed: bool) -> Outcome<Arc<Estimate>> {
    static RECENT: Mutex<Vec<Kept>> = Mutex::new(Vec::new());
    if let Some(kept) =
        locked(&RECENT).iter().find(|kept| kept.json == json && kept.is_smoothed == is_smoothed)
    {
        return Ok(kept.estimate.clone());
    }
    let estimate =
        Arc::new(if is_smoothed { parsed(json, false)?.smoothed()? } else { Estimate::from_json(json)? });
    let mut recent = locked(&RECENT);
    recent.insert(0, Kept { json: json.into(), is_smoothed, estimate: estimate.clone() });
    recent.truncate(KEPT);
    Ok(estimate)
}

/// The fit that a job is about: smoothed if `smooth` says so, or by the kernel `A`.
fn estimate(arguments: &Value) -> Outcome<Arc<Estimate>> {
    let json = arguments.text("json")?.unwrap_or_default();
    match arguments.numbers("A")? {
        Some(kernel) => Ok(parsed(json, false)?.smoothed_by(kernel)?.into()),
        None => parsed(json, arguments.is_on("smooth")?),
    }
}

/// The entries of a list of numeric columns.
fn columns<'a>(arguments: &'a Value, name: &str) -> Vec<&'a [f64]> {
    arguments
        .get(name)
        .map_or(&[][..], Value::entries)
        .iter()
        .filter_map(|entry| entry.1.as_numbers())
        .collect()
}

fn exact(values: &[f64]) -> Outcome<Vec<Number>> {
    Ok(values.iter().map(|&value| value.try_into()).collect::<Result<_, _>>()?)
}

/// R has checked that there are one or two columns of finite numbers, and of positive ones under a logarithm.
fn dataset(arguments: &Value) -> Outcome<Option<Dataset>> {
    let columns = columns(arguments, "data");
    let Some(xs) = columns.first().map(|xs| exact(xs)).transpose()? else { return Ok(None) };
    let weights = arguments.numbers("weights")?.map_or(Ok(vec![1.into(); xs.len()]), exact)?;
    let mut data = match columns.get(1) {
        Some(ys) => {
            Observations::weighted(xs.into_iter().zip(exact(ys)?).map(|(x, y)| [x, y]), weights)?.into()
        }
        None => Dataset::of_values(xs, weights)?,
    };
    for (axis, (name, _)) in AXES.into_iter().zip(arguments.get("data").map_or(&[][..], Value::entries)) {
        data = data.named(axis, name);
    }
    for &number in arguments.numbers("log")?.unwrap_or_default() {
        data = data.logged(axis_of(number))?;
    }
    data = arguments
        .numbers("flip")?
        .unwrap_or_default()
        .iter()
        .copied()
        .map(axis_of)
        .fold(data, Dataset::flipped);
    Ok(Some(arguments.positive("tolerance")?.into_iter().try_fold(data, Dataset::tolerance)?))
}

fn required_dataset(arguments: &Value) -> Outcome<Dataset> {
    dataset(arguments)?.ok_or_else(|| Failure::input("`data` has no column"))
}

/// R counts from 1.
fn axis_of(number: f64) -> Axis {
    if number == 2.0 { Axis::Y } else { Axis::X }
}

fn axis(arguments: &Value) -> Outcome<Axis> {
    Ok(arguments.positive("axis")?.map_or(Axis::X, axis_of))
}

/// What R shows of a fit.
fn description(fit: &Estimate) -> Value {
    let (names, report) = (fit.names(), fit.report());
    let those = |holds: fn(&Estimate, Axis) -> bool| {
        Value::Texts(
            AXES.into_iter()
                .zip(&names)
                .filter(|entry| holds(fit, entry.0))
                .map(|entry| entry.1.to_string())
                .collect(),
        )
    };
    let corner =
        |matrix: [[f64; 2]; 2]| Value::matrix(matrix[..names.len()].iter().map(|row| &row[..names.len()]));
    Value::list([
        ("json", fit.to_json().into()),
        ("smooth", fit.is_smoothed().into()),
        ("model", fit.model().to_string().into()),
        ("variables", those(|_, _| true)),
        ("log", those(Estimate::is_logged)),
        ("flip", those(Estimate::is_flipped)),
        ("observations", (report.observations as f64).into()),
        ("mean_log_likelihood", report.mean_log_likelihood.into()),
        ("converged", report.converged().into()),
        ("verdict", in_arguments(&fit.verdict()).into()),
        ("mean", Value::Numbers(fit.mean())),
        ("covariance", Value::matrix(fit.covariance())),
        ("sample_covariance", report.sample_covariance.map(corner).into()),
        ("proportions", Value::Numbers(fit.proportions())),
        ("component_means", Value::matrix(fit.components().iter().map(Estimate::mean))),
        ("history", Value::Numbers(fit.history().into())),
        ("knots", fit.knots().map(Value::matrix).into()),
        ("doubt", fit.doubt().into()),
    ])
}

pub fn fit(arguments: &Value, options: &Options) -> Outcome {
    let (data, model) = (required_dataset(arguments)?, arguments.text("model")?.unwrap_or_default().parse()?);
    let fit = match (arguments.whole("components")?, arguments.text("start")?) {
        (Some(_), Some(_)) => return Err(Failure::input("a mixture finds its own start; drop `start`")),
        (Some(count), None) => {
            let mixture = Mixture::of(count as usize).seed(arguments.whole("seed")?.unwrap_or(0));
            let steps = arguments.whole("max.iter")?.map(|steps| steps as usize);
            data.fit_mixture(model, steps.into_iter().fold(mixture, Mixture::most_steps), options)
        }
        (None, Some(start)) => data.fit_from(&*parsed(start, false)?, model, options),
        (None, None) => data.fit(model, options),
    };
    Ok(description(&fit?))
}

pub fn test(arguments: &Value, options: &Options) -> Outcome {
    let (data, seed) = (required_dataset(arguments)?, arguments.whole("seed")?.unwrap_or(0));
    let test = match arguments.whole("replicates")? {
        Some(replicates) => data.observations()?.test(replicates as usize, seed, options)?,
        None => data.test_log_concavity(seed, options)?,
    };
    Ok(Value::Numbers(vec![test.statistic, test.p_value, test.replicates as f64]))
}

pub fn read(arguments: &Value, _: &Options) -> Outcome {
    Ok(description(&Estimate::load(arguments.text("path")?.unwrap_or_default())?))
}

pub fn write(arguments: &Value, _: &Options) -> Outcome {
    estimate(arguments)?.save(arguments.text("path")?.unwrap_or_default())?;
    Ok(Value::Null)
}

pub fn describe(arguments: &Value, _: &Options) -> Outcome {
    Ok(description(&*estimate(arguments)?))
}

/// R asks for many points in blocks, between which it sees Ctrl-C.
pub fn ask(arguments: &Value, _: &Options) -> Outcome {
    let (fit, axis, columns) = (estimate(arguments)?, axis(arguments)?, columns(arguments, "points"));
    let rows = 0..columns.iter().map(|column| column.len()).min().unwrap_or(0);
    let points = rows.map(|row| columns.iter().map(|column| column[row]).collect::<Vec<f64>>());
    let levels = arguments.numbers("probs")?.unwrap_or_default();
    Ok(match arguments.text("question")?.unwrap_or_default() {
        "density" => points.map(|point| fit.pdf(&point)).collect(),
        "log" => points.map(|point| fit.log_pdf(&point)).collect(),
        "cdf" => points.map(|point| fit.cdf(&point)).collect(),
        "class" => {
            points.map(|point| fit.classify(&point).map_or(f64::NAN, |number| number as f64 + 1.0)).collect()
        }
        "posterior" => Value::matrix(points.map(|point| fit.memberships(&point))),
        "components" => {
            let components = fit.components();
            Value::matrix(
                points.map(|point| components.iter().map(|part| part.log_pdf(&point)).collect::<Vec<f64>>()),
            )
        }
        "conditional" => points
            .map(|point| point.try_into().map_or(f64::NAN, |pair| fit.conditional_pdf(axis, pair)))
            .collect(),
        "marginal" => points.map(|point| fit.marginal(axis, point[0])).collect(),
        "marginal_cdf" => points.map(|point| fit.marginal_cdf(axis, point[0])).collect(),
        "quantile" => {
            levels.iter().map(|&level| fit.marginal_quantile(axis, level)).collect::<Result<_, _>>()?
        }
        "conditional_quantile" => Value::Matrix(
            points
                .map(|point| fit.conditional_quantiles(axis, point[0], levels))
                .collect::<Result<_, _>>()?,
        ),
        "kernel" => {
            let (own, smoothed) = (fit.covariance(), fit.smoothed()?.covariance());
            let row = |(own, smoothed): (&Vec<f64>, &Vec<f64>)| {
                smoothed.iter().zip(own).map(|(a, b)| a - b).collect::<Vec<_>>()
            };
            Value::matrix(own.iter().zip(&smoothed).map(row))
        }
        "draws" => draws(&fit, arguments)?,
        "region" => region(&fit, arguments)?,
        _ => Value::from_json(&fit.layers_json(&plot(arguments)?)?),
    })
}

/// Row by row.
fn draws(fit: &Estimate, arguments: &Value) -> Outcome {
    let (count, mut values) = (arguments.whole("n")?.unwrap_or(1), Vec::new());
    if count > MOST_DRAWS || values.try_reserve_exact(count as usize * fit.names().len()).is_err() {
        return Err(Failure {
            class: "limit",
            message: format!("{count} draws do not fit in memory; ask for fewer"),
        });
    }
    values.extend(fit.samples(arguments.whole("seed")?.unwrap_or(0)).take(count as usize).flatten());
    Ok(Value::Numbers(values))
}

fn region(fit: &Estimate, arguments: &Value) -> Outcome {
    let region = fit.region(arguments.positive("mass")?.unwrap_or(f64::NAN))?;
    let shape = match fit.names().len() {
        1 => ("intervals", Value::matrix(region.intervals)),
        _ => ("polygons", Value::unnamed(region.polygons.into_iter().map(Value::matrix))),
    };
    Ok(Value::list([("mass", region.mass.into()), ("threshold", region.threshold.into()), shape]))
}

fn plot(arguments: &Value) -> Outcome<Plot> {
    let mut plot =
        Plot::default().quantiles(axis(arguments)?, arguments.numbers("quantiles")?.unwrap_or_default());
    plot = arguments.numbers("masses")?.into_iter().fold(plot, Plot::masses);
    plot = arguments.numbers("levels")?.into_iter().fold(plot, Plot::levels);
    plot = arguments.flag("cells")?.into_iter().fold(plot, Plot::cells);
    plot = dataset(arguments)?.iter().fold(plot, Plot::dataset);
    for (axis, name) in AXES.into_iter().zip(["xlim", "ylim"]) {
        match arguments.numbers(name)? {
            Some(&[low, high]) => plot = plot.limits(axis, low, high),
            Some(_) => return Err(Failure::input(format!("`{name}` must be two numbers"))),
            None => {}
        }
    }
    Ok(plot)
}
