//! Checks on what a constructor is given.

use std::ops::RangeInclusive;

use ipa_core::{Error, Fault, Result, model::Domain};

/// Under overload the paths of n capacities hold n² / 2 tasks between them.
const MOST_CAPACITIES: usize = 4096;

pub(crate) fn at_least_one(key: &str, count: usize) -> Result<usize> {
    Domain::WholeFrom(1.0).check(key, count as f64).map(|_| count)
}

pub(crate) fn servers(count: usize) -> Result<usize> {
    at_least_one("servers", count)
}

pub(crate) fn count_capacities(key: &str, capacities: &RangeInclusive<usize>) -> Result<usize> {
    if capacities.is_empty() {
        return Err(Error::input(key, Fault::Empty));
    }
    let count = (capacities.end() - capacities.start()).saturating_add(1);
    if count > MOST_CAPACITIES {
        let (found, limit) = (count as f64, MOST_CAPACITIES as f64);
        return Err(Error::input(key, Fault::TooMany { what: "capacities", found, limit }));
    }
    Ok(count)
}
