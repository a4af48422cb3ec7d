//! Keeps watch on the present mode's guards: which side each is on, and how near zero is zero.

use super::Scalar;
use super::context::Direction;
use super::control::larger;
use super::curve::Curve;
use super::dual::Dual;
use super::dynamics::{Dynamics, Event};
use super::frame::Frame;
use super::parts::Inventory;
use super::scalar::sealed::Packed;
use super::scalar::zeros;
use super::scan::{Course, Finding, Reading, Scale, Scanner, Step};
use super::sources::Sources;
use super::stepper::Stepper;
use super::timers::PacedTimer;
use super::watch::Watch;

/// A relative change that rounding alone can explain.
pub(super) const ROUNDING: f64 = 16.0 * f64::EPSILON;

/// What the guards depend on, besides the state.
pub(super) struct Scene<'a, M, E> {
    pub(super) automaton: &'a dyn Dynamics<M, E>,
    pub(super) mode: &'a M,
    pub(super) paced: &'a [PacedTimer<E>],
    pub(super) time: f64,
}

pub(super) struct Lookout<E> {
    pub(super) watches: Vec<Watch<E>>,
    pub(super) scanner: Scanner,
    /// Set if the automaton listed other guards than `watches` between events.
    pub(super) is_unsteady: bool,
    /// A `crossing` guard that has fired and then, with no reset, gone back to the side it came from.
    pub(super) turned_back: Option<usize>,
    /// How far each state may be from where the last event truly happened.
    pub(super) blur: Vec<f64>,
    /// The states' course through the last step.
    pub(super) curves: Vec<Curve>,
    plain: Frame<f64, E>,
    /// Carries the derivative in time.
    pub(super) tangent: Frame<Dual<1>, E>,
    width: usize,
    earlier: Vec<(Watch<E>, Scale)>,
    /// The new mode's guards at the state before the last event's reset, if a `crossing` needs them.
    before_reset: Vec<f64>,
}

impl<E: Event> Lookout<E> {
    pub(super) fn new(inventory: &Inventory, width: usize) -> Self {
        Self {
            watches: Vec::new(),
            scanner: Scanner::default(),
            is_unsteady: false,
            blur: zeros(inventory.states.len()),
            curves: vec![Curve::default(); inventory.states.len()],
            plain: Frame::new(inventory, 0..0),
            tangent: Frame::new(inventory, 0..0),
            width,
            earlier: Vec::new(),
            turned_back: None,
            before_reset: Vec::new(),
        }
    }

    pub(super) fn load(&mut self, inventory: &Inventory, sources: &Sources) {
        self.plain.load(inventory, sources);
        self.tangent.load(inventory, sources);
    }

    /// Notes that a guard fires, so that it may pass through zero if it is of the kind that can.
    pub(super) fn release(&mut self, guard: usize) {
        let watch = &mut self.watches[guard];
        if watch.direction == Direction::Either {
            (watch.came_from, watch.sign, watch.has_crossed) = (watch.sign, 0.0, true);
        }
    }

    /// Notes what `crossing` guards need to know of an event's reset. The scene is the one after it.
    pub(super) fn note_reset<M>(&mut self, scene: &Scene<M, E>, before: &[f64], after: &[f64]) {
        if self.watches.iter().all(|watch| watch.direction != Direction::Either) {
            return;
        }
        let mut values = (0..self.blur.len()).map(|row| row * self.width);
        if values.any(|entry| before[entry] != after[entry]) {
            self.watches.iter_mut().for_each(|watch| watch.came_from = 0.0);
        }
        self.list_plain(scene, before);
        self.before_reset.extend(self.plain.guards.list.iter().map(|guard| guard.value));
    }

    fn list_plain<M>(&mut self, scene: &Scene<M, E>, rows: &[f64]) {
        for (row, state) in self.plain.now.states.iter_mut().enumerate() {
            *state = rows[row * self.width];
        }
        self.plain.now.set_time(scene.time);
        scene.automaton.plain_guards(scene.mode, scene.paced, &mut self.plain);
    }

