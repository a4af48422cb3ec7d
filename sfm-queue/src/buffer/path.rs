use ipa_core::model::{Derivatives, Signal, Slot, Start, Tally};
use ipa_core::{Result, Warning};

use multiversion::multiversion;

use super::block::{Block, Totals};
use super::lane::Lane;
use super::rates::{Signals, Stop};
use super::{Buffer, Span};
use crate::track::Touch;

/// The places of [`METRICS`](super::METRICS).
const WORKLOAD: usize = 0;
const LOSS: usize = 1;
const THROUGHPUT: usize = 2;

/// One path of a [`Buffer`].
#[derive(Debug, Clone)]
pub struct BufferPath {
    rates: Signals,
    capacity: Slot,
    block: Box<Block>,
    lanes: Vec<Lane>,
    /// Whether a switch can coincide with the level's arrival at a boundary.
    has_set_times: bool,
    touches: Vec<Touch>,
    /// The boundaries that the level stood on, up to rounding, when the last block ended.
    resting: Touch,
}

impl BufferPath {
    pub(super) fn new(buffer: &Buffer, start: &Start) -> Result<Self> {
        let Buffer { inflow, service, capacity } = buffer;
        let lane = |parameter: usize| {
            let in_rates = [inflow, service]
                .iter()
                .any(|rate| rate.parameters().binary_search(&parameter).is_ok());
            let slope = capacity.slope(parameter);
            (in_rates || slope != 0.0).then(|| Lane::new(parameter, slope, in_rates))
        };
        let parameters =
            if start.derivatives() == Derivatives::None { 0 } else { start.values().len() };
        Ok(Self {
            rates: Signals { inflow: inflow.start(start)?, service: service.start(start)? },
            capacity: *capacity,
            block: Block::new(),
            lanes: (0..parameters).filter_map(lane).collect(),
            has_set_times: inflow.has_set_times() || service.has_set_times(),
            touches: Vec::new(),
            resting: Touch::default(),
        })
    }

    /// The service rate from the path's present time on, at these parameter values. Step through it
    /// to see how long the fluid will wait.
    pub fn service_ahead(&self, values: &[f64]) -> Signal {
        let mut service = self.rates.service.clone();
        service.resume(self.block.time[self.block.len], values);
        service
    }

    /// Does what [`Path::advance`](ipa_core::model::Path::advance) must for the buffer's own
    /// [`METRICS`](super::METRICS), and shows each span to `visit`.
    ///
    /// If the capacity has been lowered below the level, the excess is lost at once.
    #[inline]
    pub fn advance(
        &mut self,
        until: f64,
        values: &[f64],
        tally: &mut Tally,
        mut visit: impl FnMut(Span<'_>, &mut Tally) -> Result<()>,
    ) -> Result<()> {
        let from = self.block.time[self.block.len];
        let mut totals = self.resume(values);
        loop {
            let stop = self.next_block(until, &mut totals, tally)?;
            for index in self.block.spans() {
                visit(Span { block: &self.block, lanes: &self.lanes, index }, tally)?;
            }
            if stop == Stop::Horizon {
                self.report(totals, from, until, tally);
                return Ok(());
            }
        }
    }

    fn resume(&mut self, values: &[f64]) -> Totals {
        let block = &mut *self.block;
        self.rates.inflow.resume(block.time[block.len], values);
        self.rates.service.resume(block.time[block.len], values);
        let capacity = self.capacity.value(values);
        self.resting.full &= capacity == block.capacity;
        block.capacity = capacity;
        let excess = block.level[block.len] - capacity;
        if excess <= 0.0 {
            return Totals::default();
        }
        block.level[block.len] = capacity;
        self.lanes.iter_mut().for_each(Lane::spill);
        Totals { loss: excess, ..Totals::default() }
    }

    fn next_block(&mut self, until: f64, totals: &mut Totals, tally: &mut Tally) -> Result<Stop> {
        let block = &mut *self.block;
        self.lanes.iter_mut().for_each(|lane| lane.restart(block.len));
        block.restart();
        let (stop, switches) = self.rates.fill(until, block, &mut self.lanes)?;
        let stood_still = integrate(block, totals);
        self.touches.clear();
        let resting = std::mem::take(&mut self.resting);
        if !self.lanes.is_empty() && (self.has_set_times || stood_still) {
            self.resting = block.find_touches(resting, &mut self.touches);
            if !self.touches.iter().any(|touch| touch.full || touch.empty) {
                self.touches.clear();
            }
        }
        self.lanes.iter_mut().for_each(|lane| follow(lane, block, &self.touches));
        tally.count(switches, block.time[block.len])?;
        Ok(stop)
    }

    fn report(&mut self, totals: Totals, from: f64, until: f64, tally: &mut Tally) {
        let length = until - from;
        tally.set(WORKLOAD, totals.workload / length);
        tally.set(LOSS, totals.loss / length);
        tally.set(THROUGHPUT, totals.served / length);
        for lane in &mut self.lanes {
            let (slopes, tie) = lane.take(length);
            tally.add_slope(WORKLOAD, lane.parameter, slopes.workload);
            tally.add_slope(LOSS, lane.parameter, slopes.loss);
            tally.add_slope(THROUGHPUT, lane.parameter, slopes.throughput);
            if let Some(time) = tie {
                let subject =
                    "the buffer just touches a boundary; the derivative from the right is given"
                        .into();
                tally.warn(Warning::Tie { subject, time });
            }
        }
        for (name, signal) in [("inflow", &self.rates.inflow), ("service", &self.rates.service)] {
            if signal.end() == until && signal.slopes().iter().any(|slope| slope.end != 0.0) {
                tally.warn(Warning::EventAtHorizon {
                    event: format!("a switch of {name}"),
                    time: until,
                });
            }
        }
    }
}

// Each of these is compiled for several vector widths, and the machine's widest is chosen at run time.

#[multiversion(targets("x86_64+avx512f+avx512vl+avx512dq+avx512bw", "x86_64+avx2"))]
fn integrate(block: &mut Block, totals: &mut Totals) -> bool {
    block.integrate(totals)
}

#[multiversion(targets("x86_64+avx512f+avx512vl+avx512dq+avx512bw", "x86_64+avx2"))]
fn follow(lane: &mut Lane, block: &Block, touches: &[Touch]) {
    lane.follow(block, touches);
}
