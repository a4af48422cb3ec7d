//! `[parameters]`, `[[budget]]` and `--set`.

use ipa_core::Parameters;
use ipa_core::model::Signature;

use crate::arguments::Overrides;
use crate::error::{Error, Result};
use crate::input::node::{Node, Table};
use crate::input::wording::{quote, suggest};

/// The parameters of a scenario.
#[derive(Debug, Default)]
pub(crate) struct Declared {
    /// Those that the model uses, in the file's order.
    pub(crate) parameters: Parameters,
    /// The names of the others.
    pub(crate) unused: Vec<String>,
    /// The steps for differences that the file gives.
    pub(super) steps: Vec<(String, f64)>,
}

struct Declaration {
    value: f64,
    min: Option<f64>,
    max: Option<f64>,
    step: Option<f64>,
}

impl Declared {
    pub(super) fn read(file: &Table, overrides: &Overrides, model: &Signature) -> Result<Self> {
        let entries = file.read("parameters", Node::entries)?.unwrap_or_default();
        let names: Vec<_> = entries.iter().map(|(name, _)| *name).collect();
        let unknown = |name: &str| {
            format!("no parameter is called {}; {}", quote(name), suggest(name, &names))
        };
        if let Some((name, _)) = overrides.set.iter().find(|(name, _)| !names.contains(&&**name)) {
            return Err(Error::input("--set", unknown(name)));
        }

        let mut declared = Self::default();
        for (name, node) in &entries {
            let Declaration { value, min, max, step } = Declaration::read(node)?;
            if model.parameter_index(name).is_none() {
                declared.unused.push((*name).to_owned());
                continue;
            }
            let set = overrides.set.iter().rfind(|(set, _)| set == name);
            let value = set.map_or(value, |(_, value)| *value);
            let bounds = min.unwrap_or(f64::NEG_INFINITY)..=max.unwrap_or(f64::INFINITY);
            declared.parameters = declared.parameters.bounded(*name, value, bounds);
            declared.steps.extend(step.map(|step| ((*name).to_owned(), step)));
        }

        let member = |node: &Node| match node.text()? {
            name if declared.unused.iter().any(|unused| unused == name) => {
                Err(node.error(format!("[system] does not use {}", quote(name))))
            }
            name if model.parameter_index(name).is_none() => Err(node.error(unknown(name))),
            name => Ok(name.to_owned()),
        };
        let budget = |node: &Node| {
            let budget = node.table(&["parameters", "total"])?;
            let members = budget.required("parameters")?.list(member)?;
            Ok((members, budget.required("total")?.fixed()?))
        };
        let budgets = file.read("budget", |node| match node.is_table() {
            true => Ok(vec![budget(node)?]),
            false => node.list(budget),
        })?;
        for (members, total) in budgets.unwrap_or_default() {
            declared.parameters = declared.parameters.budget(members, total);
        }
        Ok(declared)
    }
}

impl Declaration {
    fn read(node: &Node) -> Result<Self> {
        if !node.is_table() {
            return Ok(Self { value: node.float()?, min: None, max: None, step: None });
        }
        let table = node.table(&["value", "min", "max", "step"])?;
        Ok(Self {
            value: table.required("value")?.float()?,
            min: table.read("min", Node::float)?,
            max: table.read("max", Node::float)?,
            step: table.read("step", Node::float)?,
        })
    }
}
