//! Tables for the terminal, with numbers aligned on their decimal points.

use std::fmt;

use unicode_width::UnicodeWidthStr;

use super::digits;
use crate::input::wording::printable;

#[derive(Clone, Debug)]
pub(crate) enum Cell {
    Text(String),
    /// A number and, if it is uncertain, the half-width of its interval.
    Number(f64, Option<f64>),
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl From<f64> for Cell {
    fn from(value: f64) -> Self {
        Self::Number(value, None)
    }
}

impl Cell {
    /// The value's digits before its point, the rest of them, and the margin.
    fn parts(&self) -> Option<[String; 3]> {
        let (mut value, margin) = match *self {
            Self::Text(_) => return None,
            Self::Number(value, None) => (digits::plain(value), String::new()),
            Self::Number(value, Some(margin)) => {
                let (value, margin) = digits::with_margin(value, margin);
                (value, format!(" ± {margin}"))
            }
        };
        let fraction = value.split_off(value.find(['.', 'e']).unwrap_or(value.len()));
        Some([value, fraction, margin])
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Grid {
    headings: Vec<String>,
    rows: Vec<Vec<Cell>>,
}

impl Grid {
    /// A longer table is cut short, since JSON serves better there.
    pub(crate) const MOST_ROWS: usize = 120;

    pub(crate) fn new(headings: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { headings: headings.into_iter().map(Into::into).collect(), rows: Vec::new() }
    }

    pub(crate) fn row(&mut self, cells: impl IntoIterator<Item = Cell>) {
        self.rows.push(cells.into_iter().collect());
    }

    /// A column's heading and cells, all of one width.
    fn column(&self, index: usize) -> Vec<String> {
        let cells = || self.rows.iter().take(Self::MOST_ROWS).map(|row| row.get(index));
        let numbers: Vec<_> = cells().map(|cell| cell?.parts()).collect();
        let widest = |part: usize| numbers.iter().flatten().map(|it| it[part].len()).max();
        let (before, after) = (widest(0).unwrap_or(0), widest(1).unwrap_or(0));
        let texts = cells().zip(&numbers).map(|pair| match pair {
            (_, Some([whole, fraction, margin])) => {
                format!("{whole:>before$}{fraction:after$}{margin}")
            }
            (Some(Cell::Text(text)), _) => printable(text),
            _ => String::new(),
        });
        let mut texts: Vec<_> =
            [printable(&self.headings[index])].into_iter().chain(texts).collect();
        let width = texts.iter().map(|text| text.width()).max().unwrap_or(0);
        for text in &mut texts {
            *text += &" ".repeat(width - text.width());
        }
        texts
    }
}

impl fmt::Display for Grid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let columns: Vec<_> = (0..self.headings.len()).map(|it| self.column(it)).collect();
        for row in 0..=self.rows.len().min(Self::MOST_ROWS) {
            let cells: Vec<_> = columns.iter().map(|column| column[row].as_str()).collect();
            writeln!(f, "{}", cells.join("   ").trim_end())?;
        }
        match self.rows.len().saturating_sub(Self::MOST_ROWS) {
            0 => Ok(()),
            more => writeln!(f, "and {more} more, which --json gives"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn points_and_margins_line_up_beside_wide_letters() {
        let mut grid = Grid::new(["metric", "mean"]);
        grid.row(["損失".into(), Cell::Number(-0.1362, Some(0.0041))]);
        grid.row(["workload".into(), Cell::Number(141.3, Some(2.0))]);
        let expected = "metric     mean\n損失        -0.1362 ± 0.0041\nworkload   141.3    ± 2.0\n";
        assert_eq!(grid.to_string(), expected);
    }
}
