//! The values of a document. Each knows its key and line, so that every error can give both.

use std::fmt::Display;
use std::ops::Range;
use std::path::{Path, PathBuf};

use toml::Spanned;
use toml::de::DeValue;

use super::document::{Document, line};
use super::wording::{quote, shorten, suggest};
use crate::error::{Error, Place, Result};

#[derive(Debug)]
pub(super) struct Value {
    span: Range<usize>,
    data: Data,
}

#[derive(Debug)]
enum Data {
    Text(String),
    Integer(i128),
    Float(f64),
    Boolean(bool),
    List(Vec<Value>),
    Table(Vec<(String, Value)>),
    /// A date, or an integer out of all range.
    Other,
}

impl From<Spanned<DeValue<'_>>> for Value {
    /// The parser limits nesting, which bounds this recursion.
    fn from(value: Spanned<DeValue>) -> Self {
        let span = value.span();
        let data = match value.into_inner() {
            DeValue::String(text) => Data::Text(text.into_owned()),
            DeValue::Integer(it) => {
                i128::from_str_radix(it.as_str(), it.radix()).map_or(Data::Other, Data::Integer)
            }
            DeValue::Float(it) => it.as_str().parse().map_or(Data::Other, Data::Float),
            DeValue::Boolean(it) => Data::Boolean(it),
            DeValue::Datetime(_) => Data::Other,
            DeValue::Array(items) => Data::List(items.into_iter().map(Self::from).collect()),
            DeValue::Table(entries) => {
                let entries = entries.into_iter();
                Data::Table(entries.map(|(key, it)| (key.into_inner().into(), it.into())).collect())
            }
        };
        Self { span, data }
    }
}

/// A value of a [`Document`].
#[derive(Clone, Debug)]
pub(crate) struct Node<'a> {
    document: &'a Document,
    key: String,
    value: &'a Value,
}

impl<'a> Node<'a> {
    pub(super) fn root(document: &'a Document, value: &'a Value) -> Self {
        let key = String::new();
        Self { document, key, value }
    }

