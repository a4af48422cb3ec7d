//! Finding the separator, the header and the first row of data from the top of a file.

use super::column::{Column, Wanted, stands_for_nothing};
use super::fault::{Fault, TableError};
use super::number::{Mark, evident_mark, is_number};
use super::split::{Rows, Separator, rejoin_dates};
use super::{Format, date};

/// How many rows, blank ones aside, the layout is judged by. The header must be among them.
const SAMPLE: usize = 200;

/// In order of preference: a file with semicolons may well hold commas too, but not the reverse.
const SEPARATORS: [Separator; 8] = [
    Separator::Character(b'\t'),
    Separator::Character(b';'),
    Separator::Character(b'|'),
    Separator::COMMA,
    Separator::Spaces,
    Separator::Gaps,
    Separator::Words,
    Separator::None,
];

#[derive(Debug)]
pub(super) struct Layout {
    pub(super) separator: Separator,
    /// Empty if the file has no header.
    pub(super) header: Vec<String>,
    /// The lines above the data that are not blank and not the header.
    pub(super) titles: Vec<usize>,
    /// The data starts on this line or after it.
    pub(super) first_line: usize,
    pub(super) width: usize,
    /// Where each wanted column stands.
    pub(super) indices: Vec<usize>,
    /// The decimal mark that the first rows show, in any column.
    pub(super) mark: Option<Mark>,
    /// Whether every comma in the first rows stands within a number or a date.
    explains_commas: bool,
    /// The share of the first rows that have the right width and data in the wanted columns.
    fit: f64,
}

struct Row<'a> {
    line: usize,
    next_line: usize,
    cells: Vec<&'a str>,
}

impl Row<'_> {
    fn has_data_at(&self, index: usize) -> bool {
        self.cells.get(index).is_some_and(|cell| is_data(cell))
    }

    fn has_data(&self) -> bool {
        self.cells.iter().any(|cell| is_data(cell))
    }
}

pub(super) fn is_data(cell: &str) -> bool {
    is_number(cell) || date::parse(cell).is_some()
}

/// Whether each of a row's cells is sure to stand in its own column.
pub(super) fn is_aligned(cells: &[&str], width: usize, separator: Separator) -> bool {
    // Between spaces an empty cell leaves no trace of which one it was.
    let may_be_shifted = cells.len() < width && width > 2 && separator.is_blank();
    !may_be_shifted && cells.iter().skip(width).all(|cell| cell.is_empty())
}

pub(super) fn detect(text: &str, wanted: &[Wanted], format: &Format) -> Result<Layout, TableError> {
    let stated = format.separator.or_else(|| declared_separator(text));
    let separators = stated.as_ref().map_or(&SEPARATORS[..], std::slice::from_ref);
    let mut layouts = Vec::new();
    for &separator in separators {
        layouts.extend(Sample::new(text, separator).layout(wanted)?);
    }
    // A separator that never occurs reads any file as one column, as `Separator::None` does.
    layouts.retain(|it| it.width > 1 || it.separator == Separator::None || stated.is_some());
    // Ties go to the preferred separator, since the sort is stable.
    layouts.sort_by(|a, b| b.fit.total_cmp(&a.fit));
    let mut best = layouts.into_iter();
    let Some(first) = best.next() else {
        return Err(explain_absence(text, wanted, separators).into());
    };
    // Rows such as `1,5` with no header to count their cells.
    if first.separator == Separator::COMMA
        && first.header.is_empty()
        && let Some(rival) = best.find(|rival| rival.fit == first.fit && rival.fit > 0.0)
        && rival.explains_commas
    {
        return match format.decimal {
            Some(Mark::Comma) => Ok(rival),
            Some(Mark::Point) => Ok(first),
            None => Err(Fault::AmbiguousComma.at(first.first_line)),
        };
    }
    Ok(first)
}

