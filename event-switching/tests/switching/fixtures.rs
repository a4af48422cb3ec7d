//! Systems that several tests share.

use event_switching::{
    Estimate, Method, Model, Parameters, Process, Study, Summary, SwitchingIntegrator,
    SwitchingIntegratorBuilder,
};

pub(crate) const SETTINGS: [&str; 4] = ["xl", "xh", "ql", "qh"];
pub(crate) const PAPER_GENERATOR: [[f64; 2]; 2] = [[-0.4, 0.4], [0.6, -0.6]];

#[derive(Debug, Clone)]
pub(crate) struct Case {
    pub system: SwitchingIntegratorBuilder,
    pub parameters: Parameters,
}

impl Case {
    /// With the stops and pushes as the parameters [`SETTINGS`].
    pub(crate) fn new(drift: impl Into<Process>, limits: [f64; 2], settings: [f64; 4]) -> Self {
        let system = SwitchingIntegrator::builder().drift(drift).x_min(limits[0]).x_max(limits[1]);
        let system = system.stop_low("xl").stop_high("xh").push_low("ql").push_high("qh");
        let with = |parameters: Parameters, (name, value)| parameters.with(name, value);
        Case {
            system,
            parameters: SETTINGS.into_iter().zip(settings).fold(Parameters::new(), with),
        }
    }

    pub(crate) fn paper() -> Self {
        Case::new(
            Process::markov([5.0, -5.0], PAPER_GENERATOR),
            [-100.0, 100.0],
            [-20.0, 20.0, 14.9, 14.9],
        )
    }

    pub(crate) fn two_states() -> Self {
        Case::new(Process::markov([3.0, -2.0], PAPER_GENERATOR), [0.0, 10.0], [4.0, 8.0, 4.0, 5.0])
    }

    pub(crate) fn four_states(levels: [f64; 4]) -> Self {
        let generator = [
            [-9.0, 4.0, 2.0, 3.0],
            [3.0, -7.0, 2.0, 2.0],
            [1.0, 5.0, -10.0, 4.0],
            [2.0, 1.0, 3.0, -6.0],
        ];
        Case::new(Process::markov(levels, generator), [0.0, 1.0], [0.4, 0.8, 4.8, 7.2])
    }

    pub(crate) fn set(mut self, name: &str, value: f64) -> Self {
        self.parameters.set(name, value).unwrap();
        self
    }

    /// Changes the system, which then takes these further parameters.
    pub(crate) fn with(
        self,
        change: impl FnOnce(SwitchingIntegratorBuilder) -> SwitchingIntegratorBuilder,
        more: &[(&str, f64)],
    ) -> Self {
        let parameters =
            more.iter().fold(self.parameters, |all, &(name, value)| all.with(name, value));
        Case { system: change(self.system), parameters }
    }

    pub(crate) fn model(&self, method: Method) -> SwitchingIntegrator {
        self.system.clone().estimator(method).build().unwrap()
    }

    pub(crate) fn study<'a>(&self, model: &'a dyn Model) -> Study<'a> {
        Study::new(model, &self.parameters)
            .seed(1)
            .cost("state_energy", 1.0)
            .cost("control_energy", 1.0)
    }

    pub(crate) fn exact(&self) -> Summary {
        self.study(&self.model(Method::Exact)).estimate().unwrap()
    }

    pub(crate) fn simulate(&self, method: Method, horizon: f64, replications: u64) -> Summary {
        self.study(&self.model(method))
            .horizon(horizon)
            .replications(replications)
            .estimate()
            .unwrap()
    }
}

pub(crate) fn value(summary: &Summary, metric: &str) -> f64 {
    summary.value(metric).unwrap().mean()
}

pub(crate) fn slope(summary: &Summary, parameter: &str) -> f64 {
    summary.slope("cost", parameter).unwrap().mean()
}

/// Five standard errors leave a sound test a negligible chance to fail on a new seed.
#[track_caller]
pub(crate) fn assert_near(estimate: Estimate, truth: f64, what: &str) {
    let slack = 5.0 * estimate.std_error().unwrap() + 1e-9 * truth.abs();
    assert!(
        (estimate.mean() - truth).abs() <= slack,
        "{what} is {estimate}, but should be {truth}"
    );
}

/// Compares every metric and every slope.
#[track_caller]
pub(crate) fn assert_agree(simulated: &Summary, exact: &Summary) {
    for metric in exact.metrics() {
        assert_near(simulated.value(metric).unwrap(), value(exact, metric), metric);
        for (parameter, _) in exact.parameters() {
            let truth = exact.slope(metric, parameter).unwrap().mean();
            assert_near(
                simulated.slope(metric, parameter).unwrap(),
                truth,
                &format!("d {metric} / d {parameter}"),
            );
        }
    }
}

/// The chain with the given `rate` from each state to each other.
pub(crate) fn markov(levels: Vec<f64>, rate: impl Fn(usize, usize) -> f64) -> Process {
    let states = levels.len();
    let row = |from: usize| {
        let mut row: Vec<f64> =
            (0..states).map(|to| if to == from { 0.0 } else { rate(from, to) }).collect();
        row[from] = -row.iter().sum::<f64>();
        row
    };
    Process::markov(levels, (0..states).map(row))
}
