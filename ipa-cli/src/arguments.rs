//! The command line.

use std::path::PathBuf;

use clap::{Args, Parser};

/// Tunes the thresholds of a noisy system, from a model or a log, with gradients read off its
/// sample paths.
#[derive(Debug, Parser)]
#[command(name = "ipa", version)]
#[command(after_help = "To begin: ipa new sfm-queue > buffer.toml && ipa optimize buffer.toml")]
pub(crate) enum Command {
    /// Metrics and their gradients, with 95 % intervals
    Estimate(Run),
    /// Minimise the cost within bounds and budgets, then estimate at the result
    #[command(alias = "optimise")]
    Optimize(Optimize),
    /// Compare the gradient with differences on common random numbers
    Check(Run),
    /// Cost and slope over a range of one parameter
    Sweep(Sweep),
    /// Print a commented scenario that runs as it is
    New {
        /// The model; leave it out for a list
        model: Option<String>,
    },
}

/// What every command that runs a scenario takes.
#[derive(Debug, Args)]
#[command(allow_negative_numbers = true)]
pub(crate) struct Run {
    /// The scenario file
    pub(crate) file: PathBuf,
    /// Print the result as JSON
    #[arg(long)]
    pub(crate) json: bool,
    /// Draw the result: a sample path, the descent, or the curve with its tangents
    #[arg(long, value_name = "FILE.svg")]
    pub(crate) plot: Option<PathBuf>,
    /// Write the structure of a net for Graphviz
    #[arg(long, value_name = "FILE.dot")]
    pub(crate) dot: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) overrides: Overrides,
}

/// Options that take the place of the scenario's keys.
#[derive(Debug, Default, Args)]
#[command(next_help_heading = "In place of the scenario's keys")]
pub(crate) struct Overrides {
    /// Give a parameter another value; can be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    pub(crate) set: Vec<(String, f64)>,
    /// Where the gradient comes from: "ipa", "difference", or another that the model has
    #[arg(long, value_name = "NAME")]
    pub(crate) estimator: Option<String>,
    /// Choose the random numbers
    #[arg(long, value_name = "N", value_parser = count::<u64>)]
    pub(crate) seed: Option<u64>,
    /// The time at which each path ends
    #[arg(long, value_name = "TIME")]
    pub(crate) horizon: Option<f64>,
    /// How many paths to run
    #[arg(long, value_name = "N", value_parser = count::<u64>)]
    pub(crate) replications: Option<u64>,
    /// Discard each path up to this time
    #[arg(long, value_name = "TIME")]
    pub(crate) warm_up: Option<f64>,
    /// Cut each path into batches, which gives one long path an interval
    #[arg(long, value_name = "N", value_parser = count::<usize>)]
    pub(crate) batches: Option<usize>,
    /// How many events one path may have
    #[arg(long, value_name = "N", value_parser = count::<u64>)]
    pub(crate) max_events: Option<u64>,
    /// How many threads to use; the result is the same [default: all cores]
    #[arg(long, value_name = "N", value_parser = count::<usize>, help_heading = None)]
    pub(crate) threads: Option<usize>,
}

#[derive(Debug, Args)]
pub(crate) struct Optimize {
    /// Tune along one continuing path, as on a live system
    #[arg(long)]
    pub(crate) online: bool,
    /// The time between updates [default: a 256th of the path]
    #[arg(long, value_name = "TIME", requires = "online")]
    pub(crate) update_every: Option<f64>,
    /// The most steps in one descent [default: 300, or 1000 without randomness]
    #[arg(long, value_name = "N", value_parser = count::<usize>, conflicts_with = "online")]
    pub(crate) max_iterations: Option<usize>,
    #[command(flatten)]
    pub(crate) run: Run,
}

#[derive(Debug, Args)]
pub(crate) struct Sweep {
    /// The parameter to vary [default: the scenario's first]
    #[arg(long, value_name = "NAME")]
    pub(crate) parameter: Option<String>,
    /// The start of the range [default: the parameter's min, or half its size below its value]
    #[arg(long, value_name = "VALUE")]
    pub(crate) from: Option<f64>,
    /// The end of the range [default: the parameter's max, or half its size above its value]
    #[arg(long, value_name = "VALUE")]
    pub(crate) to: Option<f64>,
    /// How many values to try [default: about 20 round ones, or each whole number]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(2..=10_000))]
    pub(crate) points: Option<u16>,
    #[command(flatten)]
    pub(crate) run: Run,
}

fn assignment(text: &str) -> Result<(String, f64), &'static str> {
    let (name, value) = text.rsplit_once('=').ok_or("expected NAME=VALUE")?;
    let value = value.trim().parse().map_err(|_| "the value must be a number")?;
    Ok((name.trim().to_owned(), value))
}

/// A whole number, which may be written as `1e6`.
fn count<T: TryFrom<u128>>(text: &str) -> Result<T, &'static str> {
    let value = match (text.parse(), text.parse::<f64>()) {
        (Ok(exact), _) => exact,
        (_, Ok(value)) if value >= 0.0 && value.fract() == 0.0 => value as u128,
        _ => return Err("expected a whole number from 0 up"),
    };
    T::try_from(value).map_err(|_| "it is too large")
}
