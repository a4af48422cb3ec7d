//! The files that a scenario names: their bytes, or columns out of them.

use std::fmt::Display;

use encoding_rs::Encoding;
use jiff::tz::TimeZone;

use crate::error::{Error, Result};
use crate::input::node::{Node, Table};
use crate::input::table::{
    self, Column, Columns, Content, DateOrder, Fault, Format, Mark, Origin, Separator, TableError,
    Wanted,
};
use crate::input::text::{self, TextError};
use crate::input::wording::{list, printable};

/// The keys that go with every table file.
const FILE_KEYS: [&str; 6] = ["file", "separator", "decimal", "date_order", "zone", "encoding"];

impl Node<'_> {
    /// The content of the file that this value names.
    pub(crate) fn file_bytes(&self) -> Result<Vec<u8>> {
        let limit = self.document().data_megabytes.get();
        text::read(&self.path()?, limit).map_err(|error| match error {
            TextError::TooLarge(_) => self.file_error(format!(" {error}; raise `max_megabytes`")),
            _ => self.file_error(format!(" {error}")),
        })
    }

    /// Bad input in the file that this value names. `rest` follows the file's path.
    pub(crate) fn file_error(&self, rest: impl Display) -> Error {
        self.error(format!("{}{rest}", self.shown_path()))
    }

    fn shown_path(&self) -> String {
        printable(&self.path().unwrap_or_default().to_string_lossy())
    }

    fn column(&self) -> Result<Column> {
        match (self.as_text(), self.whole()) {
            (Some(name), _) => Ok(Column::Name(name.to_owned())),
            (_, Ok(number @ 1..)) => Ok(Column::Number(number)),
            _ => Err(self.expected("a column's name, or its number from 1")),
        }
    }

    /// The column that this value names, or the two that hold a date and its time of day.
    fn wanted(&self, content: Content) -> Result<Vec<Wanted>> {
        if !(self.is_list() && matches!(content, Content::Times(_))) {
            return Ok(vec![Wanted { column: self.column()?, content }]);
        }
        let Ok([days, times]) = <[_; 2]>::try_from(self.list(Node::column)?) else {
            return Err(self.error("a list must name two columns: the date and the time of day"));
        };
        let times = Wanted { column: times, content: Content::TimesOfDay };
        Ok(vec![Wanted { column: days, content }, times])
    }
}

/// A scenario's table that names a log or a trace, its columns and perhaps its format.
#[derive(Debug)]
pub(crate) struct DataFile<'a> {
    table: Table<'a>,
    file: Node<'a>,
}

/// Columns, and the line of each row.
#[derive(Debug)]
pub(super) struct Rows<const N: usize> {
    pub(super) values: [Vec<f64>; N],
    pub(super) lines: Vec<usize>,
}

/// A log's times, and each other column that the scenario names.
pub(crate) type Log<const N: usize> = (Vec<f64>, [Option<Vec<f64>>; N]);

impl<'a> DataFile<'a> {
    /// `keys` are those that the table may have besides `file` and the keys of the file's format.
    pub(crate) fn new(node: &Node<'a>, keys: &[&str]) -> Result<Self> {
        let table = node.table(&[keys, &FILE_KEYS].concat())?;
        let file = table.required("file")?;
        Ok(Self { table, file })
    }

