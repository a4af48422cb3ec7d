use std::ops::RangeInclusive;
use std::sync::Arc;

use super::rule::Condition;
use super::{Binder, Domain, Markov, Sampler, Signal, Slot, Start, binning};
use crate::input::{Family, Pieces, Recipe};
use crate::{Error, Fault, Number, Phase, Process, Result};

/// A [`Process`] after binding. It is cheap to clone.
#[derive(Debug, Clone)]
pub struct Input(pub(super) Arc<Bound>);

#[derive(Debug)]
pub(super) struct Bound {
    pub key: String,
    pub domain: Domain,
    pub form: Form,
    /// In rising order, each once.
    pub parameters: Vec<usize>,
}

#[derive(Debug)]
pub(super) enum Form {
    /// A cycle, or with `markov` a chain that picks the next phase at random.
    Phases {
        phases: Vec<BoundPhase>,
        markov: Option<Markov>,
    },
    Pulse {
        level: Slot,
        period: Slot,
        width: Slot,
    },
    /// A constant, a trace or a log.
    Steps(Vec<Step>),
    Sine(Sine),
    Custom {
        arguments: Vec<Slot>,
        pieces: Box<dyn Pieces>,
    },
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Step {
    pub time: Slot,
    pub level: Slot,
}

/// A [`Phase`] after binding.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct BoundPhase {
    /// The level on each visit.
    pub level: Sampler,
    /// The length of each visit.
    pub duration: Sampler,
}

/// A [`Process::sine`] after binding: mean + amplitude · sin(2πt / period).
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Sine {
    /// The middle of the wave.
    pub mean: Slot,
    /// Half its height.
    pub amplitude: Slot,
    /// Its period.
    pub period: Slot,
}

impl Input {
    /// The process's path in one replication. A sine has no pieces and is refused: see
    /// [`sine`](Self::sine).
    pub fn start(&self, start: &Start) -> Result<Signal> {
        Signal::new(self.clone(), start)
    }

    /// The key that it was bound at.
    pub fn key(&self) -> &str {
        &self.0.key
    }

    /// The parameters that stand anywhere in it, in rising order.
    pub fn parameters(&self) -> &[usize] {
        &self.0.parameters
    }

    /// Whether `parameter` can move the times at which the level switches.
    pub fn moves_switches(&self, parameter: usize) -> bool {
        let is = |slot: &Slot| *slot == Slot::Parameter(parameter);
        match &self.0.form {
            _ if self.0.parameters.binary_search(&parameter).is_err() => false,
            Form::Phases { phases, .. } => {
                phases.iter().any(|phase| phase.duration.arguments.iter().any(is))
            }
            Form::Pulse { period, width, .. } => is(period) || is(width),
            Form::Steps(steps) => steps.iter().any(|step| is(&step.time)),
            Form::Sine(_) => false,
            Form::Custom { .. } => true,
        }
    }

    /// Whether the level can switch at set times, and so tie with other events.
    pub fn has_set_times(&self) -> bool {
        match &self.0.form {
            Form::Phases { phases, .. } => phases.iter().any(|phase| {
                matches!(
                    phase.duration.family,
                    Family::Fixed | Family::Empirical(_) | Family::Custom(_)
                )
            }),
            Form::Steps(steps) => steps.len() > 1,
            Form::Sine(_) => false,
            Form::Pulse { .. } | Form::Custom { .. } => true,
        }
    }

    /// Whether two paths of the process can differ.
    pub fn is_random(&self) -> bool {
        let is_drawn =
            |phase: &BoundPhase| phase.level.fixed().and(phase.duration.fixed()).is_none();
        match &self.0.form {
            Form::Phases { phases, .. } => phases.iter().any(is_drawn),
            Form::Custom { .. } => true,
            _ => false,
        }
    }

    /// The levels that the process can rest at with positive probability, in no order and perhaps
    /// repeated. Those of a custom process or law are not known.
    pub fn atoms(&self, values: &[f64]) -> Vec<Slot> {
        let of_phase = |phase: &BoundPhase| match phase.level.fixed() {
            Some(level) => vec![level],
            None => phase.level.law(values).atoms().iter().copied().map(Slot::Fixed).collect(),
        };
        match &self.0.form {
            Form::Phases { phases, .. } => phases.iter().flat_map(of_phase).collect(),
            Form::Pulse { level, .. } => vec![*level, Slot::Fixed(0.0)],
            Form::Steps(steps) => steps.iter().map(|step| step.level).collect(),
            Form::Sine(_) | Form::Custom { .. } => Vec::new(),
        }
    }

