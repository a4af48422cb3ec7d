//! One path of the buffer and its waits, in closed form.

use ipa_core::{
    Result,
    model::{Derivatives, Input, Path, Start, Tally},
};
use sfm_queue::buffer::{Buffer, BufferPath};

use super::{
    FluidMethod, ROUNDING,
    deadline::Deadline,
    front::Front,
    waits::{Setting, Waits},
};

#[derive(Debug)]
pub(super) struct ClosedPath<'a> {
    buffer: &'a Buffer,
    deadline: &'a Input,
    buffer_path: BufferPath,
    deadline_path: Deadline,
    time: f64,
    wants_slopes: bool,
    method: FluidMethod,
}

impl<'a> ClosedPath<'a> {
    pub(super) fn new(
        buffer: &'a Buffer,
        deadline: &'a Input,
        method: FluidMethod,
        start: &Start,
    ) -> Result<Self> {
        let (buffer_path, deadline_path) = (buffer.start(start)?, Deadline::new(deadline, start)?);
        let wants_slopes = start.derivatives() != Derivatives::None;
        Ok(Self { buffer, deadline, buffer_path, deadline_path, time: 0.0, wants_slopes, method })
    }

    fn setting(&self, until: f64, values: &[f64], recording: bool) -> Setting {
        let steady_rate = self.buffer.service().constant().map(|rate| rate.value(values));
        let least_deadline = self.deadline.range(values).start().max(0.0) * (1.0 - 2.0 * ROUNDING);
        let processes = [self.buffer.inflow(), self.buffer.service(), self.deadline];
        Setting {
            parameters: if self.wants_slopes { values.len() } else { 0 },
            only_capacity: processes.iter().all(|process| process.parameters().is_empty()),
            harmless: steady_rate.filter(|_| !recording).map_or(0.0, |rate| rate * least_deadline),
            clock_rounding: if steady_rate.is_some() { 0.0 } else { 8.0 * f64::EPSILON * until },
            recording,
        }
    }
}

impl Path for ClosedPath<'_> {
    fn advance(&mut self, until: f64, values: &[f64], tally: &mut Tally) -> Result<()> {
        let setting = self.setting(until, values, tally.is_recording());
        let from = std::mem::replace(&mut self.time, until);
        let conditions = self.wants_slopes && self.method == FluidMethod::Best;
        self.deadline_path.resume(self.deadline, from, values, conditions);
        let front = Front::new(self.buffer_path.service_ahead(values), from);
        let mut waits = Waits::new(setting, front, &mut self.deadline_path);
        self.buffer_path.advance(until, values, tally, |span, tally| waits.follow(&span, tally))?;
        waits.report(until - from, tally);
        self.deadline_path.pass(until, tally)
    }
}
