//! A parsed TOML file.

use std::cell::{Cell, RefCell};
use std::path::{Path, PathBuf};

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::node::{Node, Value};
use super::text::{self, line_at};
use super::wording::shorten;
use crate::error::{Error, Line, Place, Result};

const MOST_MEGABYTES: u64 = 100;
const DEFAULT_DATA_MEGABYTES: u64 = 4000;

#[derive(Debug)]
pub(crate) struct Document {
    pub(super) path: PathBuf,
    pub(super) text: String,
    root: Value,
    notes: RefCell<Vec<String>>,
    row_sources: RefCell<Vec<RowSource>>,
    /// The size limit of the files that this one names.
    pub(crate) data_megabytes: Cell<u64>,
}

/// The file behind lists that the core knows by keys such as `system.inflow.levels`.
#[derive(Debug)]
struct RowSource {
    keys: Vec<String>,
    file: String,
    lines: Vec<usize>,
}

impl Document {
    pub(crate) fn open(path: &Path) -> Result<Self> {
        let bytes = text::read(path, MOST_MEGABYTES);
        Self::parse(path, bytes.map_err(|error| Error::input(path.display(), error))?)
    }

    pub(crate) fn parse(path: &Path, bytes: Vec<u8>) -> Result<Self> {
        let text =
            text::decode(bytes, None).map_err(|error| Error::input(path.display(), error))?;
        let table = DeTable::parse(&text.content).map_err(|error| {
            let mut place = Place::whole(path.display());
            let offset = error.span().map(|span| span.start);
            place.line = offset.map(|offset| line(&text.content, offset));
            let hint = place.line.as_ref().map_or("", |line| syntax_hint(&line.text));
            place.error(format!("{}{hint}", error.message()))
        })?;
        let root = Value::from(Spanned::new(0..0, DeValue::Table(table.into_inner())));
        let note = text.inferred.map(|encoding| {
            let (path, encoding) = (path.display(), encoding.name());
            format!("{path} is not in UTF-8, and was read as {encoding}")
        });
        Ok(Self {
            path: path.to_owned(),
            text: text.content,
            root,
            notes: RefCell::new(note.into_iter().collect()),
            row_sources: RefCell::default(),
            data_megabytes: Cell::new(DEFAULT_DATA_MEGABYTES),
        })
    }

    pub(crate) fn root(&self) -> Node<'_> {
        Node::root(self, &self.root)
    }

    /// The place of a key such as `system.inflow.levels[1]`, or of as much of it as the file has.
    pub(crate) fn place_of(&self, key: &str) -> Place {
        let mut node = self.root();
        while let Some(child) = node.child_towards(key) {
            node = child;
        }
        Place { key: shorten(key, 200), ..node.place() }
    }

    pub(crate) fn remember_rows(&self, keys: Vec<String>, file: String, lines: Vec<usize>) {
        self.row_sources.borrow_mut().push(RowSource { keys, file, lines });
    }

    /// The file and line behind a key such as `system.inflow.levels[7]`, if a data file gave it.
    pub(crate) fn row_of(&self, key: &str) -> Option<String> {
        let (list, index) = key.strip_suffix(']')?.rsplit_once('[')?;
        let sources = self.row_sources.borrow();
        let source = sources.iter().find(|it| it.keys.iter().any(|key| key == list))?;
        let line = source.lines.get(index.parse::<usize>().ok()?)?;
        Some(format!("{}, line {line}", source.file))
    }

    /// Records something that was skipped or assumed while reading.
    pub(crate) fn note(&self, note: String) {
        let mut notes = self.notes.borrow_mut();
        if !notes.contains(&note) {
            notes.push(note);
        }
    }

    pub(crate) fn take_notes(&self) -> Vec<String> {
        self.notes.take()
    }
}

pub(super) fn line(text: &str, offset: usize) -> Line {
    let number = line_at(text, offset);
    let content = text.lines().nth(number - 1).unwrap_or("");
    Line { number, text: shorten(&content.trim().replace('\t', " "), 120) }
}

/// Explains the faults that are hard to see, which come from pasting.
fn syntax_hint(line: &str) -> &'static str {
    if line.contains('\u{a0}') {
        "; the line has a no-break space, which must be a plain one"
    } else if line.contains(['“', '”', '‘', '’']) {
        "; the line has curly quotes, which must be straight ones"
    } else if line.starts_with("```") {
        "; remove the code fence"
    } else if has_decimal_comma(line) {
        "; write numbers with a decimal point, and without commas"
    } else if line.contains('\\') {
        "; write a path with `/`, or in single quotes"
    } else {
        ""
    }
}

/// Whether the line is like `service = 1,25`.
fn has_decimal_comma(line: &str) -> bool {
    let mut values = line.split('=').skip(1).map(str::trim_start);
    values.any(|value| {
        let fraction = value.split_once(',').filter(|(whole, _)| whole.parse::<i64>().is_ok());
        fraction.is_some_and(|(_, rest)| rest.starts_with(|it: char| it.is_ascii_digit()))
    })
}