    /// The level, if it never changes.
    pub fn constant(&self) -> Option<Slot> {
        match &self.0.form {
            Form::Steps(steps) if steps.len() == 1 => Some(steps[0].level),
            _ => None,
        }
    }

    /// The wave, if the process is a sine.
    pub fn sine(&self) -> Option<Sine> {
        match self.0.form {
            Form::Sine(sine) => Some(sine),
            _ => None,
        }
    }

    /// The chain, if the process is a Markov one.
    pub fn markov(&self) -> Option<&Markov> {
        match &self.0.form {
            Form::Phases { markov, .. } => markov.as_ref(),
            _ => None,
        }
    }

    /// The phases of a cycle, or the states of a Markov process. [`Signal::phase`] indexes them.
    pub fn phases(&self) -> Option<&[BoundPhase]> {
        match &self.0.form {
            Form::Phases { phases, .. } => Some(phases),
            _ => None,
        }
    }

    /// The least and the greatest level that the process can take at these parameter values. For a
    /// custom process it is unbounded.
    pub fn range(&self, values: &[f64]) -> RangeInclusive<f64> {
        let (mut least, mut most) = (f64::INFINITY, f64::NEG_INFINITY);
        let mut include = |level: f64| (least, most) = (least.min(level), most.max(level));
        match &self.0.form {
            Form::Phases { phases, .. } => {
                for support in phases.iter().map(|phase| phase.level.law(values).support()) {
                    include(*support.start());
                    include(*support.end());
                }
            }
            Form::Pulse { level, .. } => [0.0, level.value(values)].into_iter().for_each(include),
            Form::Steps(steps) => {
                steps.iter().map(|step| step.level.value(values)).for_each(include)
            }
            Form::Sine(Sine { mean, amplitude, .. }) => {
                include(mean.value(values) - amplitude.value(values));
                include(mean.value(values) + amplitude.value(values));
            }
            Form::Custom { .. } => return f64::NEG_INFINITY..=f64::INFINITY,
        }
        least..=most
    }
}

impl Form {
    fn parameters(&self) -> Vec<usize> {
        let among =
            |slots: &mut dyn Iterator<Item = Slot>| slots.filter_map(Slot::parameter).collect();
        let mut parameters: Vec<usize> = match self {
            Self::Phases { phases, .. } => phases
                .iter()
                .flat_map(|phase| phase.level.parameters().chain(phase.duration.parameters()))
                .collect(),
            Self::Pulse { level, period, width } => {
                among(&mut [*level, *period, *width].into_iter())
            }
            Self::Steps(steps) => among(&mut steps.iter().flat_map(|step| [step.time, step.level])),
            Self::Sine(sine) => among(&mut [sine.mean, sine.amplitude, sine.period].into_iter()),
            Self::Custom { arguments, .. } => among(&mut arguments.iter().copied()),
        };
        parameters.sort_unstable();
        parameters.dedup();
        parameters
    }
}

impl Binder {
    /// Binds a process whose levels must lie in `domain`.
    pub fn process(&mut self, key: &str, process: &Process, domain: Domain) -> Result<Input> {
        let at = |name: &str| format!("{key}.{name}");
        let form = match &process.0 {
            Recipe::Constant(level) => Form::Steps(vec![Step {
                time: Slot::Fixed(0.0),
                level: self.number(key, level, domain)?,
            }]),
            Recipe::Markov { levels, generator } => self.markov(key, levels, generator, domain)?,
            Recipe::Cycle(phases) => self.cycle(&at("phases"), phases, domain)?,
            Recipe::Pulse { level, period, width } => {
                domain.check(key, 0.0)?;
                let level = self.number(&at("level"), level, domain)?;
                let period = self.number(&at("period"), period, Domain::POSITIVE)?;
                let width = self.number(&at("width"), width, Domain::NON_NEGATIVE)?;
                self.at_most(&at("width"), width, &at("period"), period)?;
                Form::Pulse { level, period, width }
            }
            Recipe::Trace { times, levels } => self.trace(key, times, levels, domain)?,
            Recipe::Log { times, amounts, bin } => {
                let steps = binning::bin(key, times, amounts, *bin, domain)?;
                steps
                    .iter()
                    .for_each(|step| self.identify(&[step.time.value(&[]), step.level.value(&[])]));
                self.end_at(steps[steps.len() - 1].time.value(&[]));
                Form::Steps(steps)
            }
            Recipe::Sine { mean, amplitude, period } => {
                let mean = self.number(&at("mean"), mean, domain)?;
                let amplitude = self.number(&at("amplitude"), amplitude, Domain::Finite)?;
                let period = self.number(&at("period"), period, Domain::POSITIVE)?;
                self.require(key, Condition::WaveWithin { mean, amplitude, domain })?;
                self.signature.periods.push(period);
                Form::Sine(Sine { mean, amplitude, period })
            }
            Recipe::Custom { arguments, pieces } => {
                self.mark_random();
                Form::Custom {
                    arguments: self.opaque_arguments(key, arguments)?,
                    pieces: pieces.clone(),
                }
            }
        };
        Ok(Input(Arc::new(Bound { key: key.into(), domain, parameters: form.parameters(), form })))
    }

