//! Turns the pooled sums into slopes.

use ipa_core::Warning;
use ipa_core::model::{Slot, Tally};
use nalgebra::DMatrix;

use super::poisson::{self, Potentials};
use super::{CROSSINGS, EXPOSED, EXPOSED_AT_STOP, EXPOSED_X, Ledger, PATHS, TIME};
use crate::integrals::{INTEGRALS, Integrals};
use crate::system::{Controller, Side, System, negligible_drift};

/// The legs that the ends of a path cut off bias the slopes by the order of one over this.
const STOPS_PER_PATH: u64 = 50;
/// Below this, a potential is too rough for the jackknife to tell how rough.
const LEGS_PER_STOP: u64 = 20;
/// A side with under this share of the other's legs has potentials too rough to price the many
/// crossings of its stop level. Its limit's slope is then what the other three levels leave of a
/// shift of all four.
const RARE: f64 = 0.03;

/// What a change at one side's stop does to the integrals for ever after, in each Markov state.
struct Prices {
    /// Per unit by which the controlled path arrives higher, and so stops at another time.
    approach: Vec<Integrals>,
    /// Per unit by which the free path starts higher.
    level: Vec<Integrals>,
}

impl Ledger {
    /// Reports the slopes in every parameter that stands for a limit, a stop level or a push.
    pub(crate) fn report(
        &self,
        slots: &System<Slot>,
        generator: &[Vec<f64>],
        values: &[f64],
        sums: &[f64],
        tally: &mut Tally,
    ) {
        let system = slots.map(|slot| slot.value(values));
        let (Some(slots), Some(control)) = (&slots.control, &system.control) else {
            return;
        };
        self.warn_of_few_stops(slots, &system.drift, sums, tally);
        let Some(potentials) = poisson::solve(self, sums) else {
            return;
        };
        let per_time = sums[TIME].recip();
        let prices = Side::BOTH.map(|side| {
            self.prices(side, &control[side as usize], &system.drift, generator, &potentials)
        });
        let shift = shift_rates(potentials.averages.state) * sums[TIME];
        for side in Side::BOTH {
            let Controller { limit, stop, .. } = slots[side as usize];
            if let Slot::Parameter(parameter) = stop {
                (self.stop_slope(side, &prices, sums) * per_time).report_slopes(parameter, tally);
            }
            if let Slot::Parameter(parameter) = limit {
                let slope = self.limit_slope(side, control, &prices, shift, sums);
                (slope * per_time).report_slopes(parameter, tally);
            }
            let prices = &prices[side as usize];
            for channel in self.sides[side as usize].clone() {
                let (parameter, block) =
                    (self.channels[channel].parameter, &sums[self.block(channel)]);
                let at_stop = &block[EXPOSED_AT_STOP..];
                let mut slope =
                    (on_the_way(block) + weighted(&prices.approach, at_stop)) * side.inward();
                slope.effort[side as usize] +=
                    2.0 * values[parameter] * at_stop.iter().sum::<f64>();
                (slope * per_time).report_slopes(parameter, tally);
            }
        }
    }

    fn stop_slope(&self, side: Side, prices: &[Prices; 2], sums: &[f64]) -> Integrals {
        let (prices, counts) = (&prices[side as usize], self.counts_of(side, sums));
        weighted(&prices.level, counts) - weighted(&prices.approach, counts)
    }

    /// `shift` is the slope as both limits and both stops move together.
    fn limit_slope(
        &self,
        side: Side,
        control: &[Controller<f64>; 2],
        prices: &[Prices; 2],
        shift: Integrals,
        sums: &[f64],
    ) -> Integrals {
        let other = side.opposite();
        let legs = |side| self.stops_of(side).map(|stop| self.legs_from(stop, sums)).sum::<f64>();
        if legs(side) == 0.0 {
            return Integrals::default();
        }
        if legs(side) < RARE * legs(other) {
            let stops = self.stop_slope(side, prices, sums) + self.stop_slope(other, prices, sums);
            return shift - stops - self.limit_slope(other, control, prices, shift, sums);
        }
        let (own, block) = (&prices[side as usize], &sums[self.limit_block(side)]);
        let slope = on_the_way(block)
            + weighted(&own.level, &block[CROSSINGS..])
            + weighted(&own.approach, self.counts_of(side, sums));
        if side.is_beyond(control[other as usize].stop, control[side as usize].stop) {
            // The other stop stays where it is, while the levels around it move.
            slope - weighted(&prices[other as usize].level, self.counts_of(other, sums))
        } else {
            slope
        }
    }

