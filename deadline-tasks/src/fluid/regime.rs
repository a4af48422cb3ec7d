//! Where the sample derivatives can be trusted.
//!
//! They miss one thing: a stretch of time whose whole cost changes at once. That happens when a
//! wait that stands still passes the deadline, and when fluid that is not being added to has its
//! end of service pushed across a stop. If it happens at set values of a parameter, the metric
//! jumps there. If it happens at random ones, the derivatives are biased.

use ipa_core::{
    Warning,
    model::{Input, Signature, Slot},
};
use sfm_queue::buffer::Buffer;

use super::{
    ROUNDING,
    plateau::{Plateau, plateaus, served_between_stops},
};
use crate::jumps::{Jumps, MOST_LEVELS};

/// A way in which the sample derivatives of `late` or `tardiness` are biased.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Bias {
    /// The wait stands still, and the deadline can take any value near it.
    SpreadDeadline,
    /// The wait stands still at random heights, and the deadline rests at set ones.
    SpreadWait,
    /// The service stops, and the rates are random.
    Stops,
}

impl Bias {
    pub(super) fn warning(self) -> Warning {
        let cause = match self {
            Self::SpreadDeadline => {
                "the deadlines are random and include a wait that stands still, so whole periods turn late at once"
            }
            Self::SpreadWait => {
                "the wait can stand still at random heights, so whole periods turn late at once"
            }
            Self::Stops => {
                "the service can stop, so the waits of whole periods leap a stop at once"
            }
        };
        Warning::Biased {
            reason: format!(
                "{cause}, which the sample derivatives miss. The default estimator is right here"
            ),
        }
    }
}

/// The model's inputs at some values of the parameters.
#[derive(Clone, Copy, Debug)]
pub(super) struct Regime<'a> {
    pub(super) buffer: &'a Buffer,
    pub(super) deadline: &'a Input,
    pub(super) values: &'a [f64],
}

