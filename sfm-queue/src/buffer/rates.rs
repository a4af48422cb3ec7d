//! Merges the switches of the two rates into spans.

use ipa_core::Result;
use ipa_core::model::{Run, Signal, SignalSlope, SlopeColumns};

use super::block::{Block, Column, SPANS};
use super::lane::{Lane, RateSlopes};
use crate::Rates;

#[derive(Debug, Clone)]
pub(super) struct Signals {
    pub inflow: Signal,
    pub service: Signal,
}

/// Why a block ended.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Stop {
    BlockFull,
    Horizon,
}

#[derive(Debug, Clone, Copy)]
enum Rate {
    Inflow,
    Service,
}

impl Rate {
    #[inline(always)]
    fn slopes(self, of: &mut RateSlopes) -> &mut Column {
        match self {
            Self::Inflow => &mut of.inflow,
            Self::Service => &mut of.service,
        }
    }
}

/// The lanes' columns for one rate, from the span `first` on.
struct Rest<'a> {
    lanes: &'a mut [Lane],
    rate: Rate,
    first: usize,
}

impl SlopeColumns for Rest<'_> {
    #[inline(always)]
    fn of(&mut self, parameter: usize) -> [&mut [f64]; 2] {
        let RateSlopes { inflow, service, time } =
            rate_slopes(self.lanes, parameter).expect("each parameter of a rate has a lane");
        let levels = match self.rate {
            Rate::Inflow => inflow,
            Rate::Service => service,
        };
        [&mut time[self.first + 1..], &mut levels[self.first..]]
    }
}

impl Signals {
    /// Fills the block's times and rates, and their derivatives, up to `until`. Gives the number of
    /// switches too.
    pub(super) fn fill(
        &mut self,
        until: f64,
        block: &mut Block,
        lanes: &mut [Lane],
    ) -> Result<(Stop, u64)> {
        let mut switches = 0;
        // Switches that coincide take up to three spans.
        while block.len + 3 <= SPANS {
            let (inflow, service) = (self.inflow.end(), self.service.end());
            if inflow >= until && service >= until {
                self.push(until, block, lanes, |_, _| 0.0);
                return Ok((Stop::Horizon, switches));
            }
            switches += if inflow < service {
                self.run(Rate::Inflow, service.min(until), block, lanes)?
            } else if service < inflow {
                self.run(Rate::Service, inflow.min(until), block, lanes)?
            } else {
                self.switch_both(block, lanes)?
            };
        }
        Ok((Stop::BlockFull, switches))
    }

    /// Adds a span for each switch of one rate before `until`, while the other stands still.
    #[inline(always)]
    fn run(
        &mut self,
        leader: Rate,
        until: f64,
        block: &mut Block,
        lanes: &mut [Lane],
    ) -> Result<u64> {
        let first = block.len;
        let (leading, standing, other) = match leader {
            Rate::Inflow => (&mut self.inflow, &self.service, Rate::Service),
            Rate::Service => (&mut self.service, &self.inflow, Rate::Inflow),
        };
        let (run, level) = (Run { until, most: SPANS - first }, standing.level());
        let (slopes, mut write) = (&mut Rest { lanes, rate: leader, first }, block.writer());
        // The level moves in the loop that draws the switches, since each fills the other's waits.
        let count = match leader {
            Rate::Inflow => leading
                .run(run, slopes, move |end, inflow| write(end, Rates { inflow, service: level })),
            Rate::Service => leading
                .run(run, slopes, move |end, service| write(end, Rates { inflow: level, service })),
        }?;
        block.len += count;
        for slope in standing.slopes() {
            if let Some(rates) = rate_slopes(lanes, slope.parameter) {
                other.slopes(rates)[first..block.len].fill(slope.level);
                if find(leading, slope.parameter).is_none() {
                    rates.time[first + 1..=block.len].fill(0.0);
                }
            }
        }
        Ok(count as u64)
    }

    /// Both rates switch at once. If a parameter pulls the switches apart, its derivative from the
    /// right sees one of them first, and which depends on the parameter. So two spans of no length
    /// follow, one for each order, and each parameter stretches only its own.
    fn switch_both(&mut self, block: &mut Block, lanes: &mut [Lane]) -> Result<u64> {
        let (time, first) = (self.inflow.end(), block.len);
        let shifts = |lane: &Lane| {
            (end_slope(&self.inflow, lane.parameter), end_slope(&self.service, lane.parameter))
        };
        let parted = lanes.iter().map(shifts).any(|(inflow, service)| inflow != service);
        self.push(time, block, lanes, f64::min);
        if parted {
            block.crossings.push(first);
            self.push(time, block, lanes, |_, service| service);
            self.push(time, block, lanes, f64::max);
        }
        self.inflow.step()?;
        self.service.step()?;
        if parted {
            (block.inflow[first + 1], block.service[first + 2]) =
                (self.inflow.level(), self.service.level());
        }
        Ok(2)
    }

    /// Adds a span at the present rates. `shift` finds its end's derivative from those of the
    /// inflow's and the service's next switches.
    fn push(
        &self,
        end: f64,
        block: &mut Block,
        lanes: &mut [Lane],
        shift: impl Fn(f64, f64) -> f64,
    ) {
        let span = block.len;
        block.writer()(end, Rates { inflow: self.inflow.level(), service: self.service.level() });
        block.len += 1;
        for Lane { parameter, rates, .. } in lanes {
            if let Some(rates) = rates {
                let level_slope =
                    |signal| find(signal, *parameter).map_or(0.0, |slope| slope.level);
                (rates.inflow[span], rates.service[span]) =
                    (level_slope(&self.inflow), level_slope(&self.service));
                rates.time[span + 1] = shift(
                    end_slope(&self.inflow, *parameter),
                    end_slope(&self.service, *parameter),
                );
            }
        }
    }
}

/// The lanes are sorted by parameter.
#[inline(always)]
fn rate_slopes(lanes: &mut [Lane], parameter: usize) -> Option<&mut RateSlopes> {
    let index = lanes.binary_search_by_key(&parameter, |lane| lane.parameter).ok()?;
    lanes[index].rates.as_deref_mut()
}

fn find(signal: &Signal, parameter: usize) -> Option<&SignalSlope> {
    let slopes = signal.slopes();
    slopes
        .binary_search_by_key(&parameter, |slope| slope.parameter)
        .ok()
        .map(|index| &slopes[index])
}

fn end_slope(signal: &Signal, parameter: usize) -> f64 {
    find(signal, parameter).map_or(0.0, |slope| slope.end)
}
