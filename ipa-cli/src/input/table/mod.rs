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
    /// Empty if the file has none.
    pub(crate) header: Vec<String>,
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
    /// Room to join a date and its time of day, where they have a column each.
    moment: Option<String>,
    lines: Vec<usize>,
}

impl<'a> Reading<'a> {
    fn new(wanted: &'a [Wanted], format: &'a Format) -> Self {
        let has_values = |it: &&Wanted| it.content != Content::TimesOfDay;
        let collectors = wanted.iter().filter(has_values).map(|it| Collector::new(it, format));
        let collectors: Vec<_> = collectors.collect();
        Self {
            moment: (collectors.len() < wanted.len()).then(String::new),
            collectors,
            lines: Vec::new(),
        }
    }

    fn push<'c>(
        &mut self,
        line: usize,
        mut cells: impl Iterator<Item = &'c str>,
    ) -> Result<(), TableError> {
        self.lines.push(line);
        let mut collectors = self.collectors.iter_mut();
        if let Some(moment) = &mut self.moment
            && let (Some(day), Some(time), Some(times)) =
                (cells.next(), cells.next(), collectors.next())
        {
            // A date alone would pass for midnight.
            if day.is_empty() || time.is_empty() {
                return Err(Fault::HalfMoment.at(line));
            }
            moment.clear();
            moment.extend([day, " ", time]);
            times.push(moment, line)?;
        }
        collectors.zip(cells).try_for_each(|(collector, cell)| collector.push(cell, line))
    }

    /// `shown` is the decimal mark that the file's numbers show, and `customary` the one that goes
    /// without saying in its format.
    fn finish(self, shown: Option<Mark>, customary: Option<Mark>) -> Result<Columns, TableError> {
        if self.lines.is_empty() {
            return Err(Fault::NoRows.into());
        }

        let notes = self.collectors.iter().flat_map(|it| it.notes(shown.or(customary)));
        let mut notes = notes.collect();
        let values = self.collectors.into_iter().map(|it| it.finish(shown, &mut notes));
        Ok(Columns {
            values: values.collect::<Result<_, _>>()?,
            lines: self.lines,
            width: 0,
            header: Vec::new(),
            notes,
        })
    }
}