    fn markov(
        &mut self,
        key: &str,
        levels: &[Number],
        generator: &[Vec<f64>],
        domain: Domain,
    ) -> Result<Form> {
        if levels.is_empty() {
            return Err(Error::input(format!("{key}.levels"), Fault::Empty));
        }
        let levels = self.numbers(&format!("{key}.levels"), levels, domain)?;
        let markov = Markov::new(&format!("{key}.generator"), levels, generator)?;
        generator.iter().for_each(|row| self.identify(row));
        if generator.len() > 1 {
            self.mark_random();
        }
        let phase = |(state, &level): (usize, &Slot)| {
            let mean = markov.generator()[state][state].abs().recip();
            let family = if mean.is_finite() { Family::Exponential } else { Family::Fixed };
            BoundPhase {
                level: Sampler::new(Family::Fixed, level),
                duration: Sampler::new(family, Slot::Fixed(mean)),
            }
        };
        let phases = markov.levels().iter().enumerate().map(phase).collect();
        Ok(Form::Phases { phases, markov: Some(markov) })
    }

    fn cycle(&mut self, key: &str, phases: &[Phase], domain: Domain) -> Result<Form> {
        if phases.is_empty() {
            return Err(Error::input(key, Fault::Empty));
        }
        let bind = |(index, phase): (usize, &Phase)| {
            let level =
                self.distribution(&format!("{key}[{index}].level"), &phase.level, domain)?;
            let duration = self.distribution(
                &format!("{key}[{index}].duration"),
                &phase.duration,
                Domain::NON_NEGATIVE,
            )?;
            Ok(BoundPhase { level, duration })
        };
        let phases = phases.iter().enumerate().map(bind).collect::<Result<Vec<_>>>()?;
        self.require(
            key,
            Condition::TakesTime(phases.iter().map(|phase| phase.duration.clone()).collect()),
        )?;
        Ok(Form::Phases { phases, markov: None })
    }

    fn trace(
        &mut self,
        key: &str,
        times: &[Number],
        levels: &[Number],
        domain: Domain,
    ) -> Result<Form> {
        let (times_key, levels_key) = (format!("{key}.times"), format!("{key}.levels"));
        match times.first() {
            None => return Err(Error::input(times_key, Fault::Empty)),
            Some(Number::Fixed(0.0)) => {}
            Some(_) => return Err(Error::input(format!("{times_key}[0]"), Fault::LateStart)),
        }
        if levels.len() != times.len() {
            return Err(Error::input(
                levels_key,
                Fault::Length { expected: times.len(), found: levels.len() },
            ));
        }
        let times = self.numbers(&times_key, times, Domain::NON_NEGATIVE)?;
        for (index, pair) in times.windows(2).enumerate() {
            if !matches!(*pair, [Slot::Fixed(earlier), Slot::Fixed(later)] if earlier <= later) {
                self.at_most(
                    &format!("{times_key}[{index}]"),
                    pair[0],
                    &format!("{times_key}[{}]", index + 1),
                    pair[1],
                )?;
            }
        }
        let levels = self.numbers(&levels_key, levels, domain)?;
        Ok(Form::Steps(
            times.into_iter().zip(levels).map(|(time, level)| Step { time, level }).collect(),
        ))
    }
}
