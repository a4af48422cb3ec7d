//! Dormand and Prince's method of order 5(4), with dense output of order 4.

use super::Scalar;
use super::stages::Trial;
use super::track::Track;

const NODES: [f64; 5] = [0.2, 0.3, 0.8, 8.0 / 9.0, 1.0];
const STAGE_3: [f64; 1] = [9.0 / 40.0];
const STAGE_4: [f64; 2] = [-56.0 / 15.0, 32.0 / 9.0];
const STAGE_5: [f64; 3] = [-25360.0 / 2187.0, 64448.0 / 6561.0, -212.0 / 729.0];
const STAGE_6: [f64; 4] = [-355.0 / 33.0, 46732.0 / 5247.0, 49.0 / 176.0, -5103.0 / 18656.0];
const MEAN: [f64; 5] = [0.0, 500.0 / 1113.0, 125.0 / 192.0, -2187.0 / 6784.0, 11.0 / 84.0];
const ERROR: [f64; 6] =
    [0.0, -71.0 / 16695.0, 71.0 / 1920.0, -17253.0 / 339200.0, 22.0 / 525.0, -1.0 / 40.0];
pub(super) const BEND: [f64; 6] = [
    0.0,
    87487479700.0 / 32700410799.0,
    -10690763975.0 / 1880347072.0,
    701980252875.0 / 199316789632.0,
    -1453857185.0 / 822651844.0,
    69997945.0 / 29380423.0,
];

/// The stage at the end of the step.
pub(super) const END: usize = MEAN.len();
pub(super) const STAGES: usize = END + 1;

pub(super) fn run<S: Scalar>(trial: &mut Trial<S>) {
    trial.stage(NODES[0], &[]);
    trial.stage(NODES[1], &STAGE_3);
    trial.stage(NODES[2], &STAGE_4);
    trial.stage(NODES[3], &STAGE_5);
    trial.stage(NODES[4], &STAGE_6);
    trial.end(&MEAN);
}

/// The error per unit of time: what the embedded step of fourth order misses.
#[inline]
pub(super) fn error<S: Scalar>(track: &Track<S>) -> S {
    track.mix(0.0, &ERROR).magnitudes()
}
