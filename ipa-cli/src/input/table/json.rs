//! Tables as JSON records, one a line or all in one array. A record is an object, or a list of cells.

use std::borrow::Cow;
use std::fmt;

use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::column::{Column, Wanted};
use super::fault::{Fault, TableError};
use super::number::Mark;
use super::{Columns, Format, Reading};
use crate::input::text::line_ends;

/// Looks past comments and code fences, so that they are refused as bad JSON and not as a header.
pub(super) fn is_json(text: &str) -> bool {
    let is_aside = |line: &str| line.is_empty() || line.starts_with(['/', '#', '`']);
    let lines = text.lines().map(str::trim).skip_while(|line| is_aside(line));
    matches!(opening(lines.clone()), [Some('{'), Some('"' | '}')] | [Some('['), Some('{' | '[')])
        || lines.take(1).any(|line| Object::from_list(line).is_some_and(|it| it.keys.len() > 1))
}

/// The first two characters that are not blank.
fn opening<'a>(lines: impl Iterator<Item = &'a str>) -> [Option<char>; 2] {
    let mut marks = lines.flat_map(str::chars).filter(|mark| !mark.is_whitespace());
    [marks.next(), marks.next()]
}

pub(super) fn read(text: &str, wanted: &[Wanted], format: &Format) -> Result<Columns, TableError> {
    let records: Box<dyn Iterator<Item = serde_json::Result<&RawValue>>> =
        if matches!(opening(text.lines()), [Some('['), Some('{' | '[')]) {
            let all: Vec<&RawValue> = serde_json::from_str(text).map_err(syntax)?;
            Box::new(all.into_iter().map(Ok))
        } else {
            Box::new(serde_json::Deserializer::from_str(text).into_iter())
        };
    let mut reading = Reading::new(wanted, format);
    let mut first: Option<(Object, Vec<Column>)> = None;
    let mut seen = vec![false; wanted.len()];
    let (mut line, mut counted, mut cells) = (1, 0, Vec::new());
    let mut first_fault = None;
    for record in records {
        let record = record.map_err(syntax)?.get();
        let offset = record.as_ptr().addr() - text.as_ptr().addr();
        line += line_ends(&text.as_bytes()[counted..offset]);
        counted = offset;

        let object = Object::parse(record)
            .or_else(|| Object::from_list(record))
            .ok_or_else(|| Fault::Json("expected an object or a list".to_owned()).at(line))?;
        let (_, columns) = first.get_or_insert_with(|| (object.clone(), object.named(wanted)));
        cells.clear();
        for (column, seen) in columns.iter().zip(&mut seen) {
            let value = object.get(column).map_err(|fault| fault.at(line))?;
            *seen |= value.is_some();
            cells.push(value.map_or(Cow::Borrowed(""), |value| cell(value, format)));
        }
        // A key that no record has is a better explanation than the empty cell that it causes.
        if first_fault.is_none() {
            first_fault = reading.push(line, cells.iter().map(|cell| cell.trim())).err();
        } else if !seen.contains(&false) {
            break;
        }
    }
    let (object, _) = first.ok_or(Fault::NoRows)?;
    if let Some((unseen, _)) = wanted.iter().zip(seen).find(|(_, seen)| !seen) {
        return Err(unseen.column.missing_from(&object.keys, object.keys.len()).into());
    }
    if let Some(error) = first_fault {
        return Err(error);
    }
    let mut columns = reading.finish(None, Some(Mark::Point))?;
    columns.width = object.keys.len();
    columns.header = object.keys.iter().map(|key| key.to_string()).collect();
    Ok(columns)
}

fn syntax(error: serde_json::Error) -> TableError {
    let message = error.to_string();
    let cause = message.split(" at line ").next().unwrap_or_default();
    Fault::Json(cause.to_owned()).at(error.line())
}

/// A value as the text of a cell. Numbers keep their digits, which a float might not.
fn cell<'a>(value: &'a RawValue, format: &Format) -> Cow<'a, str> {
    match value.get() {
        "null" => Cow::Borrowed(""),
        text if text.starts_with('"') => {
            serde_json::from_str(text).map_or(text.into(), |Key(it)| it)
        }
        // `decimal` is for numbers in quotes. The point of a bare one never groups thousands.
        text if format.decimal == Some(Mark::Comma) => text.replace('.', ",").into(),
        text => Cow::Borrowed(text),
    }
}

#[derive(serde::Deserialize)]
struct Key<'a>(#[serde(borrow)] Cow<'a, str>);

/// An object's entries in their order, with the values left unparsed.
#[derive(Clone, Default)]
struct Object<'a> {
    keys: Vec<Cow<'a, str>>,
    values: Vec<&'a RawValue>,
}

impl<'a> Object<'a> {
    fn parse(text: &'a str) -> Option<Self> {
        serde_json::from_str(text).ok()
    }

    /// A list, with its items' numbers from 1 as their keys.
    fn from_list(text: &'a str) -> Option<Self> {
        let values: Vec<_> = serde_json::from_str(text).ok()?;
        let keys = (1..=values.len()).map(|number| number.to_string().into()).collect();
        Some(Self { keys, values })
    }

    /// Turns column numbers into this object's keys, since other records may order theirs otherwise.
    fn named(&self, wanted: &[Wanted]) -> Vec<Column> {
        let name = |column: &Column| match (column, column.find(&self.keys)) {
            (Column::Number(_), Ok(Some(index))) => Column::Name(self.keys[index].to_string()),
            _ => column.clone(),
        };
        wanted.iter().map(|it| name(&it.column)).collect()
    }

    /// The value under a key, or under a path such as `usage.tokens`.
    fn get(&self, column: &Column) -> Result<Option<&'a RawValue>, Fault> {
        let Column::Name(name) = column else {
            return Ok(None);
        };
        if let Some(index) = column.find(&self.keys)? {
            return Ok(Some(self.values[index]));
        }
        let mut inner = Some(self.clone());
        let mut value = None;
        for step in name.split('.') {
            let Some(object) = inner else { return Ok(None) };
            let index = Column::Name(step.to_owned()).find(&object.keys)?;
            value = index.map(|index| object.values[index]);
            inner = value.and_then(|value| Self::parse(value.get()));
        }
        Ok(value)
    }
}

impl<'de> Deserialize<'de> for Object<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self::default())
    }
}

impl<'de> Visitor<'de> for Object<'de> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some((Key(key), value)) = map.next_entry()? {
            self.keys.push(key);
            self.values.push(value);
        }
        Ok(self)
    }
}
