//! One step of Dormand and Prince's method of order 5(4), with dense output.
//!
//! The stepper sees a flat vector, and so treats values and their derivatives alike.

const NODES: [f64; 5] = [0.2, 0.3, 0.8, 8.0 / 9.0, 1.0];
const STAGE_2: [f64; 1] = [0.2];
const STAGE_3: [f64; 2] = [3.0 / 40.0, 9.0 / 40.0];
const STAGE_4: [f64; 3] = [44.0 / 45.0, -56.0 / 15.0, 32.0 / 9.0];
const STAGE_5: [f64; 4] = [19372.0 / 6561.0, -25360.0 / 2187.0, 64448.0 / 6561.0, -212.0 / 729.0];
const STAGE_6: [f64; 5] =
    [9017.0 / 3168.0, -355.0 / 33.0, 46732.0 / 5247.0, 49.0 / 176.0, -5103.0 / 18656.0];
const MEAN: [f64; 6] =
    [35.0 / 384.0, 0.0, 500.0 / 1113.0, 125.0 / 192.0, -2187.0 / 6784.0, 11.0 / 84.0];
const ERROR: [f64; 7] = [
    71.0 / 57600.0,
    0.0,
    -71.0 / 16695.0,
    71.0 / 1920.0,
    -17253.0 / 339200.0,
    22.0 / 525.0,
    -1.0 / 40.0,
];
const QUARTIC: [f64; 7] = [
    -12715105075.0 / 11282082432.0,
    0.0,
    87487479700.0 / 32700410799.0,
    -10690763975.0 / 1880347072.0,
    701980252875.0 / 199316789632.0,
    -1453857185.0 / 822651844.0,
    69997945.0 / 29380423.0,
];

/// The course of one component through a step, as a polynomial in the time since the step began.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Curve {
    start: f64,
    size: f64,
    terms: [f64; 4],
}

impl Curve {
    /// The value a `fraction` of the way through the step.
    #[inline]
    pub(super) fn at(&self, fraction: f64) -> f64 {
        let ([a, b, c, d], s) = (self.terms, fraction);
        self.start + s * self.size * (a + s * (b + s * (c + s * d)))
    }

    /// The rate of change in time there.
    #[inline]
    pub(super) fn rate_at(&self, fraction: f64) -> f64 {
        let ([a, b, c, d], s) = (self.terms, fraction);
        a + s * (2.0 * b + s * (3.0 * c + s * 4.0 * d))
    }
}

#[derive(Debug)]
pub(super) struct Stepper {
    /// Where the next step begins.
    pub(super) state: Vec<f64>,
    /// Where the last attempt ended.
    pub(super) end: Vec<f64>,
    /// The estimated error of `end`.
    pub(super) error: Vec<f64>,
    stages: [Vec<f64>; 7],
    size: f64,
}

impl Stepper {
    pub(super) fn new(len: usize) -> Self {
        let zeros = || vec![0.0; len];
        let stages = std::array::from_fn(|_| zeros());
        Self { state: zeros(), end: zeros(), error: zeros(), stages, size: 0.0 }
    }

    /// The flow at `state`.
    pub(super) fn rates(&self) -> &[f64] {
        &self.stages[0]
    }

    /// The flow at `end`.
    pub(super) fn end_rates(&self) -> &[f64] {
        &self.stages[6]
    }

    /// The state and the place for its flow, which must be filled again after any jump.
    pub(super) fn parts(&mut self) -> (&mut [f64], &mut [f64]) {
        (&mut self.state, &mut self.stages[0])
    }

    /// Tries a step. `flow` takes the time since the step began and a state, and writes the rates.
    #[inline]
    pub(super) fn attempt(&mut self, size: f64, mut flow: impl FnMut(f64, &[f64], &mut [f64])) {
        self.size = size;
        self.stage(STAGE_2, NODES[0], &mut flow);
        self.stage(STAGE_3, NODES[1], &mut flow);
        self.stage(STAGE_4, NODES[2], &mut flow);
        self.stage(STAGE_5, NODES[3], &mut flow);
        self.stage(STAGE_6, NODES[4], &mut flow);
        self.stage(MEAN, 1.0, &mut flow);
        let len = self.error.len();
        let stages: [&[f64]; 7] = std::array::from_fn(|k| &self.stages[k][..len]);
        for (i, error) in self.error.iter_mut().enumerate() {
            *error = size * blend(&ERROR, |k| stages[k][i]);
        }
    }

