//! A command's result, built up for people and for programs side by side.

use ipa_core::Warning;
use serde_json::{Map, Value, json};

use super::grid::Grid;
use super::plot::Figure;
use crate::error::Status;
use crate::input::wording::{printable, quote};

#[derive(Debug, Default)]
pub(crate) struct Report {
    paragraphs: Vec<String>,
    fields: Map<String, Value>,
    /// Each has a `kind` and a `message`.
    warnings: Vec<Value>,
    pub(crate) figure: Option<Figure>,
    pub(crate) status: Status,
}

/// A table of a model's own.
#[derive(Debug)]
pub(crate) struct Section {
    /// The line above the table.
    pub(crate) title: String,
    pub(crate) grid: Grid,
    /// The top-level key in JSON, and the same content under it.
    pub(crate) key: &'static str,
    pub(crate) json: Value,
}

impl Report {
    /// Adds text, which a blank line parts from the rest.
    pub(crate) fn paragraph(&mut self, text: impl ToString) {
        self.paragraphs.push(text.to_string().trim_end().to_owned());
    }

    /// Adds a top-level key to the JSON.
    pub(crate) fn field(&mut self, key: &str, value: impl Into<Value>) {
        self.fields.insert(key.to_owned(), value.into());
    }

    pub(crate) fn section(&mut self, section: Section) {
        self.paragraph(format!("{}\n{}", printable(&section.title), section.grid));
        self.field(section.key, section.json);
    }

    pub(crate) fn warn<'a>(&mut self, warnings: impl IntoIterator<Item = &'a Warning>) {
        for warning in warnings {
            let mut entry = json!(warning);
            entry["message"] = warning.to_string().into();
            // The points of a sweep repeat one warning, each with its own time.
            let repeats = |other: &Value| {
                let mut fields = other.as_object().into_iter().flatten();
                fields.all(|(key, it)| {
                    ["time", "count", "message"].contains(&&**key) || entry[key] == *it
                })
            };
            if !self.warnings.iter().any(repeats) {
                self.warnings.push(entry);
            }
        }
    }

    pub(crate) fn warn_unused(&mut self, parameter: &str) {
        let message = format!("the parameter {} is not used in [system]", quote(parameter));
        let entry = json!({"kind": "unused", "parameter": parameter, "message": message});
        self.warnings.push(entry);
    }

    pub(crate) fn warnings(&self) -> impl Iterator<Item = String> {
        let messages = self.warnings.iter().filter_map(|it| it["message"].as_str());
        messages.map(printable)
    }

    pub(crate) fn to_text(&self) -> String {
        self.paragraphs.join("\n\n") + "\n"
    }

    pub(crate) fn to_json(&self) -> String {
        let mut fields = self.fields.clone();
        fields.insert("warnings".to_owned(), self.warnings.clone().into());
        format!("{:#}\n", Value::Object(fields))
    }
}