    /// Lists the guards after a jump, and returns the first that the jump left past zero.
    pub(super) fn relist<M>(&mut self, scene: &Scene<M, E>, rows: &[f64]) -> Option<usize> {
        self.list_plain(scene, rows);
        let Scanner { scales, start, .. } = &mut self.scanner;
        self.earlier.clear();
        self.earlier
            .extend(self.watches.iter().zip(&*scales).map(|(&watch, &scale)| (watch, scale)));
        self.watches.clear();
        scales.clear();
        start.clear();
        for (index, guard) in self.plain.guards.list.iter().enumerate() {
            let (event, direction) = (guard.event, guard.direction);
            let is_same = |(watch, _): &&(Watch<E>, Scale)| {
                watch.event == event && watch.direction == direction
            };
            let earlier = self.earlier.get(index).filter(is_same);
            let kin = || earlier.or_else(|| self.earlier.iter().find(is_same));
            self.watches.push(match (direction == Direction::Either).then(kin).flatten() {
                Some((watch, scale)) => watch.carry_over(scale, self.before_reset.get(index)),
                None => Watch::new(event, direction),
            });
            scales.push(Scale {
                reach: earlier.map_or(0.0, |(_, scale)| scale.reach),
                ..Scale::default()
            });
            start.push(Reading { value: guard.value, rate: 0.0 });
        }
        self.before_reset.clear();
        self.measure_noise(scene, rows);
        let Scanner { scales, start, .. } = &self.scanner;
        for ((watch, scale), reading) in self.watches.iter_mut().zip(scales).zip(start) {
            if watch.sign == 0.0 && reading.value.abs() > scale.noise {
                (watch.sign, watch.has_crossed) = (-reading.value.signum(), false);
                watch.came_from = 0.0;
            }
            watch.is_past = watch.sign * reading.value > scale.noise;
        }
        self.watches.iter().position(|watch| watch.is_past)
    }

    /// Finds how much each guard moves when all that flows is shaken by its own rounding. This
    /// gives "at zero" a meaning in the guard's own units.
    fn measure_noise<M>(&mut self, scene: &Scene<M, E>, rows: &[f64]) {
        if self.watches.is_empty() {
            return;
        }

        // The first pattern follows the flow. The others have irregular signs and sizes, so that
        // no sum or difference of states escapes all three.
        for pattern in 0..3 {
            let states = self.plain.now.states.iter_mut();
            for (index, (state, blur)) in states.zip(&self.blur).enumerate() {
                let value = rows[index * self.width];
                let rounding = ROUNDING * value.abs();
                *state = value
                    + match pattern {
                        0 => blur + rounding.copysign(*blur),
                        _ => shake(pattern, index) * (blur.abs() + rounding),
                    };
            }
            self.plain.now.set_time(scene.time * (1.0 + ROUNDING));
            self.plain.now.scale_waves(|index| 1.0 + ROUNDING * shake(pattern, index));
            scene.automaton.plain_guards(scene.mode, scene.paced, &mut self.plain);

            let Scanner { scales, start, .. } = &mut self.scanner;
            for ((scale, reading), guard) in
                scales.iter_mut().zip(&*start).zip(&self.plain.guards.list)
            {
                scale.noise = larger(scale.noise, (guard.value - reading.value).abs());
            }
        }
    }

    /// Reads the guards at the stepper's state, as they move under its rates.
    pub(super) fn read<M>(&mut self, scene: &Scene<M, E>, stepper: &Stepper) {
        for (row, state) in self.tangent.now.states.iter_mut().enumerate() {
            let first = row * self.width;
            *state = Dual::pack(stepper.state[first], &[stepper.rates[first]]);
        }
        self.is_unsteady |=
            !read(&mut self.tangent, scene, scene.time, &self.watches, &mut self.scanner.start);
    }

    /// Whether a guard is heading for zero and will be there within `window`. One that would not
    /// move past its noise in a `step` is not heading anywhere.
    pub(super) fn is_imminent(&self, guard: usize, window: f64, step: f64) -> bool {
        let Reading { value, rate } = self.scanner.start[guard];
        let sign = self.watches[guard].sign;
        sign != 0.0
            && rate.is_finite()
            && rate * step > self.scanner.scales[guard].noise
            && value + rate * window >= 0.0
    }

    /// Looks for the first root along the `curves`.
    pub(super) fn scan<M>(&mut self, scene: &Scene<M, E>, step: Step) -> Finding {
        let Self { plain, tangent, curves, watches, is_unsteady, scanner, .. } = self;
        let mut along =
            Along { scene, size: step.size, curves, watches, plain, tangent, is_unsteady };
        if scanner.start.is_empty() {
            // There is nothing to find, but a guard that has appeared must not go unnoticed.
            along.read(1.0, &mut []);
        }
        self.turned_back = along.choose_sides(scanner);
        let mut finding = scanner.scan(&mut along, step);
        if let Finding::Root { guard, bracket } = &mut finding {
            // Where a flat or steep guard is exactly zero, its slopes have no ratio.
            along.read(bracket.before.at, &mut scanner.start);
            let rate = scanner.start[*guard].rate;
            if bracket.before.at > 0.0
                && !(rate > 0.0 && rate.is_finite())
                && !bracket.after.value.is_nan()
            {
                bracket.before = bracket.after;
            }
        }
        finding
    }
}

