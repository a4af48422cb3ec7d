//! Tables whose cells are parted by a character or by spaces.

use super::column::{Column, Wanted};
use super::fault::{Fault, TableError};
use super::layout::{self, Layout, is_aligned, is_data};
use super::number::Mark;
use super::split::{Rows, Separator, rejoin_dates};
use super::{Columns, Format, Reading};
use crate::input::wording::{count, list};

/// Lines of one kind that were not read as they stand, for a note to the user.
#[derive(Default)]
struct Oddities {
    first: usize,
    total: usize,
}

impl Oddities {
    fn add(&mut self, line: usize) {
        if self.total == 0 {
            self.first = line;
        }
        self.total += 1;
    }

    fn note(&self, what: &str) -> Option<String> {
        let (lines, first) = (count(self.total, "line"), self.first);
        (self.total > 0).then(|| format!("{lines} {what}, from line {first}"))
    }
}

pub(super) fn read(text: &str, wanted: &[Wanted], format: &Format) -> Result<Columns, TableError> {
    let layout = layout::detect(text, wanted, format)?;
    let mut rows = Rows::new(text, layout.separator);
    while rows.line() < layout.first_line {
        rows.skip_line();
    }
    let [mut titles, mut asides, mut short, mut long] = <[Oddities; 4]>::default();
    layout.titles.iter().for_each(|&line| titles.add(line));

    let (mut reading, mut cells) = (Reading::new(wanted, format), Vec::new());
    while !rows.rest().is_empty() {
        let line = rows.line();
        if is_aside(rows.rest()) {
            asides.add(line);
            rows.skip_line();
            continue;
        }
        rows.read(&mut cells)?;
        if rows.line() > line + 1 {
            long.add(line);
        }
        if cells.iter().all(|cell| cell.is_empty()) {
            continue;
        }
        if repeats_header(&cells, &layout.header) {
            asides.add(line);
            continue;
        }
        if layout.separator == Separator::Spaces {
            rejoin_dates(text, &mut cells, Some(layout.width));
        }
        if is_short(&cells, &layout).map_err(|fault| fault.at(line))? {
            short.add(line);
        }
        let cell = |&index: &usize| cells.get(index).copied().unwrap_or("");
        reading.push(line, layout.indices.iter().map(cell))?;
    }

    // Where commas part the cells, a point in a number is a decimal point.
    let by_custom = (layout.separator == Separator::COMMA).then_some(Mark::Point);
    let mut columns = reading.finish(layout.mark, by_custom)?;
    columns.width = layout.width;
    // Only a wanted name among words proves that a row is the header, and not data.
    let by_number = wanted.iter().all(|it| matches!(it.column, Column::Number(_)));
    if !layout.header.is_empty() && (by_number || layout.header.iter().all(|name| is_data(name))) {
        columns
            .notes
            .push(format!("took the row of {} as the header", list(&layout.header, "and")));
    }
    columns.notes.extend(titles.note("skipped as a title"));
    columns.notes.extend(asides.note("skipped as a comment, a rule or a repeated header"));
    columns.notes.extend(short.note("with too few cells, the last taken as empty"));
    columns.notes.extend(long.note("with a quoted cell that takes in the next lines"));
    columns.header = layout.header;
    Ok(columns)
}

/// Whether `rest` opens with a comment, a code fence, or a rule such as `----+----`.
fn is_aside(rest: &str) -> bool {
    let after_rule = rest.trim_start_matches(['-', '+', '|', ':', ',', ' ', '\t']);
    let rule = &rest[..rest.len() - after_rule.len()];
    // A bare `#` could begin a cell such as `#N/A`, which must be refused and not skipped.
    ["# ", "#\n", "```"].iter().any(|mark| rest.starts_with(mark))
        || (rule.contains("---") && matches!(after_rule.chars().next(), None | Some('\n')))
}

/// Joined files repeat their header, each with its own byte-order mark.
fn repeats_header(cells: &[&str], header: &[String]) -> bool {
    let cells = cells.iter().map(|cell| cell.trim_start_matches('\u{feff}'));
    cells.eq(header.iter().map(String::as_str))
}

/// Whether the row lacks cells at its end. Any other misfit would shift its columns.
fn is_short(cells: &[&str], layout: &Layout) -> Result<bool, Fault> {
    let (found, expected) = (cells.len(), layout.width);
    if !is_aligned(cells, expected, layout.separator) {
        return Err(Fault::Width { found, expected });
    }
    let unnamed = |index| layout.header.get(index).is_some_and(String::is_empty);
    Ok(!(found..expected).all(unnamed))
}
