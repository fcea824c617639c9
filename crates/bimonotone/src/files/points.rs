//! Chooses the columns that are x and y, and reads them.

use super::{
    body::Body,
    data::Data,
    settings::Homogeneous,
    table::{Kind, Row, Syntax},
    words::is_date,
};
use crate::{
    geometry::{Axis, Embedding, Number, flatten, no_logarithm},
    runtime::{Error, Message, Result, Setting, message, quoted},
};

const TRANSPOSE: &str =
    "each row must be one point, but here the rows seem to be the coordinates; transpose the data";

/// What pandas and R call a column of row numbers.
const INDEX_NAMES: [&str; 3] = ["", "Unnamed: 0", "...1"];

pub(super) fn single_column(body: &Body) -> Result<Vec<Number>> {
    let columns = candidates(body, 1);
    if columns.len() > 1 && body.rows.len() > 1 {
        return Err(Error::input(message!(
            "expected one number a line, but the columns ",
            body.describe(columns),
            " hold numbers; for decimal commas, give ",
            Setting::DECIMAL.word("comma")
        )));
    }
    Ok(body.read(if columns.is_empty() { &[0] } else { &columns })?.0.concat())
}

pub(super) fn read(body: &Body) -> Result<Data> {
    read_variables(body).map_err(|error| {
        let is_open =
            body.settings.allows_one_column && body.settings.columns.is_none() && filled_width(body) > 1;
        match is_open && candidates(body, 1).len() == 1 {
            true => error.and(message!("to fit the one column of numbers, name it in ", Setting::COLUMNS)),
            false => error,
        }
    })
}

/// Without the empty column that a separator at the end of each line makes.
fn filled_width(body: &Body) -> usize {
    let last = body.width.saturating_sub(1);
    let is_empty =
        body.name(last).is_none_or(str::is_empty) && body.rows.iter().all(|row| row.shown(last).is_empty());
    body.width - usize::from(is_empty && last > 0)
}

fn read_variables(body: &Body) -> Result<Data> {
    let extra = body.settings.extra_column.as_deref().map(|name| body.find(name)).transpose()?;
    let mut columns = coordinates(body, extra)?;
    if let Some(likely) =
        body.settings.likely_columns.as_ref().filter(|likely| likely.len() != columns.len().min(2))
    {
        let variables = ["one variable", "two variables"][likely.len() / 2];
        return Err(Error::input(message!("the fit has {variables}; name as many in ", Setting::COLUMNS)));
    }
    let (mut values, dropped) = body.read(&[&columns[..], extra.as_slice()].concat())?;
    let extra = extra.and_then(|_| values.pop());
    let mut embedding = Embedding::default();
    if values.len() > 2 {
        let [x, y] = onto_plane(body, &columns, &mut values)?;
        embedding = Embedding::new(&values, [x, y]);
        columns = vec![columns[x], columns[y]];
        values = [x, y].map(|axis| std::mem::take(&mut values[axis])).into();
    }
    let names: Option<Vec<String>> =
        columns.iter().map(|&column| body.name(column).map(Into::into)).collect();
    let logged = logged(body, &columns, &values, &dropped)?;
    let mut values = values.into_iter();
    let (xs, ys) = (values.next().unwrap_or_default(), values.next());
    let is_single = ys.is_none();
    let points =
        xs.into_iter().zip(ys.into_iter().flatten().chain(std::iter::repeat(0.into()))).map(Into::into);
    let names = names.map(|names| [0, 1].map(|axis| names.get(axis).cloned().unwrap_or_default()));
    Ok(Data { points: points.collect(), extra, names, is_single, logged, dropped, embedding })
}

