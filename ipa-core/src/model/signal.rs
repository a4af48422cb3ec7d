use super::chain::Chain;
use super::input::{Form, Step};
use super::{Derivatives, Input, Law, Slot, Start};
use crate::input::Pieces;
use crate::{Error, Failure, Fault, Result, Stream};

/// One path of a piecewise-constant [`Input`], seen one piece at a time.
///
/// A piece can have zero length, and the next can have the same level. A clone goes on to give the
/// same pieces, so it serves to look ahead or as a checkpoint.
#[derive(Debug, Clone)]
pub struct Signal {
    head: Head,
    source: Source,
    /// A shorter way through the same phases, where there is one.
    chain: Option<Chain>,
    slopes: Slopes,
    /// The value of each of the input's parameters.
    values: Vec<f64>,
    input: Input,
}

/// How the present piece of a [`Signal`] moves with one parameter.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct SignalSlope {
    /// The parameter's index in the signature.
    pub parameter: usize,
    /// The derivative of the level.
    pub level: f64,
    /// The derivative of the time at which the piece ends.
    pub end: f64,
}

/// How far [`Signal::run`] goes.
#[doc(hidden)]
#[derive(Debug, Clone, Copy)]
pub struct Run {
    /// The time before which the pieces end.
    pub until: f64,
    /// The most pieces.
    pub most: usize,
}

/// Where [`Signal::run`] writes derivatives.
#[doc(hidden)]
pub trait SlopeColumns {
    /// Room for the derivatives in one parameter of the pieces' ends, and of their levels.
    fn of(&mut self, parameter: usize) -> [&mut [f64]; 2];
}

/// The present piece, and the stream from which the next will come.
#[derive(Debug, Clone)]
pub(super) struct Head {
    pub level: f64,
    pub end: f64,
    pub phase: usize,
    pub stream: Stream,
}

/// What a path needs of its input beyond the input itself.
#[derive(Debug, Clone)]
enum Source {
    Phases(Vec<PhaseLaws>),
    /// Times count from `origin`, in whole periods, so that rounding does not add up.
    Pulse {
        origin: f64,
        periods: f64,
    },
    Steps,
    Custom {
        pieces: Box<dyn Pieces>,
        arguments: Vec<f64>,
    },
}

#[derive(Debug, Clone)]
struct PhaseLaws {
    level: Law,
    duration: Law,
}

/// Sorted by parameter, and empty if no derivatives are wanted.
#[derive(Debug, Clone)]
struct Slopes(Vec<SignalSlope>);

impl Slopes {
    #[inline]
    fn update(&mut self, parameter: Option<usize>, change: impl FnOnce(&mut SignalSlope)) {
        if let Some(index) =
            parameter.and_then(|p| self.0.binary_search_by_key(&p, |slope| slope.parameter).ok())
        {
            change(&mut self.0[index]);
        }
    }

    fn clear(&mut self) {
        self.0.iter_mut().for_each(|slope| (slope.level, slope.end) = (0.0, 0.0));
    }

    /// Durations add up, so each piece's end inherits the shift of the last.
    fn follow(&mut self, laws: &PhaseLaws, level: f64, duration: f64) {
        self.0.iter_mut().for_each(|slope| slope.level = 0.0);
        laws.level
            .slopes(level, |parameter, by| self.update(Some(parameter), |slope| slope.level += by));
        laws.duration.slopes(duration, |parameter, by| {
            self.update(Some(parameter), |slope| slope.end += by)
        });
    }
}

impl Signal {
    pub(super) fn new(input: Input, start: &Start) -> Result<Self> {
        let mut stream = start.stream(input.key());
        let source = match &input.0.form {
            Form::Phases { .. } => Source::Phases(Vec::new()),
            Form::Pulse { .. } => Source::Pulse { origin: 0.0, periods: 0.0 },
            Form::Steps(_) => Source::Steps,
            Form::Custom { pieces, .. } => {
                Source::Custom { pieces: pieces.clone(), arguments: Vec::new() }
            }
            Form::Sine(_) => return Err(Error::input(input.key(), Fault::Smooth)),
        };
        let tracked =
            if start.derivatives() == Derivatives::None { &[] } else { input.parameters() };
        let slopes = Slopes(
            tracked
                .iter()
                .map(|&parameter| SignalSlope { parameter, level: 0.0, end: 0.0 })
                .collect(),
        );
        let phase = input.markov().map_or(0, |markov| markov.first().draw(&mut stream));
        let mut signal = Self {
            head: Head { level: 0.0, end: 0.0, phase, stream },
            source,
            chain: None,
            slopes,
            values: Vec::new(),
            input,
        };
        signal.adopt(start.values());
        signal.enter()?;
        Ok(signal)
    }

