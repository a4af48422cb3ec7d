//! Joins the dynamics, an estimator and the core's tally.

use ipa_core::model::{Derivatives, Path, Start, Tally};
use ipa_core::{Result, Warning};

use crate::integrals::METRICS;
use crate::model::{Method, SwitchingIntegrator};
use crate::plain::{Perturbation, Plain};
use crate::plot::{self, Plot};
use crate::potentials::{Gatherer, Leg, LimitGatherer, PATHS, TIME};
use crate::system::System;
use crate::walk::{BURST, Walk};

/// A simulated path.
pub(crate) struct Simulation<'a> {
    model: &'a SwitchingIntegrator,
    walk: Walk,
    values: Vec<f64>,
    system: System<f64>,
    follower: Follower,
}

/// What follows the path, besides its metrics.
enum Follower {
    Nothing,
    Plot,
    Plain(Vec<Perturbation>),
    /// Only a path whose parameters change has a `memory`. Otherwise its advances are batches, and
    /// a jackknife needs them to share no leg.
    Potentials {
        leg: Leg,
        memory: Option<Vec<f64>>,
    },
}

impl<'a> Simulation<'a> {
    pub(crate) fn new(model: &'a SwitchingIntegrator, start: &Start) -> Result<Self> {
        let values = start.values().to_vec();
        let system = model.slots.map(|slot| slot.value(&values));
        let follower = match model.method {
            _ if start.is_recording() => Follower::Plot,
            _ if start.derivatives() == Derivatives::None => Follower::Nothing,
            Method::Ipa => {
                let at_start = |parameter| Perturbation::at_start(&model.slots, parameter);
                Follower::Plain((0..values.len()).map(at_start).collect())
            }
            _ => Follower::Potentials { leg: Leg::first(&model.ledger), memory: None },
        };
        let walk = Walk::new(model.drift.start(start)?, system.origin());
        Ok(Simulation { model, walk, values, system, follower })
    }

    fn adopt(&mut self, values: &[f64]) {
        self.values.copy_from_slice(values);
        self.system = self.model.slots.map(|slot| slot.value(values));
        self.walk.drift.resume(self.walk.time, values);
        if let Follower::Potentials { memory, .. } = &mut self.follower {
            memory.get_or_insert_with(|| vec![0.0; self.model.ledger.len()]);
        }
    }

    fn burst(&mut self, until: f64, tally: &mut Tally) -> Result<u64> {
        let Simulation { model, walk, system, .. } = self;
        match &mut self.follower {
            Follower::Nothing => walk.run(system, until, &mut ()),
            Follower::Plot if !tally.is_recording() => Ok(0),
            Follower::Plot => walk.run(system, until, &mut Plot { system, time: walk.time, tally }),
            Follower::Plain(perturbations) => {
                walk.run(system, until, &mut Plain { slots: &model.slots, system, perturbations })
            }
            Follower::Potentials { leg, memory } => {
                let ledger = &model.ledger;
                let sums = memory.as_deref_mut().unwrap_or_else(|| tally.statistics(ledger.len()));
                let mut gatherer = Gatherer { ledger, leg, sums };
                match &system.control {
                    Some(control) if model.tuned_limits().next().is_some() => {
                        walk.run(system, until, &mut LimitGatherer { gatherer, control })
                    }
                    _ => walk.run(system, until, &mut gatherer),
                }
            }
        }
    }

    fn report(&mut self, from: f64, cold: bool, tally: &mut Tally) {
        let (length, x) = (self.walk.time - from, self.walk.x);
        let [first_moment, second_moment] = [METRICS.len(), METRICS.len() + 1];
        let uncontrolled = self.system.control.is_none();
        (self.walk.take_integrals() * length.recip()).report(tally);
        if uncontrolled {
            tally.set(first_moment, x);
            tally.set(second_moment, x * x);
        }
        match &mut self.follower {
            Follower::Nothing | Follower::Plot => {}
            Follower::Plain(perturbations) => {
                for (parameter, perturbation) in perturbations.iter_mut().enumerate() {
                    (std::mem::take(&mut perturbation.integrals) * length.recip())
                        .report_slopes(parameter, tally);
                    if uncontrolled {
                        tally.add_slope(first_moment, parameter, perturbation.x);
                        tally.add_slope(second_moment, parameter, 2.0 * x * perturbation.x);
                    }
                }
                if let Some(key) = self.walk.level_reached(&self.system) {
                    tally.warn(Warning::EventAtHorizon { event: key.into(), time: self.walk.time });
                }
                if self.system.can_miss_a_limit() {
                    let reason = "plain IPA does not see the peaks that just miss a limit, and can have the \
                                  wrong sign; use the default estimator or \"exact\"";
                    tally.warn(Warning::Biased { reason: reason.into() });
                }
            }
            Follower::Potentials { memory, .. } => {
                let sums = tally.statistics(self.model.ledger.len());
                if let Some(memory) = memory {
                    sums.copy_from_slice(memory);
                    self.model.ledger.forget(memory);
                }
                sums[TIME] = length;
                sums[PATHS] = f64::from(u8::from(cold));
                if self.system.states() == 1 {
                    let note = "with a constant drift the averages ripple with the horizon, and these slopes \
                                are the long run's; \"ipa\" gives those at this very horizon";
                    tally.warn(Warning::Assumption { note: note.into() });
                }
            }
        }
    }
}

impl Path for Simulation<'_> {
    fn advance(&mut self, until: f64, values: &[f64], tally: &mut Tally) -> Result<()> {
        if values != self.values {
            self.adopt(values);
        }
        let from = self.walk.time;
        let cold = matches!(&self.follower, Follower::Potentials { leg, .. } if leg.is_first());
        // The solver simulates only for a plot, and has no horizon to go by.
        let until = match self.model.method {
            Method::Exact => {
                plot::telling_horizon(self.walk.clone(), &self.system)?.unwrap_or(until)
            }
            _ => until,
        };
        loop {
            let events = self.burst(until, tally)?;
            tally.count(events, self.walk.time)?;
            if events < BURST {
                self.report(from, cold, tally);
                return Ok(());
            }
        }
    }
}