/// Which variables are to be logged. Their values must be above 0.
fn logged(body: &Body, columns: &[usize], values: &[Vec<Number>], dropped: &[usize]) -> Result<[bool; 2]> {
    let names: Vec<&str> =
        columns.iter().zip(["x", "y"]).map(|(&at, letter)| body.name(at).unwrap_or(letter)).collect();
    let mut logged = [false; 2];
    for variable in &body.settings.logged {
        let axis = Axis::named_among(variable.trim(), &names)? as usize;
        logged[axis] = true;
        let rows = body.rows.iter().enumerate().filter(|row| dropped.binary_search(&row.0).is_err());
        if let Some((value, (_, row))) =
            values[axis].iter().zip(rows).find(|entry| *entry.0 <= Number::from(0))
        {
            return Err(row.locate(columns[axis], no_logarithm(names[axis], value.to_f64())));
        }
    }
    Ok(logged)
}

/// The column of the one variable of a fit: that with its name, or the only one.
fn column_of(body: &Body, name: &str, extra: Option<usize>) -> Result<usize> {
    let mut columns = candidates(body, 1 + usize::from(extra.is_some()));
    columns.retain(|&column| Some(column) != extra);
    match (place_of(&body.header, name), &columns[..]) {
        (Some(column), _) | (None, &[column]) => Ok(column),
        (None, []) => Ok(0),
        _ => Err(Error::input(message!(
            "there is one variable, but the columns ",
            body.describe(columns),
            " could all be meant; pick one with ",
            Setting::COLUMNS
        ))),
    }
}

/// Whether the first column counts the rows, under a name that pandas or R gives such a column.
fn has_row_numbers(body: &Body) -> bool {
    let counts_from =
        |start: usize| body.rows.iter().zip(start..).all(|(row, at)| row.shown(0) == at.to_string());
    body.name(0).is_some_and(|name| INDEX_NAMES.contains(&name)) && (counts_from(0) || counts_from(1))
}

/// The columns that could be meant: those with a number, or with a name and no value at all.
fn candidates(body: &Body, least: usize) -> Vec<usize> {
    let could_be_meant = |&column: &usize| {
        let named = body.name(column).is_some_and(|name| !name.is_empty());
        body.rows.iter().any(|row| row.kind(column) == Kind::Number)
            || named && body.rows.iter().all(|row| row.kind(column) == Kind::Missing)
    };
    let mut columns: Vec<usize> = (0..body.width).filter(could_be_meant).collect();
    if columns.first() == Some(&0) && body.name(0).is_some_and(|name| INDEX_NAMES.contains(&name)) {
        // With a column of text left over, row numbers are not meant to stand in for it.
        if columns.len() > least || body.width > least && has_row_numbers(body) {
            columns.remove(0);
        } else if columns.len() == least && least > 1 {
            body.settings
                .options
                .note("column 1 has no name, as row numbers have none, but it is taken for x");
        }
    }
    columns
}