    /// The level of the present piece.
    #[inline]
    pub fn level(&self) -> f64 {
        self.head.level
    }

    /// The time at which the present piece ends, which is infinite for the last.
    #[inline]
    pub fn end(&self) -> f64 {
        self.head.end
    }

    /// The state of a Markov process, the phase of a cycle, or the step of a trace.
    #[inline]
    pub fn phase(&self) -> usize {
        self.head.phase
    }

    /// The derivatives of the present piece: one entry for each of [`Input::parameters`], or none
    /// if the path was started without derivatives.
    #[inline]
    pub fn slopes(&self) -> &[SignalSlope] {
        &self.slopes.0
    }

    /// Moves on to the next piece. It fails only if the input gives a level or a duration that
    /// cannot be used.
    #[inline(always)]
    pub fn step(&mut self) -> Result<()> {
        let Some(chain) = &self.chain else {
            return self.step_by_law();
        };
        chain.step(&mut self.head, &mut self.slopes.0);
        Ok(())
    }

    fn step_by_law(&mut self) -> Result<()> {
        let (Source::Phases(laws), Form::Phases { markov, .. }) =
            (&self.source, &self.input.0.form)
        else {
            return self.step_by_clock();
        };
        self.head.phase = match markov {
            Some(markov) => markov.successor(self.head.phase).draw(&mut self.head.stream),
            None if self.head.phase + 1 == laws.len() => 0,
            None => self.head.phase + 1,
        };
        self.enter()
    }

    /// Steps past some pieces, shows `visit` the end and the level of each, and gives their number.
    ///
    /// The pieces are those that [`step`](Self::step) gives, at a fraction of the cost.
    #[doc(hidden)]
    #[inline(always)]
    pub fn run(
        &mut self,
        run: Run,
        slopes: &mut impl SlopeColumns,
        mut visit: impl FnMut(f64, f64),
    ) -> Result<usize> {
        if let Some(chain) = &mut self.chain {
            return Ok(chain.run(&mut self.head, &mut self.slopes.0, run, slopes, visit));
        }
        let mut count = 0;
        while count < run.most && self.head.end < run.until {
            visit(self.head.end, self.head.level);
            for slope in self.slopes() {
                let [ends, levels] = slopes.of(slope.parameter);
                (ends[count], levels[count]) = (slope.end, slope.level);
            }
            self.step_by_law()?;
            count += 1;
        }
        Ok(count)
    }

    /// Takes up the parameter values of an advance that starts at `time`. Call it first in each.
    ///
    /// If they have changed, a level or switching time that is itself a parameter follows at once.
    /// What has been drawn stays, and the shift that earlier durations built up is forgotten.
    pub fn resume(&mut self, time: f64, values: &[f64]) {
        let own = self.input.parameters().iter().map(|&parameter| values[parameter]);
        if own.ne(self.values.iter().copied()) {
            self.restart(time, values);
        }
    }

    /// Does what [`resume`](Self::resume) does after a change, even if none of this input's
    /// parameters has changed. It is for a model that then starts all its derivatives afresh.
    pub fn restart(&mut self, time: f64, values: &[f64]) {
        let old_period = match self.input.0.form {
            Form::Pulse { period, .. } => self.value(period),
            _ => 0.0,
        };
        if let Source::Pulse { origin, periods } = &mut self.source {
            (*origin, *periods) = (*origin + *periods * old_period, 0.0);
        }
        self.adopt(values);
        match (&self.source, self.input.phases()) {
            (Source::Phases(laws), Some(phases)) => {
                self.head.level = phases[self.head.phase]
                    .level
                    .fixed()
                    .map_or(self.head.level, |level| level.value(values));
                self.slopes.follow(&laws[self.head.phase], self.head.level, 0.0);
                self.slopes.0.iter_mut().for_each(|slope| slope.end = 0.0);
            }
            (Source::Custom { .. }, _) => {}
            _ => self.read_clock(),
        }
        if self.head.end < time {
            self.head.end = time;
            self.slopes.0.iter_mut().for_each(|slope| slope.end = 0.0);
        }
    }

