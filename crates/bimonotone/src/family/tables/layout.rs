//! Rows of text as an aligned table, CSV, Markdown or LaTeX. The first row is the header.

/// Aligns the first `left` columns to the left, and the others to the right. Each line ends with a line break.
#[doc(hidden)]
pub fn aligned(rows: &[Vec<String>], left: usize) -> String {
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..rows[0].len()).map(width).collect();
    let pad = |(column, text): (usize, &String)| {
        // Counts can be wider than the widths that `format!` takes.
        let space = " ".repeat(widths[column] - text.chars().count());
        if column < left { format!("{text}{space}") } else { format!("{space}{text}") }
    };
    lines(rows, |row| row.iter().enumerate().map(pad).collect::<Vec<_>>().join("  ").trim_end().into())
}

/// The fields must hold no comma or quote.
pub(super) fn csv(rows: &[Vec<String>]) -> String {
    lines(rows, |row| row.join(","))
}

pub(super) fn markdown(rows: &[Vec<String>]) -> String {
    let [head, body] =
        [&rows[..1], &rows[1..]].map(|rows| lines(rows, |row| format!("| {} |", row.join(" | "))));
    format!("{head}|{}\n{body}", "--:|".repeat(rows[0].len()))
}

pub(super) fn latex(rows: &[Vec<String>]) -> String {
    let (columns, body) =
        ("r".repeat(rows[0].len() - 1), lines(&rows[1..], |row| format!("{} \\\\", row.join(" & "))));
    format!(
        "\\begin{{tabular}}{{r|{columns}}}\n{} \\\\ \\hline\n{body}\\end{{tabular}}\n",
        rows[0].join(" & ")
    )
}

fn lines(rows: &[Vec<String>], line: impl Fn(&[String]) -> String) -> String {
    rows.iter().map(|row| line(row) + "\n").collect()
}