/// The separator of a first line such as `sep=;`, which spreadsheets write and obey.
fn declared_separator(text: &str) -> Option<Separator> {
    match text.lines().next()?.trim_matches('"').as_bytes() {
        &[b's', b'e', b'p', b'=', mark] if mark != b' ' => Some(Separator::Character(mark)),
        _ => None,
    }
}

fn is_by_name(wanted: &[Wanted]) -> bool {
    wanted.iter().any(|it| matches!(it.column, Column::Name(_)))
}

/// Names a wanted column that the likeliest header lacks.
fn explain_absence(text: &str, wanted: &[Wanted], separators: &[Separator]) -> Fault {
    let sample = |&separator: &Separator| {
        let mut sample = Sample::new(text, separator);
        if !is_by_name(wanted) {
            sample.rejoin_dates();
        }
        sample
    };
    let samples: Vec<_> = separators.iter().map(sample).collect();
    let found = |row: &Row| {
        let is_found = |it: &&Wanted| matches!(it.column.find(&row.cells), Ok(Some(_)));
        wanted.iter().filter(is_found).count()
    };
    let tops = samples.iter().filter_map(|sample| {
        let last = sample.rows.iter().rfind(|row| row.has_data())?;
        let width = last.cells.len();
        let as_wide = sample.rows.iter().filter(|row| row.cells.len() == width);
        let top = as_wide.rev().max_by_key(|row| (found(row), !row.has_data()))?;
        Some((top, width))
    });
    let Some((top, width)) = tops.rev().max_by_key(|(top, width)| (*width > 1, found(top))) else {
        return Fault::NoRows;
    };
    let header = if top.has_data() { &[][..] } else { &top.cells };
    let lacks = |it: &&Wanted| !matches!(it.column.find(&top.cells), Ok(Some(_)));
    match wanted.iter().find(lacks) {
        Some(lacking) => lacking.column.missing_from(header, width),
        None => Fault::NoRows,
    }
}

/// The first rows of a file under one separator.
struct Sample<'a> {
    text: &'a str,
    separator: Separator,
    rows: Vec<Row<'a>>,
}

impl<'a> Sample<'a> {
    fn new(text: &'a str, separator: Separator) -> Self {
        let (mut cursor, mut rows) = (Rows::new(text, separator), Vec::new());
        while rows.len() < SAMPLE && !cursor.rest().is_empty() {
            let (line, rest, mut cells) = (cursor.line(), cursor.rest(), Vec::new());
            // Bad quotes may belong to a title or to another separator. In data they are met again.
            if cursor.read(&mut cells).is_err() {
                cells = rest.lines().take(1).collect();
                cursor.skip_line();
            }
            if cells.iter().any(|cell| !cell.is_empty()) {
                let next_line = cursor.line();
                rows.push(Row { line, next_line, cells });
            }
        }
        Self { text, separator, rows }
    }

    fn layout(mut self, wanted: &[Wanted]) -> Result<Option<Layout>, TableError> {
        let found = match self.separator {
            _ if is_by_name(wanted) => self.named_header(wanted)?,
            Separator::Words => None,
            _ => self.numbered_start(wanted),
        };
        Ok(found.map(|start| self.measure(start)))
    }