    fn adopt(&mut self, values: &[f64]) {
        self.chain = Chain::new(&self.input, values, &self.slopes.0);
        self.values = self.input.parameters().iter().map(|&parameter| values[parameter]).collect();
        match (&mut self.source, &self.input.0.form) {
            (Source::Phases(laws), Form::Phases { phases, .. }) => {
                *laws = (phases.iter())
                    .map(|phase| PhaseLaws {
                        level: phase.level.law(values),
                        duration: phase.duration.law(values),
                    })
                    .collect();
            }
            (Source::Custom { arguments, .. }, Form::Custom { arguments: slots, .. }) => {
                *arguments = slots.iter().map(|slot| slot.value(values)).collect();
            }
            _ => {}
        }
    }

    /// Starts a piece of the present phase where the last one ended.
    #[inline(always)]
    fn enter(&mut self) -> Result<()> {
        let Source::Phases(laws) = &self.source else {
            return self.enter_by_clock();
        };
        let laws = &laws[self.head.phase];
        let level = laws.level.draw(&mut self.head.stream);
        let duration = laws.duration.draw(&mut self.head.stream);
        if !self.slopes.0.is_empty() {
            self.slopes.follow(laws, level, duration);
        }
        self.take(level, duration, level.is_finite())
    }

    #[inline(always)]
    fn take(&mut self, level: f64, duration: f64, valid: bool) -> Result<()> {
        if !(valid && duration >= 0.0) {
            return Err(self.bad_piece(level, duration));
        }
        (self.head.level, self.head.end) = (level, self.head.end + duration);
        Ok(())
    }

    #[cold]
    fn bad_piece(&self, level: f64, duration: f64) -> Error {
        let (key, domain) = (self.input.key().into(), self.input.0.domain);
        Error::run(self.head.end, Failure::BadPiece { key, level, duration, domain })
    }

    fn step_by_clock(&mut self) -> Result<()> {
        match &mut self.source {
            _ if self.head.end == f64::INFINITY => return Ok(()),
            Source::Pulse { periods, .. } if self.head.phase == 1 => {
                (*periods, self.head.phase) = (*periods + 1.0, 0)
            }
            _ => self.head.phase += 1,
        }
        self.enter_by_clock()
    }

    fn enter_by_clock(&mut self) -> Result<()> {
        if let Source::Custom { pieces, arguments } = &mut self.source {
            let piece = pieces.next(&mut self.head.stream, arguments);
            return self.take(
                piece.level,
                piece.duration,
                self.input.0.domain.contains(piece.level),
            );
        }
        let start = self.head.end;
        self.read_clock();
        self.head.end = self.head.end.max(start);
        Ok(())
    }

    /// Looks up the present piece of a pulse or a trace.
    fn read_clock(&mut self) {
        self.slopes.clear();
        let level = match (&self.source, &self.input.0.form) {
            (&Source::Pulse { origin, periods }, &Form::Pulse { level, period, width }) => {
                let on = self.head.phase == 0;
                let (periods, width) =
                    if on { (periods, width) } else { (periods + 1.0, Slot::Fixed(0.0)) };
                self.head.end = origin + periods * self.value(period) + self.value(width);
                self.slopes.update(period.parameter(), |slope| slope.end += periods);
                self.slopes.update(width.parameter(), |slope| slope.end += 1.0);
                if on { level } else { Slot::Fixed(0.0) }
            }
            (_, Form::Steps(steps)) => {
                let end = steps
                    .get(self.head.phase + 1)
                    .map_or(Slot::Fixed(f64::INFINITY), |next: &Step| next.time);
                self.head.end = self.value(end);
                self.slopes.update(end.parameter(), |slope| slope.end = 1.0);
                steps[self.head.phase].level
            }
            _ => return,
        };
        self.head.level = self.value(level);
        self.slopes.update(level.parameter(), |slope| slope.level = 1.0);
    }

    fn value(&self, slot: Slot) -> f64 {
        match slot {
            Slot::Fixed(value) => value,
            Slot::Parameter(parameter) => {
                self.values[self.input.parameters().partition_point(|&p| p < parameter)]
            }
        }
    }
}