    fn counts_of<'s>(&self, side: Side, sums: &'s [f64]) -> &'s [f64] {
        &sums[self.counts()][self.stops_of(side)]
    }

    fn prices(
        &self,
        side: Side,
        controller: &Controller<f64>,
        drift: &[f64],
        generator: &[Vec<f64>],
        potentials: &Potentials,
    ) -> Prices {
        let of_state = &potentials.of_stop[self.stops_of(side)];
        let (mut approach, mut level) = (Vec::new(), Vec::new());
        // Both are the potential's slope in x, from R V′ + Q V + ℓ = J with and without control.
        for (state, &push) in controller.push.iter().enumerate() {
            let spare = potentials.averages - weighted(of_state, &generator[state]);
            let pushed = drift[state] + side.inward() * push;
            approach.push(
                (spare - Integrals::rates(controller.stop, Some((side, push)))) * pushed.recip(),
            );
            level.push((spare - Integrals::rates(controller.stop, None)) * drift[state].recip());
        }
        price_still_states(&mut level, controller.stop, drift, generator);
        Prices { approach, level }
    }

    fn warn_of_few_stops(
        &self,
        slots: &[Controller<Slot>; 2],
        drift: &[f64],
        sums: &[f64],
        tally: &mut Tally,
    ) {
        let mut expect = |needed: u64, count: f64, what: &dyn Fn() -> String| {
            if count < needed as f64 {
                tally.warn(Warning::FewSamples { what: what(), count: count as u64, needed });
            }
        };
        let stops: f64 = sums[self.counts()].iter().sum();
        if sums[PATHS] > 0.0 {
            expect(STOPS_PER_PATH, stops / sums[PATHS], &|| "control stops on a path".into());
        }
        for side in Side::BOTH {
            let Controller { limit, stop, .. } = slots[side as usize];
            let tuned = limit.parameter().or(stop.parameter()).is_some()
                || !self.sides[side as usize].is_empty();
            let within_reach = drift.iter().any(|rate| rate * side.inward() < 0.0);
            let legs = self.stops_of(side).map(|stop| self.legs_from(stop, sums)).enumerate();
            if let Some((state, fewest)) = legs.min_by(|a, b| a.1.total_cmp(&b.1))
                && tuned
                && within_reach
            {
                let what = || {
                    format!(
                        "stops of the {} control in state {state} (counted from 0)",
                        side.name()
                    )
                };
                expect(LEGS_PER_STOP, fewest, &what);
            }
        }
    }
}

/// The slopes in x of the integrands, at the level `x`.
fn shift_rates(x: f64) -> Integrals {
    Integrals { state: 1.0, square: 2.0 * x, ..Integrals::default() }
}

/// What the exposure in a block adds to the integrals of x and x².
fn on_the_way(block: &[f64]) -> Integrals {
    Integrals { state: block[EXPOSED], square: 2.0 * block[EXPOSED_X], ..Integrals::default() }
}

fn weighted(terms: &[Integrals], weights: &[f64]) -> Integrals {
    terms.iter().zip(weights).map(|(&term, &weight)| term * weight).sum()
}

/// Where the drift is zero the equation does not hold V′, but its derivative Q V′ + ℓ′ = 0 does.
fn price_still_states(level: &mut [Integrals], stop: f64, drift: &[f64], generator: &[Vec<f64>]) {
    let least = negligible_drift(drift);
    let still: Vec<usize> = (0..drift.len()).filter(|&state| drift[state].abs() <= least).collect();
    if still.is_empty() {
        return;
    }
    still.iter().for_each(|&state| level[state] = Integrals::default());
    let gradient = shift_rates(stop);
    let known: Vec<_> = still
        .iter()
        .map(|&state| (gradient + weighted(level, &generator[state])).to_array())
        .collect();
    let among =
        DMatrix::from_fn(still.len(), still.len(), |from, to| -generator[still[from]][still[to]]);
    let known = DMatrix::from_fn(still.len(), INTEGRALS, |row, column| known[row][column]);
    if let Some(solution) = among.lu().solve(&known) {
        for (row, &state) in still.iter().enumerate() {
            level[state] = Integrals::from_fn(|column| solution[(row, column)]);
        }
    }
}
