//! The numbers of a switching integrator, in whatever form a caller needs them.

/// The limit that a controller guards.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Side {
    /// Control starts at `x_min` and pushes up to `stop_low`.
    Low,
    /// Control starts at `x_max` and pushes down to `stop_high`.
    High,
}

impl Side {
    pub(crate) const BOTH: [Side; 2] = [Side::Low, Side::High];

    pub(crate) fn opposite(self) -> Side {
        [Side::High, Side::Low][self as usize]
    }

    pub(crate) fn name(self) -> &'static str {
        ["low", "high"][self as usize]
    }

    pub(crate) fn limit_key(self) -> &'static str {
        ["x_min", "x_max"][self as usize]
    }

    pub(crate) fn stop_key(self) -> &'static str {
        ["stop_low", "stop_high"][self as usize]
    }

    pub(crate) fn push_key(self) -> &'static str {
        ["push_low", "push_high"][self as usize]
    }

    /// The sign of the control input on this side.
    pub(crate) fn inward(self) -> f64 {
        match self {
            Side::Low => 1.0,
            Side::High => -1.0,
        }
    }

    /// Whether `x` lies past `level`, towards this side's limit.
    #[inline(always)]
    pub(crate) fn is_beyond(self, x: f64, level: f64) -> bool {
        (x - level) * self.inward() < 0.0
    }

    /// The side that a non-zero `rate` heads for.
    pub(crate) fn ahead(rate: f64) -> Side {
        if rate > 0.0 { Side::High } else { Side::Low }
    }
}

/// One side's controller.
#[derive(Debug, Clone)]
pub(crate) struct Controller<T> {
    pub limit: T,
    pub stop: T,
    /// The size of the control input in each Markov state.
    pub push: Vec<T>,
}

/// `T` is a slot, a value or a dual number.
#[derive(Debug, Clone)]
pub(crate) struct System<T> {
    pub drift: Vec<T>,
    pub start: Option<T>,
    /// Indexed by [`Side`]; `None` for an uncontrolled system.
    pub control: Option<[Controller<T>; 2]>,
}

impl<T: Copy> System<T> {
    pub(crate) fn states(&self) -> usize {
        self.drift.len()
    }

    pub(crate) fn map<U>(&self, convert: impl Fn(T) -> U) -> System<U> {
        let all = |numbers: &Vec<T>| numbers.iter().map(|&number| convert(number)).collect();
        System {
            drift: all(&self.drift),
            start: self.start.map(&convert),
            control: self.control.as_ref().map(|sides| {
                sides.each_ref().map(|side| Controller {
                    limit: convert(side.limit),
                    stop: convert(side.stop),
                    push: all(&side.push),
                })
            }),
        }
    }
}

impl<T: Copy + From<f64> + std::ops::Add<Output = T> + std::ops::Mul<f64, Output = T>> System<T> {
    /// Where a path starts: as given, else midway between the stops, else at zero.
    pub(crate) fn origin(&self) -> T {
        match (self.start, &self.control) {
            (Some(start), _) => start,
            (None, Some([low, high])) => (low.stop + high.stop) * 0.5,
            (None, None) => T::from(0.0),
        }
    }
}

impl System<f64> {
    /// Whether x can come as close as it likes to a limit, and then stall or turn back.
    pub(crate) fn can_miss_a_limit(&self) -> bool {
        let keeps = |sign: f64| self.drift.iter().all(|rate| rate * sign > 0.0);
        self.control.is_some() && self.states() > 1 && !keeps(1.0) && !keeps(-1.0)
    }
}

/// A drift below this is zero but for rounding, and nothing can be divided by it.
pub(crate) fn negligible_drift(drift: &[f64]) -> f64 {
    1e-9 * drift.iter().fold(0.0, |largest, rate| rate.abs().max(largest))
}
