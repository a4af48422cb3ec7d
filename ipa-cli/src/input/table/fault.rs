//! What can be wrong with a table.

use std::fmt;

use crate::input::wording::{count, list, quote, suggest};

#[derive(Debug, thiserror::Error)]
pub(crate) enum Fault {
    #[error("has no rows of data, with numbers or dates in cells of their own")]
    NoRows,
    #[error("has no column {}; {}", quote(.name), missing_column_hint(.name, .header))]
    NoColumn { name: String, header: Vec<String> },
    #[error("has no column {number}, for its rows have {}", count(*.width, "cell"))]
    TooNarrow { number: usize, width: usize },
    #[error("has several columns named {}; choose one by its number", quote(.0))]
    RepeatedColumn(String),
    #[error("looks like data, but stands above the header")]
    DataAboveHeader,
    #[error("a quoted cell is not closed, or has text after its closing quote")]
    Quotes,
    #[error(
        "has {} where the table has {expected}; put a cell that holds the separator in quotes, \
         or set `separator`",
        count(*.found, "cell")
    )]
    Width { found: usize, expected: usize },
    #[error(
        "its commas could separate cells or mark decimals; \
         set `separator = \",\"` or `decimal = \",\"`"
    )]
    AmbiguousComma,
    #[error("is not valid JSON: {0}")]
    Json(String),
    #[error("the cell is empty")]
    Empty,
    #[error("the date or its time of day is empty")]
    HalfMoment,
    #[error("{} is not a finite number", quote(.0))]
    NotNumber(String),
    #[error("{} is negative", quote(.0))]
    Negative(String),
    #[error("{} does not have the column's decimal mark, `{mark}`", quote(.cell))]
    OtherMark { cell: String, mark: char },
    #[error(
        "the comma in {} could mark decimals or thousands; \
         set `decimal = \",\"` or `decimal = \".\"`",
        quote(.0)
    )]
    AmbiguousMark(String),
    #[error("{} is not a date or time like 2024-01-31 13:45:00", quote(.0))]
    NotTime(String),
    #[error(
        "{} can be read as more than one date; \
         set `date_order` to \"day-first\", \"month-first\" or \"year-first\"",
        quote(.0)
    )]
    AmbiguousOrder(String),
    #[error("{} does not have its parts in the order of the rows above or of `date_order`", quote(.0))]
    OtherOrder(String),
    #[error(
        "{} does not give its zone as the rows above do; \
         write offsets such as +01:00, or set `zone` for the rows without an offset",
        quote(.0)
    )]
    OtherZone(String),
    #[error("{} is skipped or repeated when the clocks of `zone` change; write its offset", quote(.0))]
    ClockChange(String),
    #[error("{} names a zone that `zone` is not in at that time; write its offset", quote(.0))]
    ForeignZone(String),
    #[error("{} is hours before an earlier row and may be on another day; write the dates too", quote(.0))]
    OtherDay(String),
}

fn missing_column_hint(name: &str, header: &[String]) -> String {
    if header.is_empty() {
        return "it has no header, so give the column's number, from 1".to_owned();
    }
    match suggest(name, header) {
        hint if hint.ends_with('?') => hint,
        _ => format!("its columns are {}", list(header, "and")),
    }
}

impl Fault {
    pub(crate) fn at(self, line: usize) -> TableError {
        TableError { line: Some(line), ..self.into() }
    }
}

/// A fault and its place. It is displayed after the file's name.
#[derive(Debug)]
pub(crate) struct TableError {
    pub(crate) fault: Fault,
    pub(crate) line: Option<usize>,
    pub(crate) column: Option<String>,
}

impl TableError {
    pub(crate) fn in_column(self, column: impl fmt::Display) -> Self {
        Self { column: Some(column.to_string()), ..self }
    }
}

impl From<Fault> for TableError {
    fn from(fault: Fault) -> Self {
        Self { fault, line: None, column: None }
    }
}

impl fmt::Display for TableError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(line) = self.line {
            write!(f, ", line {line}")?;
        }
        if let Some(column) = &self.column {
            write!(f, ", column {column}")?;
        }
        write!(f, ": {}", self.fault)
    }
}