    fn names(&self, row: usize) -> Vec<&'a str> {
        let mut names = self.rows[row].cells.clone();
        // Plotting programs write the header as a comment.
        if self.separator.is_blank() && names[0] == "#" {
            names.remove(0);
        } else if let Some(name) = names[0].strip_prefix("# ") {
            names[0] = name;
        }
        names
    }

    /// The last row before the data that holds every wanted name, since a title may hold them too.
    fn named_header(&self, wanted: &[Wanted]) -> Result<Option<Start>, TableError> {
        let mut start: Option<Start> = None;
        for (index, row) in self.rows.iter().enumerate() {
            let names = self.names(index);
            let found = wanted.iter().map(|it| it.column.find(&names));
            let found: Result<Option<Vec<_>>, _> = found.collect();
            if let Some(indices) = found.map_err(|fault| fault.at(row.line))? {
                let width = names.len();
                start = Some(Start { header: Some(index), data: index + 1, width, indices });
            } else if start.as_ref().is_some_and(|it| row.has_data_at(it.indices[0])) {
                break;
            }
        }
        let Some(start) = start else { return Ok(None) };
        let above = &self.rows[..start.data - 1];
        let is_data_row = |row: &&Row| {
            row.cells.len() == start.width
                && row.has_data_at(0)
                && start.indices.iter().all(|&index| row.has_data_at(index))
        };
        match above.iter().find(is_data_row) {
            Some(row) => Err(Fault::DataAboveHeader.at(row.line)),
            None => Ok(Some(start)),
        }
    }

    /// Where no header gives the width, a date between spaces is one cell.
    fn rejoin_dates(&mut self) {
        if matches!(self.separator, Separator::Spaces | Separator::Words) {
            for row in &mut self.rows {
                rejoin_dates(self.text, &mut row.cells, None);
            }
        }
    }

    /// The table is as wide as the first row that has every wanted column, and data in the first.
    fn numbered_start(&mut self, wanted: &[Wanted]) -> Option<Start> {
        self.rejoin_dates();
        let (first, indices) = self.rows.iter().enumerate().find_map(|(index, row)| {
            let found = wanted.iter().map(|it| it.column.find(&row.cells).ok()?);
            let indices: Vec<_> = found.collect::<Option<_>>()?;
            row.has_data_at(indices[0]).then_some((index, indices))
        })?;
        let width = self.rows[first].cells.len();
        let is_header = |&row: &usize| {
            let names = self.names(row);
            let is_padded_title = width > 1 && names.iter().skip(1).all(|name| name.is_empty());
            names.len() == width && !is_padded_title && !self.rows[row].has_data()
        };
        // Rows with data between a header and that row are damaged, and must not pass for a title.
        let header = (0..first).rfind(|&row| !self.rows[row].has_data()).filter(is_header);
        let may_be_data = |row: &Row| {
            let is_label = row.cells[0].starts_with(char::is_alphabetic);
            row.has_data_at(indices[0]) || (row.cells.len() == width && !is_label && row.has_data())
        };
        let data = header.map(|row| row + 1).or_else(|| self.rows.iter().position(may_be_data))?;
        Some(Start { header, data, width, indices })
    }

    fn measure(mut self, start: Start) -> Layout {
        let header = start.header.map_or(Vec::new(), |row| self.names(row));
        let width = start.width;
        let (above, data) = self.rows.split_at_mut(start.data);
        if self.separator == Separator::Spaces {
            for row in &mut *data {
                rejoin_dates(self.text, &mut row.cells, Some(width));
            }
        }
        let fits = |row: &&Row| {
            let readable = |&index: &usize| {
                let cell = row.cells.get(index).copied().unwrap_or("");
                is_data(cell) || stands_for_nothing(cell)
            };
            is_aligned(&row.cells, width, self.separator)
                && row.has_data_at(start.indices[0])
                && start.indices.iter().all(readable)
        };
        let fit = data.iter().filter(fits).count() as f64 / data.len().max(1) as f64;
        let cells = data.iter().flat_map(|row| &row.cells);
        let explains_commas = cells.clone().all(|cell| !cell.contains(',') || is_data(cell));
        let mut marks = cells.filter_map(|cell| evident_mark(cell));
        let mark = marks.next().filter(|&first| marks.all(|mark| mark == first));
        let titles = &above[..start.header.unwrap_or(start.data)];
        Layout {
            separator: self.separator,
            header: header.into_iter().map(str::to_owned).collect(),
            titles: titles.iter().map(|row| row.line).collect(),
            first_line: above.last().map_or(1, |row| row.next_line),
            width,
            indices: start.indices,
            mark,
            explains_commas,
            fit,
        }
    }
}

/// Positions among a sample's rows, and of the wanted columns.
struct Start {
    header: Option<usize>,
    data: usize,
    width: usize,
    indices: Vec<usize>,
}