impl Regime<'_> {
    /// The bias that is left, if the estimator `conditions` on deadlines with a density or not.
    pub(super) fn bias(self, conditions: bool) -> Option<Bias> {
        let (inflow, service) = (self.buffer.inflow(), self.buffer.service());
        let random_rates = inflow.is_random() || service.is_random();
        if !random_rates && !self.deadline.is_random() {
            return None;
        }
        let rates = self.levels(service);
        let can_stop = self.is_unknown(service) || rates.first() == Some(&0.0);
        // The wait stands still where fluid is admitted as fast as the newest will be served.
        let meets = |level: &f64| {
            *level > 0.0 && rates.binary_search_by(|rate| rate.total_cmp(level)).is_ok()
        };
        let balances = self.levels(inflow).iter().any(meets);
        let fills = self.capacity().is_finite() && service.sine().is_none();
        let deadline_rests =
            self.is_unknown(self.deadline) || !self.deadline.atoms(self.values).is_empty();
        let spread = self.is_unknown(self.deadline) || !conditions && self.has_density();

        if random_rates && can_stop {
            Some(Bias::Stops)
        } else if deadline_rests && (fills && service.is_random() || balances && random_rates) {
            Some(Bias::SpreadWait)
        } else if spread && (balances || fills && self.deadlines_reach_full_wait()) {
            Some(Bias::SpreadDeadline)
        } else {
            None
        }
    }

    /// Whether conditioning on the deadline can follow this parameter of its law.
    pub(super) fn conditions_in(self, parameter: usize) -> bool {
        let laws = self
            .deadline
            .phases()
            .unwrap_or_default()
            .iter()
            .map(|phase| phase.level.law(self.values));
        laws.filter(|law| law.cdf(0.0).is_some()).all(|law| law.affine_slope(parameter).is_some())
    }

    /// The jumps that are known, for each parameter the nearest on either side.
    pub(super) fn jumps(self, signature: &Signature) -> Vec<Warning> {
        if self.values.is_empty() || !self.capacity().is_finite() {
            return Vec::new();
        }
        let mut late = Jumps::new(self.values);
        for deadline in self.distinct_atoms(self.deadline) {
            self.find_late_jumps(deadline, &mut late);
        }
        let mut warnings = late.warnings("late", signature);
        warnings.extend(self.leaps().warnings("tardiness", signature));
        warnings
    }

    /// Where the wait of a full buffer passes a deadline d while it stands still, which under a
    /// steady service is at θ = βd.
    fn find_late_jumps(self, deadline: Slot, jumps: &mut Jumps) {
        let (capacity, service) = (self.buffer.capacity(), self.buffer.service());
        let (theta, d) = (self.capacity(), deadline.value(self.values));
        let peak = *self.buffer.inflow().range(self.values).end();
        let can_fill = |rate: f64| 0.0 < rate && rate <= peak;
        // A sine serves as its mean does over whole periods.
        let whole_waves = service.sine().filter(|sine| {
            let periods = d / sine.period.value(self.values);
            (periods - periods.round()).abs() <= ROUNDING * periods
        });
        for rate in
            self.distinct_atoms(service).into_iter().chain(whole_waves.map(|sine| sine.mean))
        {
            let beta = rate.value(self.values);
            let is_steady = can_fill(beta) && !self.is_scheduled();
            for (slot, at, holds) in [
                (rate, theta / d, can_fill(theta / d)),
                (capacity, beta * d, is_steady),
                (deadline, theta / beta, is_steady && whole_waves.is_none()),
            ] {
                let places = [capacity, rate, deadline].into_iter().filter(|&other| other == slot);
                if holds && places.count() == 1 {
                    jumps.add(slot, at);
                }
            }
        }
        if self.is_scheduled() && capacity != deadline {
            // A service that fails is left for the path to report.
            for Plateau { served, rate } in plateaus(service, d, self.values).unwrap_or_default() {
                if rate <= peak {
                    jumps.add(capacity, served);
                }
                if can_fill(rate) {
                    jumps.add(deadline, d + (theta - served) / rate);
                }
            }
        }
    }

    /// Where the waits of a buffer that is full during one stop leap another.
    fn leaps(&self) -> Jumps<'_> {
        let mut jumps = Jumps::new(self.values);
        if self.is_scheduled() {
            let amounts = served_between_stops(self.buffer.service(), self.capacity(), self.values);
            amounts.into_iter().flatten().for_each(|at| jumps.add(self.buffer.capacity(), at));
        }
        jumps
    }

    /// Whether the service switches, and does so alike on every path. It need not hold a rate for as
    /// long as a deadline.
    fn is_scheduled(self) -> bool {
        self.buffer.service().has_set_times() && !self.buffer.service().is_random()
    }

    fn capacity(self) -> f64 {
        self.buffer.capacity().value(self.values)
    }

    /// The levels that a process rests at, in rising order.
    fn levels(self, input: &Input) -> Vec<f64> {
        let mut levels: Vec<f64> =
            input.atoms(self.values).iter().map(|slot| slot.value(self.values) + 0.0).collect();
        levels.sort_unstable_by(f64::total_cmp);
        levels
    }

    /// The same as slots. Among very many, each jump is slight and a spread of them will do.
    fn distinct_atoms(self, input: &Input) -> Vec<Slot> {
        let mut atoms = input.atoms(self.values);
        atoms.sort_by(|a, b| a.value(self.values).total_cmp(&b.value(self.values)));
        atoms.dedup();
        atoms.iter().copied().step_by(atoms.len().div_ceil(MOST_LEVELS).max(1)).collect()
    }

    /// Whether the process or one of its laws is the user's own.
    fn is_unknown(self, input: &Input) -> bool {
        match input.phases() {
            Some(phases) => (phases.iter().map(|phase| phase.level.law(self.values)))
                .any(|law| law.atoms().is_empty() && law.cdf(0.0).is_none()),
            None => input.is_random(),
        }
    }

    fn has_density(self) -> bool {
        self.deadline
            .phases()
            .unwrap_or_default()
            .iter()
            .any(|phase| phase.level.law(self.values).cdf(0.0).is_some())
    }

    fn deadlines_reach_full_wait(self) -> bool {
        let (rates, deadlines) =
            (self.buffer.service().range(self.values), self.deadline.range(self.values));
        self.capacity() <= rates.end() * deadlines.end()
            && self.capacity() >= rates.start().max(0.0) * deadlines.start().max(0.0)
    }
}