    pub(crate) fn table(&self) -> &Table<'a> {
        &self.table
    }

    /// Reads the column named under `time_key`, counted from its earliest row, and those of
    /// `others` whose keys are given. Rows keep the file's order.
    pub(crate) fn log<const N: usize>(
        &self,
        time_key: &str,
        others: [(&str, Content); N],
    ) -> Result<Log<N>> {
        let mut wanted = self.table.required(time_key)?.wanted(Content::Times(Origin::Earliest))?;
        for (key, content) in others {
            wanted.extend(self.table.read(key, |node| node.wanted(content))?.unwrap_or_default());
        }
        let columns = table::read(&self.text()?, &wanted, &self.format()?);
        let mut values = self.accept(columns)?.values.into_iter();
        let times = values.next().unwrap_or_default();
        Ok((times, others.map(|(key, _)| self.table.optional(key).and_then(|_| values.next()))))
    }

    /// Reads columns given as their key, their usual name and their content. Those whose key is
    /// left out are found by their usual name or, if all are, by their place in this list.
    pub(super) fn columns_or_first<const N: usize>(
        &self,
        columns: [(&str, &str, Content); N],
    ) -> Result<Rows<N>> {
        let (text, format) = (self.text()?, self.format()?);
        let read = |default: &dyn Fn(usize, &str) -> Column| {
            let mut wanted = Vec::new();
            for (index, &(key, name, content)) in columns.iter().enumerate() {
                match self.table.optional(key) {
                    Some(node) => wanted.extend(node.wanted(content)?),
                    None => wanted.push(Wanted { column: default(index, name), content }),
                }
            }
            Ok::<_, Error>(table::read(&text, &wanted, &format))
        };
        let is_absent = |it: &Result<Columns, TableError>| {
            matches!(it, Err(TableError { fault: Fault::NoColumn { .. }, .. }))
        };
        let mut result = read(&|_, name| Column::Name(name.to_owned()))?;
        if is_absent(&result) {
            let plural = read(&|_, name| Column::Name(format!("{name}s")))?;
            result = if is_absent(&plural) { result } else { plural };
        }
        let keys = columns.map(|(key, ..)| key);
        if is_absent(&result) && keys.iter().all(|key| self.table.optional(key).is_none()) {
            result = read(&|index, _| Column::Number(index + 1))?;
            if let Ok(found) = &mut result
                && (found.width > N || !found.header.is_empty())
            {
                let keys = list(&keys, "and");
                let is_misplaced = |(place, heading): (usize, &String)| {
                    let usual = columns.iter().position(|it| heading.eq_ignore_ascii_case(it.1));
                    usual.is_some_and(|usual| usual != place)
                };
                if found.header.iter().enumerate().any(is_misplaced) {
                    let header = list(&found.header, "and");
                    let cause = format!(": has the columns {header}; set {keys} to choose");
                    return Err(self.file.file_error(cause));
                }
                found.notes.push(format!("took columns from the left; set {keys} to choose"));
            }
        }
        let Columns { values, lines, .. } = self.accept(result)?;
        let values = values.try_into().expect("there is one for each wanted column");
        Ok(Rows { values, lines })
    }

    pub(super) fn error_at(&self, line: usize, cause: &str) -> Error {
        self.file.file_error(format!(", line {line}: {cause}"))
    }

    /// Lets a later error about an item of these lists name the line that it came from.
    pub(super) fn remember_lines(&self, lists: &[&str], lines: Vec<usize>) {
        let keys = lists.iter().map(|list| format!("{}.{list}", self.table.node().key()));
        self.file.document().remember_rows(keys.collect(), self.file.shown_path(), lines);
    }

    fn accept(&self, columns: Result<Columns, TableError>) -> Result<Columns> {
        let columns = columns.map_err(|error| self.file.file_error(error))?;
        columns.notes.iter().for_each(|note| self.note(note));
        Ok(columns)
    }

    fn note(&self, note: &str) {
        self.file.document().note(format!("{}: {note}", self.file.shown_path()));
    }

    fn text(&self) -> Result<String> {
        let stated = self.table.read("encoding", |node| {
            let encoding = Encoding::for_label_no_replacement(node.text()?.as_bytes());
            encoding.ok_or_else(|| node.expected("an encoding such as \"windows-1252\""))
        })?;
        let text = text::decode(self.file.file_bytes()?, stated);
        let text = text.map_err(|error| self.file.file_error(format!(" {error}")))?;
        if let Some(encoding) = text.inferred {
            self.note(&format!("read as {}; set `encoding` if that is wrong", encoding.name()));
        }
        Ok(text.content)
    }

    fn format(&self) -> Result<Format> {
        let separator = |node: &Node| match node.text()?.as_bytes() {
            b" " => Ok(Separator::Spaces),
            &[mark] if mark == b'\t' || (mark.is_ascii_punctuation() && mark != b'"') => {
                Ok(Separator::Character(mark))
            }
            _ => Err(node.expected(r#"one character, such as ",", ";", "\t" or " ""#)),
        };
        let marks = [(".", Mark::Point), (",", Mark::Comma)];
        let orders = [
            ("day-first", DateOrder::DayFirst),
            ("month-first", DateOrder::MonthFirst),
            ("year-first", DateOrder::YearFirst),
        ];
        let zone = |node: &Node| {
            let zone = TimeZone::get(node.text()?);
            zone.map_err(|_| {
                node.expected("a zone that this system knows, such as \"Europe/Paris\"")
            })
        };
        Ok(Format {
            separator: self.table.read("separator", separator)?,
            decimal: self.table.read("decimal", |node| node.choice(&marks))?,
            date_order: self.table.read("date_order", |node| node.choice(&orders))?,
            zone: self.table.read("zone", zone)?,
        })
    }
}
