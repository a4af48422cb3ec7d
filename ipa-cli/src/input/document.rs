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
    /// The size limit of the files that this one names.
    pub(crate) data_megabytes: Cell<u64>,
}

impl Document {
    pub(crate) fn open(path: &Path) -> Result<Self> {
        let bytes = text::read(path, MOST_MEGABYTES);
        Self::parse(
            path,
            bytes.map_err(|error| Error::input(path.display(), error))?,
        )
    }

    pub(crate) fn parse(path: &Path, bytes: Vec<u8>) -> Result<Self> {
        let text =
            text::decode(bytes, None).map_err(|error| Error::input(path.display(), error))?;
        let table = DeTable::parse(&text.content).map_err(|error| {
            let mut place = Place::whole(path.display());
            let offset = error.span().map(|span| span.start);
            place.line = offset.map(|offset| line(&text.content, offset));
            let hint = place
                .line
                .as_ref()
                .map_or("", |line| syntax_hint(&line.text));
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
        Place {
            key: shorten(key, 200),
            ..node.place()
        }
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
    Line {
        number,
        text: shorten(&content.trim().replace('\t', " "), 120),
    }
}

/// Explains the faults that are hard to see, which come from pasting.
fn syntax_hint(line: &str) -> &'static str {
    if line.contains('\u{a0}') {
        "; the line has a no-break space, which must be a plain one"
    } else if line.contains(['“', '”', '‘', '’']) {
        "; the line has curly quotes, which must be straight ones"
    } else if line.starts_with("```") {
        "; remove the code fence"
    } else if line.contains('\\') {
        "; write a path with `/`, or in single quotes"
    } else {
        ""
    }
}
