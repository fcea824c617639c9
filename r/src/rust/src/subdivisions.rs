//! Counts, samples and pictures of subdivisions. Points count from 1 in R, and from 0 in the library.

use bimonotone::{Configuration, Entry, Family, Flags, Number, Options, Reader, Sheet, Subdivision};

use crate::values::{Failure, Outcome, Value};

/// `points` is one string, which the program would take, or two columns of numbers or of their exact texts.
fn configuration(arguments: &Value, options: &Options) -> Outcome<Configuration> {
    let column = |entry: &(String, Value)| -> Outcome<Vec<Number>> {
        let numbers = entry.1.as_numbers().unwrap_or_default().iter().map(|&value| value.try_into());
        let texts = entry.1.as_texts().unwrap_or_default().iter().map(|text| text.parse());
        Ok(numbers.chain(texts).collect::<Result<_, _>>()?)
    };
    let reader = Reader::default().with_options(options.clone());
    let configuration = match arguments.get("points").map_or(&[][..], Value::entries) {
        [xs, ys] => {
            let rows = column(xs)?
                .into_iter()
                .zip(column(ys)?)
                .map(|(x, y)| vec![Entry::Number(x), Entry::Number(y)]);
            reader.configuration_of(reader.entries(&[], rows)?)?
        }
        _ => reader.configuration(arguments.text("points")?.unwrap_or_default())?,
    };
    Ok(if arguments.is_on("lattice")? { configuration.lattice()? } else { configuration })
}

fn family(arguments: &Value, options: &Options) -> Outcome<Family> {
    let flags = Flags::default()
        .all(arguments.is_on("all")?)
        .face_to_face(arguments.is_on("face_to_face")?)
        .triangulations(arguments.is_on("triangulations")?)
        .full(arguments.is_on("full")?)
        .regular(arguments.is_on("regular")?);
    Ok(Family::new(&configuration(arguments, options)?, flags).with_options(options.clone()))
}

pub fn count(arguments: &Value, options: &Options) -> Outcome {
    Ok(family(arguments, options)?.count()?.to_string().into())
}

pub fn sample(arguments: &Value, options: &Options) -> Outcome {
    let family = family(arguments, options)?;
    let members = family
        .samples(arguments.whole("seed")?.unwrap_or(0))?
        .take(arguments.whole("n")?.unwrap_or(1) as usize);
    let cells = |member: Subdivision| {
        Value::unnamed(member.cells().map(|cell| cell.iter().map(|&corner| corner as f64 + 1.0).collect()))
    };
    let members: Vec<Value> = members.map(|member| member.map(cells)).collect::<Result<_, _>>()?;
    let points = || family.configuration().points();
    let texts = |axis: usize| Value::Texts(points().map(|point| point[axis].to_string()).collect());
    Ok(Value::list([
        ("points", Value::matrix(points().map(|point| point.map(|value| value.to_f64())))),
        ("exact", Value::unnamed([0, 1].map(texts))),
        ("members", Value::unnamed(members)),
    ]))
}

pub fn draw(arguments: &Value, options: &Options) -> Outcome {
    let configuration = configuration(arguments, options)?;
    let mut sheet = Sheet::new(&configuration).per_row(arguments.whole("per_row")?.unwrap_or(0) as usize);
    for (_, member) in arguments.get("members").map_or(&[][..], Value::entries) {
        let corner = |&number: &f64| (number as usize).wrapping_sub(1);
        let cells = member
            .entries()
            .iter()
            .map(|cell| cell.1.as_numbers().unwrap_or_default().iter().map(corner).collect::<Vec<_>>());
        let member = Subdivision::new(&configuration, cells);
        sheet.add(
            member.map_err(|_| Failure::input("`x` has cells that are no subdivision of its points"))?,
        )?;
    }
    Ok(Value::from_json(&sheet.picture().shapes_json()))
}