/// The columns of x and y, or more where the rows may be homogeneous or lie in one plane in space.
fn coordinates(body: &Body, extra: Option<usize>) -> Result<Vec<usize>> {
    let settings = body.settings;
    if let Some(names) = &settings.columns {
        let columns: Vec<usize> = names.iter().map(|name| body.find(name)).collect::<Result<_>>()?;
        return match columns[..] {
            [x, y] if x == y => Err(Error::input(message!(
                Setting::COLUMNS,
                " names one column twice; give two different ones"
            ))),
            _ if settings.homogeneous.is_some() => Err(Error::input(message!(
                Setting::COLUMNS,
                " leaves no weight for ",
                Setting::HOMOGENEOUS,
                "; drop one of them"
            ))),
            _ => Ok(columns),
        };
    }
    let others = usize::from(extra.is_some()) + usize::from(has_row_numbers(body));
    let is_single = settings.allows_one_column && filled_width(body) == 1 + others;
    if settings.has_one_variable() || is_single {
        let name = settings.likely_columns.as_ref().map_or("", |names| &names[0]);
        return Ok(vec![column_of(body, name, extra)?]);
    }
    let known = body.table.coordinates.clone();
    let likely =
        settings.likely_columns.as_ref().filter(|_| known.is_none()).map(|names| [&names[0][..], &names[1]]);
    if let Some(columns) = likely.and_then(|names| both_named(&body.header, names)) {
        return Ok(columns.into());
    }
    let mut columns =
        known.clone().map_or_else(|| candidates(body, 2 + usize::from(extra.is_some())), Vec::from_iter);
    columns.retain(|&column| Some(column) != extra);
    if columns.len() < 2 && body.width == 2 && extra.is_none() {
        columns = vec![0, 1]; // Reading them will point at the first bad field.
    }
    let is_ones = |row: &Row| columns.iter().all(|&column| row.shown(column) == "1");
    match columns[..] {
        [] | [_] => {
            let besides = settings.extra_column.iter().map(|name| format!(" besides {}", quoted(name)));
            let dates = (0..body.width).find(|&column| is_date(body.rows[0].text(column)));
            Err(Error::input(format!(
                "a point needs two coordinates, but there are fewer than two columns of numbers{}",
                String::from_iter(besides.chain(dates.map(|column| format!(": {}", body.dates_in(column)))))
            )))
        }
        [_, _] if settings.homogeneous.is_some() => Err(Error::input(message!(
            Setting::HOMOGENEOUS,
            " needs a third column of numbers, for the weight; drop it"
        ))),
        [x, y] => {
            let name = |names: &[String], column: usize| names.get(column).cloned().unwrap_or_default();
            let mut orders =
                body.lines_of_names().map(|names| are_swapped(&[name(names, x), name(names, y)], likely));
            Ok(if orders.find_map(|order| order) == Some(true) { vec![y, x] } else { columns })
        }
        _ if body.rows.len() == 2 && (columns.len() > 3 || likely.is_none())
            || body.rows.len() == 3 && columns.len() > 3 && body.rows.iter().any(is_ones) =>
        {
            Err(Error::input(TRANSPOSE))
        }
        _ if known.is_some() || body.table.listed() == Some(false) || declared_weight(body).is_some() => {
            Ok(columns)
        }
        // polymake's rows
        [weight, x, y] if body.header.is_empty() && body.rows.iter().all(|row| row.shown(weight) == "1") => {
            Ok(vec![x, y])
        }
        _ => Err(Error::input(message!(
            "the columns ",
            body.describe(columns.iter().copied()),
            " could all be meant, and points in space are not supported; pick two with ",
            Setting::COLUMNS,
            or_homogeneous(columns.len() == 3 && body.header.is_empty())
        ))),
    }
}

fn or_homogeneous(applies: bool) -> Message {
    let hint = message!(
        ", or if one is a weight that divides the others, give ",
        Setting::HOMOGENEOUS.word("first"),
        " or ",
        Setting::HOMOGENEOUS.word("last")
    );
    if applies { hint } else { Message::default() }
}

fn place_of(names: &[String], wanted: &str) -> Option<usize> {
    let exact = names.iter().position(|name| name == wanted);
    exact
        .or_else(|| names.iter().position(|name| name.eq_ignore_ascii_case(wanted)))
        .filter(|_| !wanted.is_empty())
}

/// The places of two names, if each has one.
fn both_named(names: &[String], wanted: [&str; 2]) -> Option<[usize; 2]> {
    Some([place_of(names, wanted[0])?, place_of(names, wanted[1])?]).filter(|[x, y]| x != y)
}

/// Whether two columns hold y and then x, if their names tell: by one of the `likely` names, or as `y` and `x`.
fn are_swapped(names: &[String; 2], likely: Option<[&str; 2]>) -> Option<bool> {
    let is = |at: usize, name: &str| !name.is_empty() && names[at].eq_ignore_ascii_case(name);
    let by_likely = likely.filter(|&likely| likely != ["x", "y"]).and_then(|[x, y]| {
        let (kept, swapped) = (is(0, x) || is(1, y), is(0, y) || is(1, x));
        (kept != swapped).then_some(swapped)
    });
    by_likely.or_else(|| both_named(names, ["x", "y"]).map(|order| order == [1, 0]))
}

/// Which of some named columns hold two variables, by the rule for the columns of a file.
fn pair_among(names: &[String], variables: [&str; 2]) -> Option<[usize; 2]> {
    both_named(names, variables).or_else(|| {
        let swapped = are_swapped(names.try_into().ok()?, Some(variables)) == Some(true);
        Some(if swapped { [1, 0] } else { [0, 1] })
    })
}

