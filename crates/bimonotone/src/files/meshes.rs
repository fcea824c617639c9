//! The vertices in the files of Triangle and Qhull, and in OBJ and OFF. Each is known by its first lines.

use super::{
    numbers::is_number,
    settings::Settings,
    table::{Position, Syntax, Table},
};
use crate::runtime::{Error, Result};

/// A line's number, and its words before any `#`.
type Line<'a> = (u32, Vec<&'a str>);

fn lines(text: &str) -> impl Iterator<Item = Line<'_>> {
    let words = text.lines().map(|line| line.split('#').next().unwrap_or("").split_whitespace().collect());
    (1..).zip(words).filter(|line: &Line| !line.1.is_empty())
}

/// The vertices, if the text is in one of the formats.
pub(super) fn table(text: &str, settings: &Settings) -> Option<Result<Table>> {
    let start: Vec<Vec<&str>> = lines(text).take(3).map(|line| line.1).collect();
    let [first, second, third] = &start[..] else { return None };
    let count = |words: &[&str], at: usize| words.get(at)?.parse::<u32>().ok().map(|count| count as usize);
    let starts_with = |words: &[&str], index: usize| count(words, 0) == Some(index);

    // OFF, or one of its kinds with colours or normals. The numbers of vertices, faces and edges come next.
    if first[0].strip_suffix("OFF").is_some_and(|kind| kind.chars().all(|letter| "STCN".contains(letter))) {
        let (size, head) = if first.len() > 1 { (count(first, 1)?, 1) } else { (count(second, 0)?, 2) };
        return Some(Mesh::in_space(3).read_counted(text, head, size, Some(settings)));
    }
    // Qhull: the dimension and perhaps a remark, then the number of points.
    if let (Some(dimension @ 2..=3), Some(size)) = (count(first, 0), count(second, 0))
        && first.get(1).is_none_or(|remark| !is_number(remark))
        && (second.len(), third.len()) == (1, dimension)
    {
        return Some(Mesh { exact: true, ..Mesh::in_space(dimension) }.read_counted(text, 2, size, None));
    }
    // Triangle: the number of points, the dimension, and the numbers of attributes and markers. Rows are numbered.
    // The last fields may be left out. Only the numbers of all rows then tell such a file from a table.
    let field = |at: usize, usual: usize| if at < first.len() { count(first, at) } else { Some(usual) };
    let is_numbered = |base: usize, size: usize| {
        let numbered =
            lines(text).skip(1).zip(base..).take_while(|(line, index)| starts_with(&line.1, *index));
        numbered.take(size + 1).count() == size
    };
    if let [Some(size @ 3..), Some(dimension @ 2..=3), Some(attributes), Some(markers @ 0..=1)] =
        [field(0, 0), field(1, 2), field(2, 0), field(3, 0)]
        && second.len() == 1 + dimension + attributes + markers
        && let Some(base) = (0..=1).find(|&base| starts_with(second, base) && starts_with(third, base + 1))
        && (first.len() == 4 || first.len() < 4 && is_numbered(base, size))
        && !settings.keep_rows
    {
        if base == 1 {
            settings.options.note("the file numbers its points from 1, but indices here start at 0");
        }
        let mut mesh = Mesh { first: 1, exact: true, ..Mesh::in_space(dimension) };
        mesh.names.insert(0, "index".into());
        mesh.names.extend((1..=attributes).map(|at| format!("attribute{at}")));
        mesh.names.extend((0..markers).map(|_| "marker".into()));
        return Some(mesh.read_counted(text, 1, size, Some(settings)));
    }
    // OBJ: every line starts with a keyword, and `v` is that of a vertex.
    let keywords = ["v", "vt", "vn", "vp", "f", "l", "p", "o", "g", "s", "mtllib", "usemtl"];
    let is_vertex = |words: &[&str]| words.len() > 3 && words[1..].iter().all(|word| is_number(word));
    let vertices = || lines(text).filter(|line| line.1[0] == "v");
    let is_obj = lines(text).all(|(_, words)| keywords.contains(&words[0]))
        && vertices().all(|line| is_vertex(&line.1))
        && vertices().nth(2).is_some();
    is_obj.then(|| {
        let mut mesh = Mesh { first: 1, ..Mesh::in_space(3) };
        mesh.names.insert(0, "keyword".into());
        lines(text).find(|line| line.1[0] != "v").inspect(|line| note_rest(line, settings));
        mesh.read(vertices())
    })
}

fn note_rest((line, _): &Line, settings: &Settings) {
    settings.options.note(format!("only the vertices are read; line {line} is the first that holds none"));
}

struct Mesh {
    names: Vec<String>,
    /// The column of x.
    first: usize,
    dimension: usize,
    /// Whether a row has these columns only. Otherwise colours and the like may follow.
    exact: bool,
}

impl Mesh {
    fn in_space(dimension: usize) -> Self {
        let names = ["x", "y", "z"][..dimension].iter().map(|&name| name.into()).collect();
        Self { names, first: 0, dimension, exact: false }
    }

    /// Reads `size` vertices after `head` lines. More may follow only if there are `settings` to note that with.
    fn read_counted(
        &self,
        text: &str,
        head: usize,
        size: usize,
        settings: Option<&Settings>,
    ) -> Result<Table> {
        let mut rest = lines(text).skip(head);
        let table = self.read(rest.by_ref().take(size))?;
        let wrong_size = |found: usize| {
            Error::input(format!("the file announces {size} points, but has {found}; correct that number"))
        };
        // In Triangle's files the next section starts with a short line.
        let is_vertex = |line: &Line| self.exact && line.1.len() == self.names.len();
        match (rest.next(), settings) {
            _ if table.len() <= size => return Err(wrong_size(table.len() - 1)),
            (None, _) => {}
            (Some(line), Some(settings)) if !is_vertex(&line) => note_rest(&line, settings),
            (Some(_), _) => return Err(wrong_size(size + 1 + rest.count())),
        }
        Ok(table)
    }

    fn read<'a>(&self, vertices: impl Iterator<Item = Line<'a>>) -> Result<Table> {
        let mut table = Table::new(Syntax::List { named: true });
        table.coordinates = Some(self.first..self.first + self.dimension);
        self.names.iter().try_for_each(|name| table.push(name, Position { line: 1, column: 1 }))?;
        table.end_row();
        for (line, words) in vertices {
            let kept = if self.exact { words.len() } else { self.names.len() };
            for (word, column) in words.into_iter().take(kept).zip(1..) {
                table.push(word, Position { line, column })?;
            }
            table.end_row();
        }
        Ok(table)
    }
}