/// A number of size 0.5 to 1.5 and either sign that looks random.
pub(super) fn shake(pattern: usize, index: usize) -> f64 {
    let bits = ((index as u64 + 1) * (2 * pattern as u64 + 3)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let size = 0.5 + f64::from((bits >> 40) as u16) / 65536.0;
    if (index >> pattern.saturating_sub(1)).is_multiple_of(2) { size } else { -size }
}

/// Reads the guards at the frame's states. Returns whether they are the ones being watched.
#[inline]
fn read<M, E: Event>(
    frame: &mut Frame<Dual<1>, E>,
    scene: &Scene<M, E>,
    time: f64,
    watches: &[Watch<E>],
    readings: &mut [Reading],
) -> bool {
    frame.now.set_time(Dual::pack(time, &[1.0]));
    scene.automaton.tangent_guards(scene.mode, scene.paced, frame);
    let mut is_steady = frame.guards.list.len() == watches.len();
    for ((guard, watch), reading) in frame.guards.list.iter().zip(watches).zip(readings) {
        is_steady &= guard.event == watch.event && guard.direction == watch.direction;
        let mut rate = [0.0];
        guard.value.unpack(&mut rate);
        *reading = Reading { value: watch.sign * guard.value.value(), rate: watch.sign * rate[0] };
    }
    is_steady
}

/// The guards along the dense output of one step.
struct Along<'a, M, E> {
    scene: &'a Scene<'a, M, E>,
    size: f64,
    curves: &'a [Curve],
    watches: &'a mut [Watch<E>],
    plain: &'a mut Frame<f64, E>,
    tangent: &'a mut Frame<Dual<1>, E>,
    is_unsteady: &'a mut bool,
}

impl<M, E: Event> Along<'_, M, E> {
    /// Puts each `crossing` guard that is at zero on the side that it leaves for. Returns one that
    /// goes back to where it came from.
    fn choose_sides(&mut self, scanner: &mut Scanner) -> Option<usize> {
        let mut turned_back = None;
        for guard in 0..self.watches.len() {
            if self.watches[guard].sign != 0.0 {
                continue;
            }
            self.watches[guard].sign = 1.0;
            self.read(0.0, &mut scanner.start);
            let (Reading { value, rate }, noise) =
                (scanner.start[guard], scanner.scales[guard].noise);
            let has_crossed = std::mem::take(&mut self.watches[guard].has_crossed);
            let heading = if rate.abs() * self.size > noise || has_crossed && rate != 0.0 {
                Some(rate)
            } else {
                let moves = [1e-4, 1e-2, 1.0].map(|fraction| self.value(fraction, guard) - value);
                moves.into_iter().find(|moved| moved.abs() > noise)
            };
            let watch = &mut self.watches[guard];
            watch.sign = heading.map_or(0.0, |heading| -heading.signum());
            if watch.sign * std::mem::take(&mut watch.came_from) > 0.0 {
                turned_back = Some(guard);
            }
            self.read(0.0, &mut scanner.start);
        }
        turned_back
    }
}

impl<M, E: Event> Course for Along<'_, M, E> {
    fn read(&mut self, fraction: f64, readings: &mut [Reading]) {
        for (state, curve) in self.tangent.now.states.iter_mut().zip(self.curves) {
            *state = Dual::pack(curve.at(fraction), &[curve.rate_at(fraction)]);
        }
        let time = self.scene.time + fraction * self.size;
        *self.is_unsteady |= !read(self.tangent, self.scene, time, self.watches, readings);
    }

    fn value(&mut self, fraction: f64, guard: usize) -> f64 {
        for (state, curve) in self.plain.now.states.iter_mut().zip(self.curves) {
            *state = curve.at(fraction);
        }
        self.plain.now.set_time(self.scene.time + fraction * self.size);
        self.scene.automaton.plain_guards(self.scene.mode, self.scene.paced, self.plain);
        self.plain
            .guards
            .list
            .get(guard)
            .map_or(f64::NAN, |found| self.watches[guard].sign * found.value)
    }
}