    pub(crate) fn document(&self) -> &'a Document {
        self.document
    }

    pub(crate) fn key(&self) -> &str {
        &self.key
    }

    /// Bad input at this value.
    pub(crate) fn error(&self, cause: impl Display) -> Error {
        self.place().error(cause)
    }

    /// The error of this value not being `what`, such as "a list".
    pub(crate) fn expected(&self, what: &str) -> Error {
        let found = match &self.value.data {
            Data::Text(text) => format!("the text {}", quote(text)),
            Data::List(_) => "a list".to_owned(),
            Data::Table(_) => "a table".to_owned(),
            _ => quote(self.document.text.get(self.value.span.clone()).unwrap_or("")),
        };
        self.error(format!("expected {what}, found {found}"))
    }

    pub(crate) fn place(&self) -> Place {
        let Document { path, text, .. } = self.document;
        Place {
            source: path.display().to_string(),
            line: (!self.key.is_empty()).then(|| line(text, self.value.span.start)),
            key: shorten(&self.key, 200),
        }
    }

    pub(crate) fn is_list(&self) -> bool {
        matches!(self.value.data, Data::List(_))
    }

    pub(crate) fn is_table(&self) -> bool {
        matches!(self.value.data, Data::Table(_))
    }

    /// For a value that need not be text. An error costs a search of the file for its line, so one
    /// that is made and dropped for each item of a list would take quadratic time.
    pub(crate) fn as_text(&self) -> Option<&'a str> {
        match &self.value.data {
            Data::Text(text) => Some(text),
            _ => None,
        }
    }

    pub(crate) fn text(&self) -> Result<&'a str> {
        self.as_text().ok_or_else(|| self.expected("text in quotes"))
    }

    pub(crate) fn boolean(&self) -> Result<bool> {
        match self.value.data {
            Data::Boolean(value) => Ok(value),
            _ => Err(self.expected("`true` or `false`")),
        }
    }

    /// A fixed number. It may be infinite, but not NaN.
    pub(crate) fn float(&self) -> Result<f64> {
        match self.value.data {
            Data::Float(value) if !value.is_nan() => Ok(value),
            Data::Integer(value) => Ok(value as f64),
            _ => Err(self.expected("a number")),
        }
    }

    /// A whole number from zero up, which may be written as `1e6`.
    pub(crate) fn whole<T: TryFrom<i128>>(&self) -> Result<T> {
        let value = match self.value.data {
            Data::Integer(value) if value >= 0 => value,
            Data::Float(value) if value >= 0.0 && value.fract() == 0.0 => value as i128,
            _ => return Err(self.expected("a whole number from 0 up")),
        };
        T::try_from(value).map_err(|_| self.error("is too large"))
    }

    /// The value that goes with this text among `choices`.
    pub(crate) fn choice<T: Clone>(&self, choices: &[(&str, T)]) -> Result<T> {
        let given = self.text()?;
        let chosen = choices.iter().find(|(name, _)| *name == given);
        chosen.map(|(_, value)| value.clone()).ok_or_else(|| {
            let names: Vec<_> = choices.iter().map(|(name, _)| name).collect();
            self.error(format!("{} is unknown; {}", quote(given), suggest(given, &names)))
        })
    }

    /// A path, relative to the document.
    pub(crate) fn path(&self) -> Result<PathBuf> {
        let folder = self.document.path.parent().unwrap_or(Path::new(""));
        let path = folder.join(self.text()?);
        // A scenario written on Windows should work elsewhere too.
        let portable = folder.join(self.text()?.replace('\\', "/"));
        Ok(if !path.exists() && portable.exists() { portable } else { path })
    }

    /// Reads each item of a list.
    pub(crate) fn list<T>(&self, mut read: impl FnMut(&Self) -> Result<T>) -> Result<Vec<T>> {
        let Data::List(items) = &self.value.data else {
            return Err(self.expected("a list"));
        };
        let items = items.iter().enumerate();
        items.map(|(index, value)| read(&self.item(index, value))).collect()
    }

    /// The entries of a table whose keys the user chooses, in the file's order.
    pub(crate) fn entries(&self) -> Result<Vec<(&'a str, Self)>> {
        let Data::Table(entries) = &self.value.data else {
            return Err(self.expected("a table"));
        };
        let entries = entries.iter();
        Ok(entries.map(|(name, value)| (name.as_str(), self.entry(name, value))).collect())
    }

    /// A table that has no keys but `keys`.
    pub(crate) fn table(&self, keys: &[&str]) -> Result<Table<'a>> {
        match self.entries()?.iter().find(|(name, _)| !keys.contains(name)) {
            Some((name, node)) => Err(node.error(format!("unknown key; {}", suggest(name, keys)))),
            None => Ok(Table(self.clone())),
        }
    }

    /// An entry of a table whose other keys are yet to be checked, such as its `kind`.
    pub(crate) fn peek(&self, name: &str) -> Option<Self> {
        let Data::Table(entries) = &self.value.data else {
            return None;
        };
        let (_, value) = entries.iter().find(|(key, _)| key == name)?;
        Some(self.entry(name, value))
    }

    fn entry(&self, name: &str, value: &'a Value) -> Self {
        let dot = if self.key.is_empty() { "" } else { "." };
        let key = format!("{}{dot}{name}", self.key);
        Self { key, value, ..*self }
    }

    fn item(&self, index: usize, value: &'a Value) -> Self {
        let key = format!("{}[{index}]", self.key);
        Self { key, value, ..*self }
    }

    pub(super) fn child_towards(&self, key: &str) -> Option<Self> {
        let rest = key.strip_prefix(&self.key)?;
        if let Data::List(items) = &self.value.data {
            let index = rest.strip_prefix('[')?.split_once(']')?.0.parse().ok()?;
            return Some(self.item(index, items.get(index)?));
        }
        let leads_there = |child: &Self| {
            let rest = key.strip_prefix(&child.key);
            rest.is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '[']))
        };
        let children = self.entries().ok()?.into_iter().map(|(_, child)| child);
        children.filter(leads_there).max_by_key(|child| child.key.len())
    }
}

/// A table whose keys are all known.
#[derive(Clone, Debug)]
pub(crate) struct Table<'a>(Node<'a>);

impl<'a> Table<'a> {
    pub(crate) fn node(&self) -> &Node<'a> {
        &self.0
    }

    pub(crate) fn optional(&self, key: &str) -> Option<Node<'a>> {
        self.0.peek(key)
    }

    pub(crate) fn required(&self, key: &str) -> Result<Node<'a>> {
        let missing = || self.0.error(format!("the key `{key}` is missing"));
        self.optional(key).ok_or_else(missing)
    }

    /// Reads `key` if it is there.
    pub(crate) fn read<T>(
        &self,
        key: &str,
        read: impl FnOnce(&Node<'a>) -> Result<T>,
    ) -> Result<Option<T>> {
        self.optional(key).as_ref().map(read).transpose()
    }

    /// Refuses any of `others` beside `key`.
    pub(crate) fn exclude(&self, key: &str, others: &[&str]) -> Result<()> {
        let other = others.iter().find_map(|other| self.optional(other));
        match other.filter(|_| self.optional(key).is_some()) {
            Some(other) => Err(other.error(format!("cannot be given together with `{key}`"))),
            None => Ok(()),
        }
    }
}