#[cfg(feature = "fit")]
impl crate::fit::Density {
    /// Which of some named columns hold the two variables.
    #[doc(hidden)]
    pub fn columns_among(&self, names: &[String]) -> Option<[usize; 2]> {
        pair_among(names, self.names())
    }
}

#[cfg(feature = "fit")]
impl crate::fit::Estimate {
    /// Which of some named columns hold its variables.
    #[doc(hidden)]
    pub fn columns_among(&self, names: &[String]) -> Option<Vec<usize>> {
        match self.names()[..] {
            [x, y] => pair_among(names, [x, y]).map(Into::into),
            ref own => place_of(names, own[0]).or((names.len() == 1).then_some(0)).map(|column| vec![column]),
        }
    }
}

/// Where the user, the format or polymake's title puts the weight of homogeneous rows.
fn declared_weight(body: &Body) -> Option<Homogeneous> {
    let above = body.table.rows().take_while(|row| row.line() < body.rows[0].line());
    let is_polymake =
        above.last().is_some_and(|row| row.len == 1 && ["POINTS", "VERTICES"].contains(&row.text(0)));
    body.settings.homogeneous.or(body.table.homogeneous).or(is_polymake.then_some(Homogeneous::First))
}

/// Which of three or more coordinates are x and y. Homogeneous ones are divided by their weight first.
fn onto_plane(body: &Body, columns: &[usize], values: &mut [Vec<Number>]) -> Result<[usize; 2]> {
    let (note, last) = (|text: String| body.settings.options.note(text), values.len() - 1);
    let mut weight = declared_weight(body).map(|side| if side == Homogeneous::First { 0 } else { last });
    if weight.is_none() && flatten(values).is_none() && body.table.syntax == (Syntax::List { named: false }) {
        // TOPCOM and polymake write a weight of 1 unless they must.
        let is_weight = |&axis: &usize| {
            let ones = values[axis].iter().filter(|&value| *value == Number::from(1)).count();
            2 * ones > values[axis].len() && values[axis].iter().all(|value| *value > Number::from(0))
        };
        if let [axis] = [0, last].into_iter().filter(is_weight).collect::<Vec<_>>()[..] {
            note(format!(
                "the rows are taken as homogeneous: each is divided by its coordinate {}",
                axis + 1
            ));
            weight = Some(axis);
        }
    }
    if let Some(axis) = weight {
        let weights = values[axis].clone();
        if let Some(at) = weights.iter().position(|weight| *weight <= Number::from(0)) {
            let error = Error::input("this weight is not positive, so the row is no point; remove it");
            let kept = body.rows.iter().filter(|row| columns.iter().all(|&at| row.kind(at) == Kind::Number));
            return Err(kept.copied().nth(at).map_or(error.clone(), |row| row.locate(columns[axis], error)));
        }
        if body.settings.homogeneous.is_none()
            && declared_weight(body).is_some()
            && weights.iter().any(|weight| *weight != Number::from(1))
        {
            note("polymake's rows are homogeneous, so each is divided by its first entry".into());
        }
        for (value, weight) in values.iter_mut().flat_map(|values| values.iter_mut().zip(&weights)) {
            value.0 /= &weight.0;
        }
    }
    let [x, y] = flatten(values).ok_or_else(|| {
        let or_else = or_homogeneous(weight.is_none() && body.table.coordinates.is_none());
        Error::input(message!(
            "these are points in space, not in one plane; pick two coordinates with ",
            Setting::COLUMNS,
            or_else
        ))
    })?;
    let is_plain =
        |values: &[Number]| [0, 1].iter().any(|&n| values.iter().all(|value| *value == Number::from(n)));
    if (0..values.len()).any(|axis| axis != x && axis != y && !is_plain(&values[axis])) {
        note(format!(
            "the points lie on a plane in space; coordinates {} and {} are taken as x and y, and slopes and \
             densities depend on that choice",
            x + 1,
            y + 1
        ));
    }
    Ok([x, y])
}
