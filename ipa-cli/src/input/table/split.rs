//! Cutting text into rows and cells.
//!
//! The `csv` crate is not used: it lets an unclosed quote swallow the rest of a file without an
//! error, and cannot split at runs of spaces.

use super::date;
use super::fault::{Fault, TableError};
use crate::input::text::line_ends;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Separator {
    /// One ASCII character.
    Character(u8),
    /// Any run of spaces and tabs, except within a date.
    Spaces,
    /// Within a date too, for a header that names its parts.
    Words,
    /// Two spaces or more, as in aligned tables whose cells hold single spaces.
    Gaps,
    /// The whole line is one cell.
    None,
}

impl Separator {
    pub(crate) const COMMA: Self = Self::Character(b',');

    pub(super) fn is_blank(self) -> bool {
        matches!(self, Self::Spaces | Self::Words | Self::Gaps)
    }

    /// Where the unquoted cell that opens `rest` ends.
    fn cell_end(self, rest: &[u8]) -> usize {
        let end = match self {
            Self::Character(mark) => rest.iter().position(|&b| b == mark || b == b'\n'),
            Self::Spaces | Self::Words => {
                rest.iter().position(|b| matches!(b, b' ' | b'\t' | b'\n'))
            }
            Self::Gaps => (0..rest.len())
                .position(|at| matches!(rest[at..], [b'\t' | b'\n', ..] | [b' ', b' ', ..])),
            Self::None => rest.iter().position(|&b| b == b'\n'),
        };
        end.unwrap_or(rest.len())
    }
}

/// A cursor over the rows of a text. Cells are trimmed and stripped of their outer quotes.
#[derive(Clone, Debug)]
pub(super) struct Rows<'a> {
    rest: &'a str,
    separator: Separator,
    line: usize,
}

impl<'a> Rows<'a> {
    pub(super) fn new(text: &'a str, separator: Separator) -> Self {
        Self { rest: text, separator, line: 1 }
    }

    /// The text from the next row on.
    pub(super) fn rest(&self) -> &'a str {
        self.rest
    }

    /// The line on which the next row starts.
    pub(super) fn line(&self) -> usize {
        self.line
    }

    pub(super) fn skip_line(&mut self) {
        self.rest = self.rest.split_once('\n').map_or("", |(_, rest)| rest);
        self.line += 1;
    }

    /// Fills `cells` with the next row. On an error the cursor stays at the start of that row.
    pub(super) fn read(&mut self, cells: &mut Vec<&'a str>) -> Result<(), TableError> {
        cells.clear();
        let (mut rest, mut line) = (self.rest, self.line);
        loop {
            rest = self.skip_padding(rest);
            if self.separator.is_blank() && ends_row(rest) {
                break;
            }
            if let Some(inside) = rest.strip_prefix('"') {
                let bad_quotes = || Fault::Quotes.at(line);
                let end = closing_quote(inside).ok_or_else(bad_quotes)?;
                let after = &inside[end + 1..];
                let (stray, after) = after.split_at(self.separator.cell_end(after.as_bytes()));
                if !stray.trim().is_empty() {
                    return Err(bad_quotes());
                }
                cells.push(inside[..end].trim());
                line += line_ends(&inside.as_bytes()[..end]);
                rest = after;
            } else {
                let (cell, after) = rest.split_at(self.separator.cell_end(rest.as_bytes()));
                cells.push(cell.trim());
                rest = after;
            }
            if ends_row(rest) {
                break;
            }
            rest = &rest[1..];
        }
        self.rest = rest.get(1..).unwrap_or("");
        self.line = line + 1;
        Ok(())
    }

    fn skip_padding(&self, text: &'a str) -> &'a str {
        let tabs_pad = self.separator != Separator::Character(b'\t');
        let padding = |byte: &u8| *byte == b' ' || (tabs_pad && *byte == b'\t');
        &text[text.bytes().take_while(padding).count()..]
    }
}

fn ends_row(rest: &str) -> bool {
    matches!(rest.as_bytes().first(), None | Some(b'\n'))
}

/// The first quote that is not doubled.
fn closing_quote(text: &str) -> Option<usize> {
    let mut from = 0;
    loop {
        let at = from + text[from..].find('"')?;
        if !text[at + 1..].starts_with('"') {
            return Some(at);
        }
        from = at + 2;
    }
}

/// Joins the parts of each date that spaces cut up. All `cells` are slices of `text`, and `width` is
/// how many there should be, if that is known.
pub(super) fn rejoin_dates<'a>(text: &'a str, cells: &mut Vec<&'a str>, width: Option<usize>) {
    const MOST_PARTS: usize = 7;
    let offset = |cell: &str| cell.as_ptr().addr() - text.as_ptr().addr();
    let (mut kept, mut next) = (0, 0);
    while next < cells.len() {
        let run = |last: usize| &text[offset(cells[next])..offset(cells[last]) + cells[last].len()];
        let is_date = |&last: &usize| {
            let is_spare = width.is_some_and(|width| kept + cells.len() - last >= width);
            // A word such as GET, or a number such as -5, is more likely a cell of its own.
            let belongs = match cells[last] {
                "AM" | "PM" | "Z" | "UTC" | "GMT" => true,
                word if date::is_abbreviation(word) || word.ends_with(')') => is_spare,
                part => !part.starts_with(['+', '-']) || part.len() >= "+0100".len(),
            };
            belongs && date::parse(run(last)).is_some()
        };
        let end = cells.len().min(next + MOST_PARTS);
        let last = (next + 1..end).rev().find(is_date).unwrap_or(next);
        cells[kept] = run(last);
        (kept, next) = (kept + 1, last + 1);
    }
    cells.truncate(kept);
}
