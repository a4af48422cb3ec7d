//! Random arrival times.

use std::f64::consts::TAU;

use ipa_core::{
    Error, Failure, Result, Stream,
    model::{Sampler, Signal, Sine, Start, Tally},
};

use super::{model::Arrivals, ticks::Ticks};

/// How many exponential draws are made at once.
const BLOCK: usize = 256;

/// One path of arrivals. It stops anywhere and resumes, without changing what it draws.
#[derive(Debug)]
pub(super) enum ArrivalPath<'a> {
    Stepwise { poisson: Poisson, rate: Signal },
    Wave { poisson: Poisson, rate: Sine, thinning: Stream },
    Renewal { gaps: &'a Sampler, stream: Stream, next: f64, ticks: Ticks },
}

impl<'a> ArrivalPath<'a> {
    pub(super) fn new(arrivals: &'a Arrivals, start: &Start) -> Result<Self> {
        let mut stream = start.stream("arrivals");
        Ok(match arrivals {
            Arrivals::Poisson(rate) => {
                let poisson = Poisson { stream, time: 0.0, masses: vec![0.0; BLOCK], used: BLOCK };
                match rate.sine() {
                    Some(rate) => Self::Wave { poisson, rate, thinning: start.stream("thinning") },
                    None => Self::Stepwise { poisson, rate: rate.start(start)? },
                }
            }
            Arrivals::Renewal(gaps) => {
                let law = gaps.law(start.values());
                // Ticks that suit a million gaps stay exact for hundreds of millions.
                let ticks =
                    law.atoms().last().map_or(Ticks::UNIT, |gap| Ticks::between(0.0, 1e6 * gap));
                Self::Renewal { gaps, next: ticks.count(law.draw(&mut stream)), stream, ticks }
            }
        })
    }

    pub(super) fn ticks(&self) -> Ticks {
        if let Self::Renewal { ticks, .. } = self { *ticks } else { Ticks::UNIT }
    }

    pub(super) fn resume(&mut self, values: &[f64]) {
        if let Self::Stepwise { poisson, rate } = self {
            rate.resume(poisson.time, values);
        }
    }

    /// Writes the next arrivals before `until`, in ticks, and returns their number. They fill
    /// `times` unless there are no more.
    pub(super) fn fill(
        &mut self,
        times: &mut [f64],
        until: f64,
        values: &[f64],
        tally: &mut Tally,
    ) -> Result<usize> {
        let mut count = 0;
        match self {
            Self::Stepwise { poisson, rate } => loop {
                count += poisson.fill(&mut times[count..], rate.level(), rate.end().min(until));
                if count == times.len() || rate.end() >= until {
                    break;
                }
                rate.step()?;
                tally.count(1, poisson.time)?;
            },
            Self::Wave { poisson, rate, thinning } => {
                let [mean, amplitude, period] =
                    [rate.mean, rate.amplitude, rate.period].map(|slot| slot.value(values));
                let peak = mean + amplitude.abs();
                while count < times.len()
                    && poisson.fill(&mut times[count..=count], peak, until) == 1
                {
                    let rate = mean + amplitude * (TAU * (times[count] / period).fract()).sin();
                    count += usize::from(thinning.uniform() * peak < rate);
                    if rate.is_nan() {
                        return Err(Error::run(
                            poisson.time,
                            Failure::NotFinite { what: "the arrival rate".into() },
                        ));
                    }
                }
            }
            Self::Renewal { gaps, stream, next, ticks } => {
                let (law, until) = (gaps.law(values), ticks.count(until));
                while count < times.len() && *next < until {
                    times[count] = *next;
                    *next += ticks.count(law.draw(stream));
                    count += 1;
                }
            }
        }
        Ok(count)
    }
}

/// Poisson arrivals: one comes whenever the rate has added up to an exponential draw.
#[derive(Debug)]
pub(super) struct Poisson {
    stream: Stream,
    time: f64,
    /// The draws ahead. The first unused one is what remains of it at `time`.
    masses: Vec<f64>,
    used: usize,
}

impl Poisson {
    #[inline(never)]
    fn draw(&mut self) {
        // A local copy stays in registers.
        let mut stream = self.stream.clone();
        self.masses.fill_with(|| stream.exponential());
        (self.stream, self.used) = (stream, 0);
    }

    /// Writes arrivals at one rate, until `end` or until `times` is full, and returns their number.
    fn fill(&mut self, times: &mut [f64], rate: f64, end: f64) -> usize {
        // A rate of 0 puts the next arrival at infinity.
        let (gap, mut count) = (rate.abs().recip(), 0);
        while count < times.len() {
            if self.used == BLOCK {
                self.draw();
            }
            let (masses, mut time) = (&self.masses[self.used..], self.time);
            let room = masses.len().min(times.len() - count);
            let beyond = times[count..].iter_mut().zip(masses).position(|(slot, mass)| {
                time += mass * gap;
                *slot = time;
                time >= end
            });
            let arrived = beyond.unwrap_or(room);
            (count, self.used) = (count + arrived, self.used + arrived);
            if arrived > 0 {
                self.time = times[count - 1];
            }
            if beyond.is_some() {
                let mass = &mut self.masses[self.used];
                *mass = (*mass - (end - self.time) * rate).max(f64::MIN_POSITIVE);
                self.time = end;
                break;
            }
        }
        count
    }
}
