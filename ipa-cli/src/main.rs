//! The `ipa` command: scenario files and logs in; tables, JSON and plots out.
//!
//! ```sh
//! ipa new sfm-queue > buffer.toml
//! ipa optimize buffer.toml --plot descent.svg
//! ```
//!
//! The mathematics is in `ipa-core` and the model crates. A model joins the command with one file in
//! `models`.

mod arguments;
mod commands;
mod error;
mod input;
mod models;
mod output;
mod scenario;
#[cfg(test)]
mod testing;

use std::process::ExitCode;

use clap::Parser;

fn main() -> ExitCode {
    let status = commands::run(arguments::Command::parse()).unwrap_or_else(|error| {
        output::sink::tell("error", &error);
        error.status()
    });
    ExitCode::from(status as u8)
}
