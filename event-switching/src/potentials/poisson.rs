//! The Poisson equation of the chain of control stops, from the observed legs.

use nalgebra::DMatrix;

use super::Ledger;
use crate::integrals::{INTEGRALS, Integrals};
use crate::system::Side;

/// Each stop gets this fraction of a leg to a potential of zero, so that the equations have one
/// solution however few legs were seen. Its bias is far below the noise of a single leg.
const ANCHOR: f64 = 1e-3;

pub(super) struct Potentials {
    /// The long-run averages J.
    pub averages: Integrals,
    /// For each stop, how much more a path from there gathers than an average one.
    pub of_stop: Vec<Integrals>,
}

/// Solves V = c − J τ + P V, where c, τ and P are the means of a leg's integrals, length and end.
/// Without a whole leg there is no solution.
pub(super) fn solve(ledger: &Ledger, sums: &[f64]) -> Option<Potentials> {
    let legs: Vec<f64> = (0..ledger.stops()).map(|stop| ledger.legs_from(stop, sums)).collect();
    let seen: Vec<usize> = (0..ledger.stops()).filter(|&stop| legs[stop] > 0.0).collect();
    let (unknowns, total) = (seen.len(), legs.iter().sum::<f64>());
    let time: f64 = seen.iter().map(|&stop| sums[ledger.row(stop).start]).sum();
    if time <= 0.0 {
        return None;
    }

    // The last unknown is J times the mean leg, which keeps the matrix free of units.
    let mean_leg = time / total;
    let mut equations = DMatrix::zeros(unknowns + 1, unknowns + 1);
    let mut gathered = DMatrix::zeros(unknowns + 1, INTEGRALS);
    for (row, &stop) in seen.iter().enumerate() {
        let (integrals, ends) = sums[ledger.row(stop)].split_at(INTEGRALS);
        let weight = (legs[stop] + ANCHOR).recip();
        for (column, &end) in seen.iter().enumerate() {
            equations[(row, column)] = -ends[end] * weight;
        }
        equations[(row, row)] += 1.0;
        equations[(row, unknowns)] = integrals[0] / mean_leg * weight;
        equations[(unknowns, row)] = legs[stop] / total;
        for (column, integral) in integrals.iter().enumerate() {
            gathered[(row, column)] = integral * weight;
        }
    }
    let solution = equations.lu().solve(&gathered)?;

    let mut of_stop = vec![Integrals::default(); ledger.stops()];
    for (row, &stop) in seen.iter().enumerate() {
        of_stop[stop] = Integrals::from_fn(|column| solution[(row, column)]);
    }
    // Only differences within a side are used, so its mean is the neutral guess for a stop not seen.
    for stops in Side::BOTH.map(|side| ledger.stops_of(side)) {
        let on_side: f64 = legs[stops.clone()].iter().sum();
        let known = stops.clone().filter(|&stop| legs[stop] > 0.0);
        let mean = known.map(|stop| of_stop[stop] * (legs[stop] / on_side)).sum();
        stops.filter(|&stop| legs[stop] <= 0.0).for_each(|stop| of_stop[stop] = mean);
    }
    let averages = Integrals::from_fn(|column| solution[(unknowns, column)] / mean_leg);
    Some(Potentials { averages, of_stop })
}
