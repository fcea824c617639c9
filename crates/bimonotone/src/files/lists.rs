//! Tables in nested lists: rows, records, columns, and the points of TOPCOM and polymake.

use std::borrow::Cow;

use hashbrown::{HashMap, HashSet};

use super::{
    brackets::{Node, Parser, Value},
    numbers::{is_missing, is_number},
    packed::choose,
    settings::{Homogeneous, Settings},
    table::{Position, Syntax, Table},
};
use crate::runtime::{Result, Setting, message, quoted};

type Entry<'a> = (Cow<'a, str>, Node<'a>);

pub(super) fn table(text: &str, least_columns: usize, settings: &Settings) -> Result<Table> {
    let blocks = Parser::new(text, Position { line: 1, column: 1 }).blocks()?;
    let is_row = |node: &Node| {
        node.children().iter().any(|child| child.atom().is_some()) && node.get("points").is_none()
    };
    // Oscar wraps polymake's objects in its own.
    let wrapped = [Some(&blocks[0]), blocks[0].get("data")];
    if let Some(saved) = wrapped.into_iter().flatten().find(|node| is_polymake(node))
        && least_columns > 1
        && blocks.len() == 1
    {
        return from_polymake(saved, settings);
    }
    settings.require_no_sheet()?;
    if blocks.len() > 1 && is_row(&blocks[0]) {
        return from_rows(None, blocks.iter().collect());
    }
    if blocks.len() > 1 {
        return from_topcom(text, &blocks, settings);
    }
    let mut whole = &blocks[0];
    let names = whole.get("columns");
    while whole.entries().is_some() {
        let key = if least_columns == 1 { "heights" } else { "points" };
        let lists: Vec<&Node> = whole.children().into_iter().filter(|child| child.atom().is_none()).collect();
        let lone = lists.first().copied().filter(|_| lists.len() == 1);
        let Some(inner) = whole.get(key).or(whole.get("data")).or(lone) else { break };
        whole = inner;
    }
    let children = whole.children();
    let is_point = |child: &&Node| ["x", "y"].iter().all(|key| child.get(key).is_some());
    match whole.entries() {
        _ if least_columns > 1 && is_row(whole) && children.iter().all(|child| child.atom().is_some()) => {
            Err(whole.error("expected a list of points, such as [[0,0],[4,0],[3,2]]"))
        }
        Some(columns) if children.iter().any(|child| child.atom().is_none() && !is_point(child)) => {
            from_columns(columns, settings)
        }
        _ => from_rows(names, children),
    }
}

/// TOPCOM's second block lists permutations of the points, and later ones are in braces.
fn from_topcom(text: &str, blocks: &[Node], settings: &Settings) -> Result<Table> {
    let (points, second) = (blocks[0].children(), &blocks[1]);
    let symmetries =
        second.list().is_some_and(|rows| rows.iter().all(|row| row.children().len() >= points.len()));
    let line = text.lines().nth(second.at.line as usize - 1);
    let in_braces = line.and_then(|line| line.chars().nth(second.at.column as usize - 1)) == Some('{');
    if points.first().is_none_or(|row| row.children().len() < 3) || !symmetries && !in_braces {
        return Err(second.error("more follows the list of points; keep one list"));
    }
    if blocks[1..].iter().any(|block| !block.children().is_empty()) {
        let text = "TOPCOM's symmetries and seeds are ignored: counts are of subdivisions, not of orbits";
        settings.options.note(text);
    }
    from_rows(None, points)
}

/// Other programs save under the same keys, but name their own namespace.
fn is_polymake(saved: &Node) -> bool {
    match saved.get("_ns") {
        Some(namespaces) => namespaces.get("polymake").is_some() && namespaces.children().len() == 1,
        None => saved.get("_type").is_some_and(|kind| kind.atom().is_some()),
    }
}

/// A saved object or matrix. A sparse matrix has an object for each row, and then one with the number of columns.
fn from_polymake(saved: &Node, settings: &Settings) -> Result<Table> {
    let keys = ["POINTS", "VERTICES", "data"].into_iter();
    let (names, lists): (Vec<String>, Vec<&Node>) =
        keys.filter_map(|key| Some((key.to_owned(), saved.get(key)?))).unzip();
    let chosen = settings.sheet.as_ref().map_or(Ok(0), |wanted| choose(&names, wanted, "list"))?;
    let matrix = lists
        .get(chosen)
        .ok_or_else(|| saved.error("this polymake object has neither POINTS nor VERTICES"))?;
    if settings.sheet.is_none() && names.starts_with(&["POINTS".into(), "VERTICES".into()]) {
        settings.options.note(message!(
            "the POINTS are read, but the cells of a polytope index its VERTICES; give ",
            Setting::SHEET.word("VERTICES"),
            " for those"
        ));
    }
    let mut rows = matrix.get("data").unwrap_or(matrix).children();
    let width = rows.last().and_then(|last| last.get("cols")?.atom()?.parse::<usize>().ok());
    rows.truncate(rows.len() - usize::from(width.is_some()));
    let mut table = Table::new(Syntax::List { named: false });
    table.homogeneous = Some(Homogeneous::First);
    for row in rows {
        match (&row.value, width) {
            (Value::List(fields), _) if !fields.is_empty() => {
                fields.iter().try_for_each(|field| push(&mut table, field))?;
            }
            (Value::Object(_), Some(width @ 1..)) => (0..width).try_for_each(|column| {
                table.push(row.get(&column.to_string()).map_or(Some("0"), Node::atom).unwrap_or(""), row.at)
            })?,
            _ => return Err(row.error("expected a row of polymake's, such as [1,4,0]")),
        }
        table.end_row();
    }
    Ok(table)
}

