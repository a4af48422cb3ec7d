//! The one reader for logs and traces: columns of numbers out of a table, however it was saved.
//!
//! It takes one pass, in time and memory linear in the size of the text. Every line is read as
//! data, refused, or counted in a note; only blank rows pass unmentioned.

mod column;
mod date;
mod delimited;
mod fault;
mod json;
mod layout;
mod number;
mod split;
#[cfg(test)]
mod tests;
mod times;

use column::Collector;
pub(crate) use column::{Column, Content, Wanted};
pub(crate) use fault::{Fault, TableError};
pub(crate) use number::Mark;
pub(crate) use split::Separator;
pub(crate) use times::{DateOrder, Origin};

/// What the user has said about a file. The rest is detected.
#[derive(Clone, Debug, Default)]
pub(crate) struct Format {
    pub(crate) separator: Option<Separator>,
    pub(crate) decimal: Option<Mark>,
    pub(crate) date_order: Option<DateOrder>,
    /// The zone of dates that give no offset.
    pub(crate) zone: Option<jiff::tz::TimeZone>,
}

#[derive(Debug)]
pub(crate) struct Columns {
    /// For each wanted column, a value for each row, in the file's order.
    pub(crate) values: Vec<Vec<f64>>,
    /// The line of each row.
    pub(crate) lines: Vec<usize>,
    /// How many columns the file has.
    pub(crate) width: usize,
    pub(crate) has_header: bool,
    /// What was skipped or assumed.
    pub(crate) notes: Vec<String>,
}

/// Reads the `wanted` columns, of which the first must have a value in every row.
pub(crate) fn read(text: &str, wanted: &[Wanted], format: &Format) -> Result<Columns, TableError> {
    if json::is_json(text) {
        json::read(text, wanted, format)
    } else {
        delimited::read(text, wanted, format)
    }
}

/// The rows read so far.
struct Reading<'a> {
    collectors: Vec<Collector<'a>>,
    lines: Vec<usize>,
}

impl<'a> Reading<'a> {
    fn new(wanted: &'a [Wanted], format: &'a Format) -> Self {
        Self {
            collectors: wanted.iter().map(|it| Collector::new(it, format)).collect(),
            lines: Vec::new(),
        }
    }

    fn push<'c>(
        &mut self,
        line: usize,
        cells: impl Iterator<Item = &'c str>,
    ) -> Result<(), TableError> {
        self.lines.push(line);
        let mut pairs = self.collectors.iter_mut().zip(cells);
        pairs.try_for_each(|(collector, cell)| collector.push(cell, line))
    }

    /// `shown` is the decimal mark that the file's numbers show, and `customary` the one that goes
    /// without saying in its format.
    fn finish(self, shown: Option<Mark>, customary: Option<Mark>) -> Result<Columns, TableError> {
        if self.lines.is_empty() {
            return Err(Fault::NoRows.into());
        }

        let notes = self.collectors.iter().flat_map(|it| it.notes(shown.or(customary))).collect();
        let values = self.collectors.into_iter().map(|it| it.finish(shown));
        Ok(Columns {
            values: values.collect::<Result<_, _>>()?,
            lines: self.lines,
            width: 0,
            has_header: true,
            notes,
        })
    }
}
