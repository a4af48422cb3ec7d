//! One path of an automaton: steps, then the events at an instant, then steps again.

use super::breakdown::name;
use super::control::Control;
use super::doubts::LateJumps;
use super::dynamics::{Dynamics, Event, Mode};
use super::evaluator::{Call, Evaluate, Point};
use super::instant::Streak;
use super::kinks::Kinks;
use super::lookout::Lookout;
use super::pace::Pace;
use super::parts::Measure;
use super::scalar::zeros;
use super::sources::Sources;
use super::stepper::Stepper;
use super::stepping::{Stop, Trust};
use super::time::Time;
use super::timers::Timers;
use super::{Breakdown, Engine};
use crate::model::{Derivatives, Path, Start, Tally};
use crate::{Error, Result};

/// An event, as the log keeps it.
#[derive(Debug)]
pub(super) struct Entry {
    pub(super) name: String,
    pub(super) time: f64,
    pub(super) shift: Vec<f64>,
}

pub(super) struct Walker<'a, M, E> {
    pub(super) engine: &'a Engine<dyn Dynamics<M, E> + 'a>,
    pub(super) mode: M,
    pub(super) time: Time,
    /// The length of a row: a value and its derivatives.
    pub(super) width: usize,
    /// Its state has a row for each state, then one for what each metric gains in the step.
    pub(super) stepper: Stepper,
    /// A row for each metric, over the present advance.
    pub(super) totals: Vec<f64>,
    pub(super) evaluator: Box<dyn Evaluate<M, E> + 'a>,
    pub(super) sources: Sources,
    pub(super) timers: Timers<E>,
    /// Boxed, since a path starts much sooner if no allocation exceeds a kilobyte.
    pub(super) lookout: Box<Lookout<E>>,
    pub(super) kinks: Box<Kinks>,
    pub(super) control: Control,
    pub(super) pace: Pace,
    pub(super) trust: Trust,
    /// The derivatives τ′ of the last event's time.
    pub(super) shift: Vec<f64>,
    pub(super) streak: Streak<E>,
    pub(super) late_jumps: LateJumps,
    pub(super) log: Option<Vec<Entry>>,
    pub(super) scratch: Scratch,
    has_begun: bool,
}

/// Buffers that are kept so that events do not allocate.
#[derive(Debug, Default)]
pub(super) struct Scratch {
    pub(super) after_jump: Vec<f64>,
    pub(super) guards: Vec<f64>,
    pub(super) causes: Vec<super::instant::Cause>,
    pub(super) shift: Vec<f64>,
    pub(super) other_shift: Vec<f64>,
}

impl<'a, M: Mode, E: Event> Walker<'a, M, E> {
    pub(super) fn new(engine: &'a Engine<dyn Dynamics<M, E> + 'a>, start: &Start) -> Result<Self> {
        let inventory = &engine.inventory;
        let parameters =
            if start.derivatives() == Derivatives::None { 0 } else { start.values().len() };
        let (width, rows) = (1 + parameters, inventory.rows());
        let mut sources = Sources::new(inventory, start)?;
        let mut evaluator = engine.automaton.evaluator(inventory, parameters);
        let (stepper, mut timers) = (Stepper::new(rows * width), Timers::new(width));
        let mut scratch = Scratch {
            after_jump: stepper.state.clone(),
            shift: zeros(parameters),
            other_shift: zeros(parameters),
            ..Scratch::default()
        };
        evaluator.load(inventory, &sources);
        let origin = Point { time: 0.0, shift: &[], rows: &stepper.state };
        let mode = evaluator.jump(
            &Call::Start,
            origin,
            &mut sources.dice,
            &mut timers.orders,
            &mut scratch.after_jump,
        );
        Ok(Self {
            engine,
            mode,
            time: Time::new(0.0),
            width,
            stepper,
            totals: zeros(inventory.metrics.len() * width),
            evaluator,
            sources,
            timers,
            lookout: Box::new(Lookout::new(inventory, width)),
            kinks: Box::default(),
            control: Control::new(engine.accuracy, inventory.states.len(), rows, width),
            pace: Pace::new(engine.accuracy.relative),
            trust: Trust::default(),
            shift: zeros(parameters),
            streak: Streak::default(),
            late_jumps: LateJumps { from: f64::INFINITY, sums: zeros(rows) },
            log: None,
            scratch,
            has_begun: false,
        })
    }

    /// Where the metrics' rows begin in the stepper's state.
    pub(super) fn first_metric(&self) -> usize {
        self.engine.inventory.states.len() * self.width
    }