    #[inline]
    fn stage<const N: usize>(
        &mut self,
        weights: [f64; N],
        node: f64,
        flow: &mut impl FnMut(f64, &[f64], &mut [f64]),
    ) {
        let len = self.end.len();
        let stages: [&[f64]; N] = std::array::from_fn(|k| &self.stages[k][..len]);
        for (i, (end, start)) in self.end.iter_mut().zip(&self.state[..len]).enumerate() {
            *end = start + self.size * blend(&weights, |k| stages[k][i]);
        }
        flow(node * self.size, &self.end, &mut self.stages[N]);
    }

    /// The size of the last attempt.
    pub(super) fn size(&self) -> f64 {
        self.size
    }

    /// The component whose rate was the first not to be finite in the last attempt.
    pub(super) fn first_undefined(&self) -> usize {
        let undefined = |numbers: &Vec<f64>| numbers.iter().position(|number| !number.is_finite());
        self.stages.iter().chain([&self.end]).find_map(undefined).unwrap_or(0)
    }

    /// The dense output of the last attempt for one component.
    #[inline]
    pub(super) fn curve(&self, component: usize) -> Curve {
        let rates: [f64; 7] = std::array::from_fn(|k| self.stages[k][component]);
        // Measured from the first rate, a constant flow gives an exactly straight line.
        let excess = |k: usize| rates[k] - rates[0];
        let (mean, last, quartic) = (blend(&MEAN, excess), excess(6), blend(&QUARTIC, excess));
        let terms = [rates[0], 3.0 * mean - last + quartic, last - 2.0 * (mean + quartic), quartic];
        Curve { start: self.state[component], size: self.size, terms }
    }

    /// Moves to the end of the last attempt, whose last stage is the flow there.
    pub(super) fn accept(&mut self) {
        std::mem::swap(&mut self.state, &mut self.end);
        self.stages.swap(0, 6);
    }

    /// Moves part of the way through the last attempt, and leaves the rates stale.
    pub(super) fn accept_until(&mut self, fraction: f64) {
        for component in 0..self.state.len() {
            self.state[component] = self.curve(component).at(fraction);
        }
    }
}

#[inline]
fn blend<const N: usize>(weights: &[f64; N], rate: impl Fn(usize) -> f64) -> f64 {
    (1..N).fold(weights[0] * rate(0), |sum, k| sum + weights[k] * rate(k))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Nonlinear and not autonomous, so that every order condition matters.
    fn flow(time: f64, state: &[f64], rates: &mut [f64]) {
        rates[0] = state[0] * state[0] * time.cos();
    }

    fn exact(time: f64) -> f64 {
        1.0 / (2.0 - time.sin())
    }

    fn stepper_at(time: f64) -> Stepper {
        let mut stepper = Stepper::new(1);
        let (state, rates) = stepper.parts();
        state[0] = exact(time);
        flow(time, state, rates);
        stepper
    }

    fn order(error: impl Fn(f64) -> f64) -> f64 {
        (error(1.0 / 32.0) / error(1.0 / 64.0)).abs().log2()
    }

    fn one_step(size: f64) -> Stepper {
        let mut stepper = stepper_at(1.0);
        stepper.attempt(size, |offset, state, rates| flow(1.0 + offset, state, rates));
        stepper
    }

    #[test]
    fn the_global_error_is_of_fifth_order() {
        let order = order(|size| {
            let mut stepper = stepper_at(0.0);
            for step in 0..(3.0 / size) as u32 {
                let time = f64::from(step) * size;
                stepper.attempt(size, |offset, state, rates| flow(time + offset, state, rates));
                stepper.accept();
            }
            stepper.state[0] - exact(3.0)
        });
        assert!((order - 5.0).abs() < 0.25, "order {order}");
    }

    #[test]
    fn dense_output_and_error_estimate_have_local_errors_of_fifth_order() {
        let dense = order(|size| one_step(size).curve(0).at(0.4) - exact(1.0 + 0.4 * size));
        let estimate = order(|size| one_step(size).error[0]);
        assert!((dense - 5.0).abs() < 0.25 && (estimate - 5.0).abs() < 0.25, "{dense}, {estimate}");
    }

    #[test]
    fn dense_output_meets_the_end_of_the_step_with_its_rate() {
        let mut stepper = one_step(0.3);
        let curve = stepper.curve(0);
        stepper.accept();
        assert!((curve.at(1.0) - stepper.state[0]).abs() < 1e-15);
        assert!((curve.rate_at(1.0) - stepper.rates()[0]).abs() < 1e-15);
    }
}
