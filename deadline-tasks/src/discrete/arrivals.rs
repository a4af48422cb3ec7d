//! Random arrival times.

use std::f64::consts::TAU;

use ipa_core::{
    Result, Stream,
    model::{Sampler, Signal, Sine, Start, Tally},
};

use super::{model::Arrivals, ticks::Ticks};

/// One path of arrivals. It stops anywhere and resumes, without changing what it draws.
#[derive(Debug)]
pub(super) struct ArrivalPath<'a> {
    kind: Kind<'a>,
    stream: Stream,
    /// How far the path has come; for renewals, when the next task arrives.
    time: f64,
    /// For Poisson arrivals, how much more the rate must add up to before the next one.
    mass: f64,
    pub(super) ticks: Ticks,
}

#[derive(Debug)]
enum Kind<'a> {
    Stepwise(Signal),
    Wave(Sine),
    Renewal(&'a Sampler),
}

impl<'a> ArrivalPath<'a> {
    pub(super) fn new(arrivals: &'a Arrivals, start: &Start) -> Result<Self> {
        let mut stream = start.stream("arrivals");
        match arrivals {
            Arrivals::Poisson(rate) => {
                let kind = match rate.sine() {
                    Some(sine) => Kind::Wave(sine),
                    None => Kind::Stepwise(rate.start(start)?),
                };
                Ok(Self { kind, time: 0.0, mass: stream.exponential(), stream, ticks: Ticks::UNIT })
            }
            Arrivals::Renewal(gaps) => {
                let law = gaps.law(start.values());
                // Ticks that suit a million gaps stay exact for hundreds of millions.
                let ticks =
                    law.atoms().last().map_or(Ticks::UNIT, |gap| Ticks::between(0.0, 1e6 * gap));
                let time = ticks.count(law.draw(&mut stream));
                Ok(Self { kind: Kind::Renewal(gaps), time, mass: 0.0, stream, ticks })
            }
        }
    }

    pub(super) fn resume(&mut self, values: &[f64]) {
        if let Kind::Stepwise(rate) = &mut self.kind {
            rate.resume(self.time, values);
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
        let mut poisson =
            Poisson { stream: &mut self.stream, time: &mut self.time, mass: &mut self.mass };
        match &mut self.kind {
            Kind::Stepwise(rate) => poisson.stepwise(rate, times, until, tally),
            Kind::Wave(sine) => Ok(poisson.wave(*sine, times, until, values)),
            Kind::Renewal(gaps) => {
                let (law, until, mut count) = (gaps.law(values), self.ticks.count(until), 0);
                while count < times.len() && self.time < until {
                    times[count] = self.time;
                    self.time += self.ticks.count(law.draw(&mut self.stream));
                    count += 1;
                }
                Ok(count)
            }
        }
    }
}

struct Poisson<'a> {
    stream: &'a mut Stream,
    time: &'a mut f64,
    mass: &'a mut f64,
}

impl Poisson<'_> {
    fn stepwise(
        &mut self,
        rate: &mut Signal,
        times: &mut [f64],
        until: f64,
        tally: &mut Tally,
    ) -> Result<usize> {
        let mut count = 0;
        loop {
            count += self.steady(rate.level(), &mut times[count..], rate.end().min(until));
            if count == times.len() || rate.end() >= until {
                return Ok(count);
            }
            rate.step()?;
            tally.count(1, *self.time)?;
        }
    }

    /// Thins arrivals at the peak rate down to the wave.
    fn wave(&mut self, sine: Sine, times: &mut [f64], until: f64, values: &[f64]) -> usize {
        let [mean, amplitude, period] =
            [sine.mean, sine.amplitude, sine.period].map(|slot| slot.value(values));
        let (peak, mut count) = (mean + amplitude.abs(), 0);
        while count < times.len() && self.steady(peak, &mut times[count..=count], until) == 1 {
            let rate = mean + amplitude * (TAU * (times[count] / period).fract()).sin();
            count += usize::from(self.stream.uniform() * peak < rate);
        }
        count
    }

    /// Arrivals at one rate, until `end` or until `times` is full.
    fn steady(&mut self, rate: f64, times: &mut [f64], end: f64) -> usize {
        // Locals stay in registers. A rate of 0 makes `next` infinite.
        let (mut stream, mut time, mut mass) = (self.stream.clone(), *self.time, *self.mass);
        let (gap, mut count) = (rate.abs().recip(), 0);
        while count < times.len() {
            let next = time + mass * gap;
            if next < end {
                (times[count], time, mass) = (next, next, stream.exponential());
                count += 1;
            } else {
                (time, mass) = (end, (mass - (end - time) * rate).max(0.0));
                break;
            }
        }
        (*self.stream, *self.time, *self.mass) = (stream, time, mass);
        count
    }
}
