//! Naming a column, and collecting its cells.

use std::fmt;

use super::Format;
use super::fault::{Fault, TableError};
use super::number::{Mark, Numbers};
use super::times::{Origin, Times};
use crate::input::wording::quote;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Column {
    Name(String),
    /// Counted from 1.
    Number(usize),
}

impl Column {
    /// This column's index in `header`. Case and padding count only to tell two columns apart.
    pub(super) fn find<S: AsRef<str>>(&self, header: &[S]) -> Result<Option<usize>, Fault> {
        let name = match self {
            Self::Name(name) => name.trim(),
            Self::Number(number) => return Ok(number.checked_sub(1).filter(|&i| i < header.len())),
        };
        let tests: [fn(&str, &str) -> bool; 2] = [|a, b| a == b, is_alike];
        for same in tests {
            let mut found = (0..header.len()).filter(|&i| same(header[i].as_ref().trim(), name));
            match (found.next(), found.next()) {
                (Some(index), None) => return Ok(Some(index)),
                (Some(_), Some(_)) => return Err(Fault::RepeatedColumn(name.to_owned())),
                _ => {}
            }
        }
        Ok(None)
    }

    /// The fault of this column not being in `header`.
    pub(super) fn missing_from<S: AsRef<str>>(&self, header: &[S], width: usize) -> Fault {
        match self {
            Self::Name(name) => Fault::NoColumn {
                name: name.clone(),
                header: header.iter().map(|name| name.as_ref().to_owned()).collect(),
            },
            &Self::Number(number) => Fault::TooNarrow { number, width },
        }
    }
}

/// Equal but for case, spaces, and the `#` with which some programs open a header.
fn is_alike(a: &str, b: &str) -> bool {
    let letters = |name| {
        let marks = str::trim_start_matches(name, '#').chars();
        marks.filter(|mark| !mark.is_whitespace()).flat_map(char::to_lowercase)
    };
    letters(a).eq(letters(b))
}

impl fmt::Display for Column {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Name(name) => f.write_str(&quote(name)),
            Self::Number(number) => number.fmt(f),
        }
    }
}

/// What a column's cells must hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Content {
    /// Numbers or dates.
    Times(Origin),
    /// The times of day that go with the dates of the first wanted column. It is wanted second, and
    /// has no values of its own.
    TimesOfDay,
    /// Numbers of either sign.
    Numbers,
    /// Numbers from zero up.
    Amounts,
    /// Amounts, or nothing, which is given as NaN.
    AmountsOrEmpty,
}

/// A column to read.
#[derive(Clone, Debug)]
pub(crate) struct Wanted {
    pub(crate) column: Column,
    pub(crate) content: Content,
}

/// The cells of one wanted column so far.
#[derive(Debug)]
pub(super) struct Collector<'a> {
    wanted: &'a Wanted,
    format: &'a Format,
    numbers: Numbers,
    times: Option<Times>,
    remark: Option<String>,
}

impl<'a> Collector<'a> {
    pub(super) fn new(wanted: &'a Wanted, format: &'a Format) -> Self {
        Self { wanted, format, numbers: Numbers::new(format.decimal), times: None, remark: None }
    }

    pub(super) fn push(&mut self, cell: &str, line: usize) -> Result<(), TableError> {
        self.add(cell, line).map_err(|fault| fault.at(line).in_column(&self.wanted.column))
    }

    fn add(&mut self, cell: &str, line: usize) -> Result<(), Fault> {
        match self.wanted.content {
            Content::AmountsOrEmpty if stands_for_nothing(cell) => self.numbers.push_empty(),
            _ if cell.is_empty() => return Err(Fault::Empty),
            Content::Times(_) => {
                let new = || {
                    self.remark = Times::remark(cell);
                    Times::like(cell, line, self.format)
                };
                self.times.get_or_insert_with(new).push(cell, line)?;
            }
            content => {
                if self.numbers.push(cell, line)? < 0.0 && content != Content::Numbers {
                    return Err(Fault::Negative(cell.to_owned()));
                }
            }
        }
        Ok(())
    }

    /// What is assumed in reading this column.
    pub(super) fn notes(&self, elsewhere: Option<Mark>) -> impl Iterator<Item = String> {
        self.remark.clone().into_iter().chain(self.assumed_mark(elsewhere))
    }

    /// Says how a decimal mark that the column leaves open is going to be read.
    fn assumed_mark(&self, elsewhere: Option<Mark>) -> Option<String> {
        let doubt = self.times.as_ref().map_or(self.numbers.doubt(), Times::doubt)?;
        let mark = elsewhere.unwrap_or(Mark::Point).symbol();
        let is_usual = mark == '.' && doubt.cell.contains('.') && elsewhere.is_some();
        (!is_usual).then(|| {
            format!(
                "read {} on line {} with `{mark}` as the decimal mark; set `decimal` to settle it",
                quote(&doubt.cell),
                doubt.line
            )
        })
    }

    pub(super) fn finish(
        self,
        elsewhere: Option<Mark>,
        notes: &mut Vec<String>,
    ) -> Result<Vec<f64>, TableError> {
        let values = match (self.times, self.wanted.content) {
            (Some(times), Content::Times(origin)) => times.finish(origin, elsewhere, notes),
            _ => self.numbers.finish(elsewhere),
        };
        values.map_err(|error| error.in_column(&self.wanted.column))
    }
}

/// Empty, or what databases, R and web servers write for that.
pub(super) fn stands_for_nothing(cell: &str) -> bool {
    ["", "-", "null", "na", "n/a"].iter().any(|word| cell.eq_ignore_ascii_case(word))
}
