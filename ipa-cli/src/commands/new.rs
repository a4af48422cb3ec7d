//! `ipa new`

use crate::error::{Error, Result, Status};
use crate::input::wording::{quote, suggest};
use crate::models::MODELS;
use crate::output::grid::Grid;
use crate::output::sink;

pub(super) fn run(model: Option<&str>) -> Result<Status> {
    let Some(model) = model else {
        let mut grid = Grid::new(["model", "what it is"]);
        for entry in MODELS {
            grid.row([entry.name.into(), entry.about.into()]);
        }
        let cause = format!("name one of these models\n\n{}", grid.to_string().trim_end());
        return Err(Error::input("ipa new", cause));
    };
    let Some(entry) = MODELS.iter().find(|entry| entry.name == model) else {
        let names: Vec<_> = MODELS.iter().map(|entry| entry.name).collect();
        let cause = format!("no model is called {}; {}", quote(model), suggest(model, &names));
        return Err(Error::input("ipa new", cause));
    };
    sink::print(entry.template)?;
    Ok(Status::Success)
}
