//! Batches of observed legs, and their replay as a model, so that a study can give the intervals.

use ipa_core::model::{Model, Path, Signature, Start, Tally};
use ipa_core::{Result, Warning};

use crate::event::{Event, Segment};
use crate::integrals::Integrals;
use crate::model::SwitchingIntegrator;
use crate::potentials::{PATHS, TIME};

const MOST_BATCHES: usize = 32;

/// Batches of equally many legs, but for the last. When there are too many, neighbours merge.
#[derive(Debug, Clone)]
pub(super) struct Batches {
    full: Vec<Batch>,
    open: Batch,
    legs_each: u64,
    states: usize,
}

#[derive(Debug, Clone)]
struct Batch {
    /// The ledger's sums.
    sums: Vec<f64>,
    /// Row by row, the count of switches between two states, with the time in each on the diagonal.
    switches: Vec<f64>,
    integrals: Integrals,
    legs: u64,
    events: u64,
}

impl Batch {
    fn new(sums: usize, states: usize) -> Self {
        let (sums, switches) = (vec![0.0; sums], vec![0.0; states * states]);
        Batch { sums, switches, integrals: Integrals::default(), legs: 0, events: 0 }
    }

    fn joined(mut self, other: &Batch) -> Self {
        let terms = other.sums.iter().chain(&other.switches);
        self.sums
            .iter_mut()
            .chain(&mut self.switches)
            .zip(terms)
            .for_each(|(sum, term)| *sum += term);
        self.integrals += other.integrals;
        Batch { legs: self.legs + other.legs, events: self.events + other.events, ..self }
    }
}

impl Batches {
    pub(super) fn new(model: &SwitchingIntegrator) -> Self {
        let states = model.slots.states();
        Batches {
            full: Vec::new(),
            open: Batch::new(model.ledger.len(), states),
            legs_each: 1,
            states,
        }
    }

    pub(super) fn legs(&self) -> u64 {
        self.full.len() as u64 * self.legs_each + self.open.legs
    }

    /// Counts a segment and the event that ends it, and lends the ledger's sums.
    pub(super) fn note(&mut self, segment: &Segment, end: Event) -> &mut [f64] {
        let row = &mut self.open.switches[segment.state * self.states..];
        row[segment.state] += segment.duration;
        if let Event::Switch(to) = end
            && to != segment.state
        {
            row[to] += 1.0;
        }
        self.open.events += 1;
        &mut self.open.sums
    }

    pub(super) fn close_leg(&mut self, integrals: Integrals) {
        self.open.sums[TIME] += integrals.time;
        self.open.integrals += integrals;
        self.open.legs += 1;
        if self.open.legs < self.legs_each {
            return;
        }
        let empty = Batch::new(self.open.sums.len(), self.states);
        self.full.push(std::mem::replace(&mut self.open, empty));
        if self.full.len() == MOST_BATCHES {
            self.full = self.full.chunks(2).map(|pair| pair[0].clone().joined(&pair[1])).collect();
            self.legs_each *= 2;
        }
    }
}

/// A model whose one path reports a batch at each advance.
pub(super) struct Replay<'a> {
    model: &'a SwitchingIntegrator,
    batches: Vec<&'a Batch>,
    total: Integrals,
    estimates_generator: bool,
    warning: Option<Warning>,
}

impl<'a> Replay<'a> {
    /// There is none before a leg has taken some time.
    pub(super) fn new(
        model: &'a SwitchingIntegrator,
        batches: &'a Batches,
        estimates_generator: bool,
        warning: Option<Warning>,
    ) -> Option<Self> {
        let batches: Vec<_> =
            batches.full.iter().chain([&batches.open]).filter(|batch| batch.legs > 0).collect();
        let total: Integrals = batches.iter().map(|batch| batch.integrals).sum();
        (total.time > 0.0).then_some(Replay { model, batches, total, estimates_generator, warning })
    }

    pub(super) fn time(&self) -> f64 {
        self.total.time
    }

    pub(super) fn batches(&self) -> usize {
        self.batches.len()
    }
}

impl Model for Replay<'_> {
    fn signature(&self) -> &Signature {
        &self.model.signature
    }

    fn start(&self, _: &Start) -> Result<Box<dyn Path + '_>> {
        Ok(Box::new(Playhead { replay: self, next: 0 }))
    }

    fn pool(&self, values: &[f64], statistics: &[f64], tally: &mut Tally) -> Result<()> {
        let SwitchingIntegrator { ledger, slots, generator, .. } = self.model;
        let (sums, switches) = statistics.split_at(ledger.len());
        let estimated =
            self.estimates_generator.then(|| estimate_generator(switches, slots.states()));
        ledger.report(slots, estimated.as_ref().unwrap_or(generator), values, sums, tally);
        Ok(())
    }
}

/// The maximum-likelihood rates: switches over time spent.
fn estimate_generator(switches: &[f64], states: usize) -> Vec<Vec<f64>> {
    let rates = |(state, row): (usize, &[f64])| {
        let per_time = if row[state] > 0.0 { row[state].recip() } else { 0.0 };
        let mut rates: Vec<f64> = row.iter().map(|count| count * per_time).collect();
        rates[state] = 0.0;
        rates[state] = -rates.iter().sum::<f64>();
        rates
    };
    switches.chunks(states).enumerate().map(rates).collect()
}

struct Playhead<'a> {
    replay: &'a Replay<'a>,
    next: usize,
}

impl Path for Playhead<'_> {
    fn advance(&mut self, until: f64, _: &[f64], tally: &mut Tally) -> Result<()> {
        let Replay { batches, total, warning, .. } = self.replay;
        let batch = batches[self.next];
        // Batches differ in length. These values have the ratio's mean and, to first order, its variance.
        let averages = *total * total.time.recip();
        let excess = batch.integrals - averages * batch.integrals.time;
        (averages + excess * (batches.len() as f64 / total.time)).report(tally);

        let statistics = tally.statistics(batch.sums.len() + batch.switches.len());
        let (sums, switches) = statistics.split_at_mut(batch.sums.len());
        sums.copy_from_slice(&batch.sums);
        switches.copy_from_slice(&batch.switches);
        if self.next == 0 {
            sums[PATHS] = 1.0;
            warning.iter().for_each(|warning| tally.warn(warning.clone()));
        }
        self.next += 1;
        tally.count(batch.events, until)
    }
}