    /// Moves what the metrics have gained into their totals.
    pub(super) fn collect_metrics(&mut self) {
        let first = self.first_metric();
        for (total, gain) in self.totals.iter_mut().zip(&mut self.stepper.state[first..]) {
            *total += std::mem::take(gain);
        }
    }

    pub(super) fn load_sources(&mut self) {
        self.evaluator.load(&self.engine.inventory, &self.sources);
        self.lookout.load(&self.engine.inventory, &self.sources);
    }

    pub(super) fn fail(&self, breakdown: Breakdown) -> Error {
        Error::run(self.time.rounded(), breakdown)
    }

    /// The error for an entry of the state, or of its `rate`, that is not finite.
    pub(super) fn not_finite(&self, entry: usize, rate: bool) -> Error {
        let rate = if rate { "the rate of " } else { "" };
        let mut what = format!("{rate}`{}`", self.engine.inventory.row_name(entry / self.width));
        if let Some(parameter) = (entry % self.width).checked_sub(1) {
            what = format!(
                "the derivative in `{}` of {what}",
                self.engine.signature.parameters()[parameter]
            );
        }
        self.fail(Breakdown::NotFinite { what, mode: name(&self.mode) })
    }

    fn begin(&mut self, tally: &mut Tally) -> Result<()> {
        self.has_begun = true;
        self.control.scale_to(&self.sources.values);
        self.lookout.load(&self.engine.inventory, &self.sources);
        self.land()?;
        self.settle(tally)
    }

    /// New values start a new experiment: derivatives count from this instant.
    fn retune(&mut self, values: &[f64], tally: &mut Tally) -> Result<()> {
        self.sources.retune(&self.engine.inventory, self.time.rounded(), values);
        self.load_sources();
        self.control.scale_to(values);
        self.stepper.state.chunks_exact_mut(self.width).for_each(|row| row[1..].fill(0.0));
        self.timers.restart_derivatives();
        self.shift.fill(0.0);
        self.pace.elapsed = 0.0;
        self.jump(|mode| Call::ParametersChanged(mode))?;
        self.settle(tally)
    }

    /// A metric's row over an advance of this `length`, and what to divide it by.
    pub(super) fn measure(&self, measure: Measure, length: f64) -> (&[f64], f64) {
        let (rows, row, divisor) = match measure {
            Measure::Average(metric) => (&self.totals, metric.0, length),
            Measure::Total(metric) => (&self.totals, metric.0, 1.0),
            Measure::Final(state) => (&self.stepper.state, state.0, 1.0),
        };
        (&rows[row * self.width..][..self.width], divisor)
    }

    fn report(&self, length: f64, tally: &mut Tally) {
        for (metric, &measure) in self.engine.inventory.measures.iter().enumerate() {
            let (row, divisor) = self.measure(measure, length);
            tally.set(metric, row[0] / divisor);
            for (parameter, slope) in row[1..].iter().enumerate() {
                tally.add_slope(metric, parameter, slope / divisor);
            }
        }
    }
}

impl<M: Mode, E: Event> Path for Walker<'_, M, E> {
    fn advance(&mut self, until: f64, values: &[f64], tally: &mut Tally) -> Result<()> {
        let horizon = Time::new(until);
        let length = horizon.since(self.time);
        self.totals.fill(0.0);
        if self.width > 1 && self.engine.signature.is_random() {
            self.late_jumps.from = until - 0.5 * length;
            self.late_jumps.sums.fill(0.0);
        }
        if !self.has_begun {
            self.begin(tally)?;
        }
        if values != self.sources.values {
            self.retune(values, tally)?;
        }
        self.prepare_steps(length);
        loop {
            let (timer, switch) = (self.timers.next_due(), self.sources.next_switch());
            let scheduled = if timer < switch { timer } else { switch };
            let is_last = scheduled >= horizon.plus(-horizon.grain());
            let stop = if is_last { horizon } else { scheduled };
            let Stop { root, is_scheduled } = self.flow_until(stop, horizon, tally)?;
            if is_last && is_scheduled {
                self.time = horizon;
                self.warn_of_horizon(root, tally);
                self.doubt_late_jumps(length, tally);
                self.report(length, tally);
                return Ok(());
            }
            self.fire_first(root, tally)?;
        }
    }
}

/// The guards' view of a walker. A macro, so that the walker's other fields stay free to borrow.
macro_rules! scene {
    ($walker:expr) => {
        &$crate::automaton::lookout::Scene {
            automaton: &$walker.engine.automaton,
            mode: &$walker.mode,
            paced: &$walker.timers.paced,
            time: $walker.time.rounded(),
        }
    };
}
pub(super) use scene;