fn push(table: &mut Table, node: &Node) -> Result<()> {
    match node.atom().unwrap_or("a nested list") {
        // Julia's fractions.
        text if text.contains("//") => table.push(&text.replacen("//", "/", 1), node.at),
        text => table.push(text, node.at),
    }
}

fn require_distinct_keys(entries: &[Entry]) -> Result<()> {
    let mut seen = HashSet::new();
    match entries.iter().find(|(key, _)| !seen.insert(key)) {
        Some((key, node)) => Err(node.error(format!("the key {} is repeated; keep one", quoted(key)))),
        None => Ok(()),
    }
}

const NOT_ALIKE: &str = "this entry is empty, or not of the same kind as the first";

/// Rows are lists, single values, or objects.
fn from_rows<'a>(mut names: Option<&'a Node<'a>>, mut rows: Vec<&'a Node<'a>>) -> Result<Table> {
    if rows.first().is_some_and(|row| row.entries().is_some()) {
        return from_records(&rows);
    }
    let is_name = |node: &Node| node.atom().is_some_and(|text| !is_number(text) && !is_missing(text));
    let first = rows.first().and_then(|row| row.list());
    if names.is_none() && first.is_some_and(|row| !row.is_empty() && row.iter().all(is_name)) {
        names = Some(rows.remove(0));
    }
    let names = names.map(Node::children).unwrap_or_default();
    let mut table = Table::new(Syntax::List { named: !names.is_empty() });
    names.iter().try_for_each(|name| push(&mut table, name))?;
    table.end_row();
    for row in rows {
        match &row.value {
            Value::List(fields) if !fields.is_empty() => {
                fields.iter().try_for_each(|field| push(&mut table, field))?;
            }
            Value::Atom(_) => push(&mut table, row)?,
            _ => return Err(row.error(NOT_ALIKE)),
        }
        table.end_row();
    }
    Ok(table)
}

/// An object for each row. A key that only some have is missing in the others.
fn from_records(rows: &[&Node]) -> Result<Table> {
    let mut table = Table::new(Syntax::List { named: true });
    let (mut keys, mut seen) = (Vec::new(), HashSet::new());
    for row in rows {
        let entries = row.entries().ok_or_else(|| row.error(NOT_ALIKE))?;
        require_distinct_keys(entries)?;
        for (key, node) in entries.iter().filter(|(key, _)| seen.insert(key)) {
            table.push(key, node.at)?;
            keys.push(key);
        }
    }
    table.end_row();
    for row in rows {
        for key in &keys {
            match row.get(key) {
                Some(value) => push(&mut table, value)?,
                None => table.push("", row.at)?,
            }
        }
        table.end_row();
    }
    Ok(table)
}

/// `{"x": [...], "y": [...]}`, or pandas' form with an object for each column, whose keys name the rows.
fn from_columns(entries: &[Entry], settings: &Settings) -> Result<Table> {
    require_distinct_keys(entries)?;
    let mut columns: Vec<&Entry> = entries.iter().filter(|entry| entry.1.atom().is_none()).collect();
    let named = |name: &str| columns.iter().copied().find(|column| column.0.eq_ignore_ascii_case(name));
    let wanted: Option<Vec<&Entry>> = settings.wanted().map(named).collect();
    let is_even = columns.iter().all(|column| column.1.children().len() == columns[0].1.children().len());
    if let Some(wanted) = wanted.filter(|_| settings.columns.is_some() && !is_even) {
        columns.retain(|column| wanted.iter().any(|other| other.0 == column.0));
    }
    let first = &columns[0].1;
    let mut table = Table::new(Syntax::List { named: true });
    let mut fields: Vec<Vec<&Node>> = Vec::new();
    for (name, node) in columns {
        table.push(name, node.at)?;
        let unlike = |how: &str| {
            node.error(message!(
                "the column ",
                quoted(name),
                " {how} the first; name the two columns with ",
                Setting::COLUMNS
            ))
        };
        if node.children().len() != first.children().len() {
            return Err(unlike("is not as long as"));
        }
        fields.push(match (first.entries(), node.entries()) {
            (None, None) => node.children(),
            (Some(order), Some(entries)) => {
                require_distinct_keys(entries)?;
                let by_key: HashMap<_, _> = entries.iter().map(|(key, field)| (key, field)).collect();
                let paired: Option<_> = order.iter().map(|(key, _)| by_key.get(key).copied()).collect();
                paired.ok_or_else(|| unlike("has other keys than"))?
            }
            _ => return Err(unlike("is not of the same kind as")),
        });
    }
    table.end_row();
    for row in 0..fields[0].len() {
        fields.iter().try_for_each(|column| push(&mut table, column[row]))?;
        table.end_row();
    }
    Ok(table)
}
