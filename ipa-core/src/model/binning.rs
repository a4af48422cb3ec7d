//! Turns a log's rows into a rate.

use super::input::Step;
use super::{Domain, Slot};
use crate::{Error, Fault, Result};

/// Empty bins take no memory, so this only keeps a bin far wider than the times' rounding.
const MOST_BINS: f64 = 1e10;

/// The steps of the rate. The last is the fall to zero at the end of the last bin.
pub(super) fn bin(
    key: &str,
    times: &[f64],
    amounts: &[f64],
    width: f64,
    domain: Domain,
) -> Result<Vec<Step>> {
    Domain::POSITIVE.check(&format!("{key}.bin"), width)?;
    if times.is_empty() {
        return Err(Error::input(format!("{key}.time"), Fault::Empty));
    }
    if amounts.len() != times.len() {
        let fault = Fault::Length { expected: times.len(), found: amounts.len() };
        return Err(Error::input(format!("{key}.amount"), fault));
    }
    for (column, cells, domain) in
        [("time", times, Domain::Finite), ("amount", amounts, domain.closed())]
    {
        if let Some(row) = cells.iter().position(|&cell| !domain.contains(cell)) {
            domain.check(&format!("{key}.{column}[{row}]"), cells[row])?;
        }
    }
    let first = times.iter().copied().fold(f64::INFINITY, f64::min);
    let last = times.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    let bins = (last - first) / width;
    if bins > MOST_BINS {
        return Err(Error::input(
            format!("{key}.bin"),
            Fault::TooMany { what: "bins", found: bins, limit: MOST_BINS },
        ));
    }

    // 0.3 / 0.1 is just under 3, yet a row at 0.3 belongs to the bin that starts there.
    let slack = (2.0 * f64::EPSILON * first.abs().max(last.abs()) / width).min(1e-3);
    let index = |time: f64| ((time - first) / width + slack) as u64;
    let mut rows: Vec<(u64, f64)> =
        times.iter().map(|&time| index(time)).zip(amounts.iter().copied()).collect();
    // Sorting by amount too makes the sums independent of the rows' order.
    rows.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));

    let step = |index: u64, level: f64| Step {
        time: Slot::Fixed(index as f64 * width),
        level: Slot::Fixed(level),
    };
    let mut steps = Vec::new();
    let mut next = 0;
    for bin in rows.chunk_by(|a, b| a.0 == b.0) {
        let index = bin[0].0;
        if index > next {
            steps.push(step(next, domain.check(key, 0.0)?));
        }
        steps.push(step(
            index,
            domain.check(key, bin.iter().map(|row| row.1).sum::<f64>() / width)?,
        ));
        next = index + 1;
    }
    steps.push(step(next, 0.0));
    Ok(steps)
}
