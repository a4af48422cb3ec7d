//! Merges the switches of the two rates into spans.

use ipa_core::Result;
use ipa_core::model::{Signal, SignalSlope};

use super::block::{Block, Column, SPANS};
use super::lane::{Lane, RateSlopes};

#[derive(Debug, Clone)]
pub(super) struct Rates {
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

impl Rates {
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
        let (leading, levels, standing, standing_levels, other) = match leader {
            Rate::Inflow => (
                &mut self.inflow,
                &mut block.inflow,
                &self.service,
                &mut block.service,
                Rate::Service,
            ),
            Rate::Service => (
                &mut self.service,
                &mut block.service,
                &self.inflow,
                &mut block.inflow,
                Rate::Inflow,
            ),
        };
        let count =
            leading.fill(until, &mut block.time[first + 1..], &mut levels[first..], |run| {
                if let Some(rates) = rate_slopes(lanes, run.parameter) {
                    let (start, count) = (first + run.first, run.levels.len());
                    leader.slopes(rates)[start..][..count].copy_from_slice(run.levels);
                    rates.time[start + 1..][..count].copy_from_slice(run.ends);
                }
            })?;
        block.len += count;
        standing_levels[first..block.len].fill(standing.level());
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
        (block.time[span + 1], block.inflow[span], block.service[span]) =
            (end, self.inflow.level(), self.service.level());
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
