//! Cutting text into rows and cells.
//!
//! The `csv` crate is not used: it lets an unclosed quote swallow the rest of a file without an
//! error, and cannot split at runs of spaces.

use super::fault::{Fault, TableError};
use crate::input::text::line_ends;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Separator {
    /// One ASCII character.
    Character(u8),
    /// Any run of spaces and tabs.
    Spaces,
    /// Two spaces or more, as in aligned tables whose cells hold single spaces.
    Gaps,
    /// The whole line is one cell.
    None,
}

impl Separator {
    pub(crate) const COMMA: Self = Self::Character(b',');

    pub(super) fn is_blank(self) -> bool {
        matches!(self, Self::Spaces | Self::Gaps)
    }

    /// Where the unquoted cell that opens `rest` ends.
    fn cell_end(self, rest: &[u8]) -> usize {
        let end = match self {
            Self::Character(mark) => rest.iter().position(|&b| b == mark || b == b'\n'),
            Self::Spaces => rest.iter().position(|b| matches!(b, b' ' | b'\t' | b'\n')),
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

/// Joins a date with the clock time and zone that spaces parted from it, while the row has more
/// than `width` cells. All `cells` are slices of `text`.
pub(super) fn rejoin_dates<'a>(text: &'a str, cells: &mut Vec<&'a str>, width: usize) {
    let offset = |cell: &str| cell.as_ptr().addr() - text.as_ptr().addr();
    let (mut kept, mut surplus) = (0, cells.len().saturating_sub(width));
    for index in 0..cells.len() {
        let cell = cells[index];
        if surplus > 0 && kept > 0 && continues_date(cells[kept - 1], cell) {
            cells[kept - 1] = &text[offset(cells[kept - 1])..offset(cell) + cell.len()];
            surplus -= 1;
        } else {
            cells[kept] = cell;
            kept += 1;
        }
    }
    cells.truncate(kept);
}

fn continues_date(before: &str, cell: &str) -> bool {
    const LONGEST_DATE: usize = 48;
    let starts_with_digit = |text: &str| text.starts_with(|c: char| c.is_ascii_digit());
    if before.len() > LONGEST_DATE || !starts_with_digit(before.trim_start_matches('[')) {
        return false;
    }
    if before.contains(':') {
        let zone = cell.trim_end_matches(']');
        let is_offset = zone.starts_with(['+', '-']) && matches!(zone.len(), 5 | 6);
        (is_offset && !zone.contains(['.', ',']))
            || ["AM", "PM", "UTC", "GMT", "Z"].iter().any(|word| zone.eq_ignore_ascii_case(word))
    } else {
        before.matches(['-', '/', '.']).count() == 2
            && starts_with_digit(cell)
            && cell.contains(':')
    }
}
