//! Timers, inputs, many parameters, resuming, and the engine as an ordinary model.

use std::f64::consts::TAU;

use ipa_core::automaton::*;
use ipa_core::model::Domain;
use ipa_core::{Distribution, Gradient, Parameters, Phase, Process, Study, Warning};

use crate::sketch::*;

#[test]
fn several_timers_can_be_pending_and_can_be_cancelled() {
    let model = sketch! { [; p; sum]
        start(now, next) {
            [3.0, 1.0, 2.0].into_iter().for_each(|factor| next.start_timer("ring", now[p] * factor));
            next.start_timer("never", 2.5);
            next.start_timer("never", f64::INFINITY);
            ""
        }
        flow(_, _, _) {}
        guards(_, _, _) {}
        jump(mode, event, now, next) {
            next.cancel("never");
            if event == "ring" { next.start_timer("echo", now[p] * now[p]) } else { next[sum] = now.time() }
            mode
        }
    };
    let path = run_clean(&model, &[1.5], 10.0);
    assert_eq!(names(&path), ["ring", "ring", "echo", "ring", "echo", "echo"]);
    assert_metric(&path, "sum", &[6.0 * 1.5 + 3.0 * 2.25, 6.0 + 6.0 * 1.5], 1e-14);
}

#[test]
fn a_timer_can_run_at_a_rate_that_depends_on_the_state_and_a_parameter() {
    let model = sketch! { [load, wear; p, life;]
        start(now, next) {
            next.start_timer_on(wear, "fail", now[life]);
            next.start_timer_on(wear, "never", now[life] * 1.5);
            ""
        }
        flow(_, now, rate) { (rate[load], rate[wear]) = (S::from(1.0), now[p] * now[load]); }
        guards(_, _, _) {}
        jump(mode, _, now, next) { next.cancel("never"); next.start_timer_on(wear, "fail", now[life]); mode }
    };
    let path = run_clean(&model, &[0.5, 3.0], 6.5);
    assert_eq!(names(&path), ["fail"; 3]);
    for (event, count) in path.events().iter().zip([1.0, 2.0, 3.0_f64]) {
        let time = (2.0 * count * 3.0 / 0.5).sqrt();
        assert_tracked(&event.time, &[time, -time / (2.0 * 0.5), time / (2.0 * 3.0)], 1e-12);
    }
}

#[test]
fn random_lifetimes_give_the_gradient_of_the_expectation() {
    let model = sketch! { [; ; up]
        with(parts) { life: Variate = parts.distribution("life", Distribution::exponential("mean"), Domain::NON_NEGATIVE) }
        start(_, next) { let life = next.draw(life); next.start_timer("down", life); "up" }
        flow(mode, _, rate) { if mode == "up" { rate[up] = S::from(1.0); } }
        guards(_, _, _) {}
        jump(_, event, _, _) { event }
    };
    let parameters = Parameters::new().with("mean", 2.0);
    let summary = Study::new(&model, &parameters)
        .horizon(3.0)
        .replications(20_000)
        .seed(1)
        .estimate()
        .unwrap();
    let survival = (-1.5_f64).exp();
    for (found, exact) in [
        (summary.value("up"), 2.0 * (1.0 - survival)),
        (summary.slope("up", "mean"), 1.0 - 2.5 * survival),
    ] {
        let found = found.unwrap();
        assert!(
            (found.mean() - exact).abs() < 4.0 * found.std_error().unwrap(),
            "{found:?} for {exact}"
        );
    }
}

#[test]
fn parameters_can_sit_anywhere_in_a_sine_or_a_pulse() {
    let model = sketch! { [;; wave, pulse]
        with(parts) {
            sine: Feed = parts.process("sine", Process::sine("mean", "amplitude", "period"), Domain::Finite),
            square: Feed = parts.process("square", Process::pulse("level", "every", "width"), Domain::Finite),
        }
        start(_, _) { "" }
        flow(_, now, rate) { (rate[wave], rate[pulse]) = (now[sine], now[square]); }
        guards(_, _, _) {}
        jump(mode, _, _, _) { mode }
    };
    let path = run_clean(&model, &[1.0, 2.0, 3.0, 5.0, 4.0, 1.5], 8.5);
    let angle = TAU * 8.5 / 3.0;
    let arch = (1.0 - angle.cos()) / TAU;
    let in_period = 2.0 * (arch - angle * angle.sin() / TAU);
    assert_metric(
        &path,
        "wave",
        &[8.5 + 6.0 * arch, 8.5, 3.0 * arch, in_period, 0.0, 0.0, 0.0],
        1e-8,
    );
    assert_metric(&path, "pulse", &[17.5, 0.0, 0.0, 0.0, 3.5, -10.0, 10.0], 1e-13);
    assert_eq!(names(&path), ["square"; 4]);
}

#[test]
fn error_control_covers_a_derivative_that_the_value_does_not_show() {
    let model = sketch! { [x; p;]
        start(_, _) { "" }
        flow(_, now, rate) { rate[x] = now[p] * (now.time() * 40.0).cos() + 1.0; }
        guards(_, _, _) {}
        jump(mode, _, _, _) { mode }
    };
    for p in [0.0, 1e-13] {
        assert_metric(&run_clean(&model, &[p], 5.0), "x", &[5.0, 200f64.sin() / 40.0], 1e-7);
    }
}

#[test]
fn values_event_times_and_their_slopes_are_as_close_as_the_tolerance_asks() {
    let model = sketch! { [x; p, level;]
        start(_, next) { next[x] = S::from(0.1); "" }
        flow(_, now, rate) { rate[x] = now[p] * now[x] * (-now[x] + 1.0); }
        guards(_, now, watch) { watch.crossing("pass", now[x] - now[level]); }
        jump(mode, _, _, _) { mode }
    };
    for tolerance in [1e-4, 1e-6, 1e-8, 1e-10, 1e-12] {
        let model = model.clone().tolerance(tolerance).unwrap();
        for (p, level) in (1..20).map(|k| (0.8 + 0.02 * f64::from(k), 0.2 + 0.03 * f64::from(k))) {
            let path = run_clean(&model, &[p, level], 4.0);
            let time = (9.0 * level / (1.0 - level)).ln() / p;
            let shifts = [time, -time / p, 1.0 / (p * level * (1.0 - level))];
            assert_tracked(&path.events()[0].time, &shifts, 10.0 * tolerance);
            let x = 1.0 / (1.0 + 9.0 * (-4.0 * p).exp());
            assert_metric(&path, "x", &[x, 4.0 * x * (1.0 - x)], 10.0 * tolerance);
        }
    }
}

#[test]
fn states_may_leave_zero_like_high_powers_and_flows_may_have_kinks() {
    let model = sketch! { [x, y; p; area]
        start(_, _) { "" }
        flow(_, now, rate) {
            (rate[x], rate[y], rate[area]) = (now.time().powi(9), now.time().sqrt(), (now.time() - now[p]).max(0.0));
        }
        guards(_, _, _) {}
        jump(mode, _, _, _) { mode }
    };
    for p in [0.3, 0.77, 1.9] {
        let path = run_clean(&model, &[p], 2.0);
        assert_metric(&path, "x", &[102.4], 1e-8);
        assert_metric(&path, "y", &[8f64.sqrt() / 1.5], 1e-8);
        assert_metric(&path, "area", &[0.5 * (2.0 - p) * (2.0 - p), p - 2.0], 1e-6);
    }
}

/// Tanks in a row. Each tips into the next after a random wait once it is full.
struct Cascade {
    inflow: Feed,
    wait: Variate,
    tanks: Vec<(State, Constant)>,
    held: Metric,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Tank {
    Full(usize),
    Tips(usize),
}

impl Automaton for Cascade {
    /// Which tanks are waiting to tip.
    type Mode = Vec<bool>;
    type Event = Tank;

    fn start<S: Scalar>(&self, _: &Now<S>, _: &mut Jump<S, Tank>) -> Vec<bool> {
        vec![false; self.tanks.len()]
    }

    fn flow<S: Scalar>(&self, _: &Vec<bool>, now: &Now<S>, rate: &mut Rates<S>) {
        for &(level, _) in &self.tanks {
            rate[level] = now[self.inflow] - now[level] * 0.1;
            rate[self.held] += now[level] * now[level];
        }
    }

    fn guards<S: Scalar>(&self, waiting: &Vec<bool>, now: &Now<S>, watch: &mut Guards<S, Tank>) {
        for (tank, &(level, size)) in
            self.tanks.iter().enumerate().filter(|&(tank, _)| !waiting[tank])
        {
            watch.rising(Tank::Full(tank), now[level] - now[size]);
        }
    }

    fn jump<S: Scalar>(
        &self,
        waiting: &Vec<bool>,
        event: Tank,
        now: &Now<S>,
        next: &mut Jump<S, Tank>,
    ) -> Vec<bool> {
        let mut waiting = waiting.clone();
        match event {
            Tank::Full(tank) => {
                let wait = next.draw(self.wait);
                next.start_timer(Tank::Tips(tank), wait);
                waiting[tank] = true;
            }
            Tank::Tips(tank) => {
                next[self.tanks[tank].0] = S::from(0.0);
                if let Some(&(below, _)) = self.tanks.get(tank + 1) {
                    next[below] += now[self.tanks[tank].0] * 0.3;
                }
                waiting[tank] = false;
            }
        }
        waiting
    }
}

fn cascade(tanks: usize) -> (Engine<Cascade>, Vec<f64>) {
    let mut parts = Parts::new();
    let inflow = Process::cycle([
        Phase::new("high", Distribution::exponential("long")),
        Phase::new(0.6, 0.8),
    ]);
    let cascade = Cascade {
        inflow: parts.process("inflow", inflow, Domain::POSITIVE).unwrap(),
        tanks: (0..tanks)
            .map(|tank| format!("tank{tank}"))
            .map(|name| (parts.state(&name), parts.number(&name, &name, Domain::POSITIVE).unwrap()))
            .collect(),
        wait: parts
            .distribution("wait", Distribution::uniform(0.1, "slowest"), Domain::POSITIVE)
            .unwrap(),
        held: parts.average("held"),
    };
    let sizes = (0..tanks).map(|tank| 1.0 + 0.137 * tank as f64);
    let values = [1.7, 1.2].into_iter().chain(sizes).chain([0.6]).collect();
    (parts.build("cascade", cascade).unwrap().tolerance(1e-12).unwrap(), values)
}

#[test]
fn any_number_of_parameters_agrees_with_differences_on_the_same_path() {
    for tanks in [0, 1, 2, 5, 6, 15] {
        let (model, values) = cascade(tanks);
        let held = |values: &[f64]| run_clean(&model, values, 8.0).metric("held").unwrap();
        for (parameter, slope) in held(&values).slopes().iter().enumerate() {
            let moved = |by: f64| {
                let mut values = values.clone();
                values[parameter] += by;
                held(&values).value()
            };
            let difference = (moved(1e-6) - moved(-1e-6)) / 2e-6;
            assert!(
                (slope - difference).abs() < 1e-4,
                "{tanks} tanks, {parameter}: {slope}, {difference}"
            );
        }
    }
}

#[test]
fn a_path_resumes_as_if_it_had_not_stopped() {
    let (model, values) = cascade(3);
    let whole = run_clean(&model, &values, 20.0);
    let mut pieces = run_clean(&model, &values, 0.5);
    (2..=40).for_each(|piece| pieces.advance(0.5 * f64::from(piece)).unwrap());
    for &(level, _) in &model.automaton().tanks {
        let expected = [&[whole.state(level).value()], whole.state(level).slopes()].concat();
        assert_tracked(&pieces.state(level), &expected, 1e-8);
    }
}

#[test]
fn new_values_restart_the_derivatives_and_fire_what_they_throw_past_zero() {
    let model = sketch! { [x; p, limit;]
        start(_, _) { "" }
        flow(_, now, rate) { rate[x] = now[p]; }
        guards(_, now, watch) { watch.rising("halve", now[x] - now[limit]); }
        jump(mode, _, _, next) { next[x] *= 0.5; mode }
    };
    let parameters = Parameters::new().with("p", 2.0).with("limit", 100.0);
    let mut path = Study::new(&model, &parameters).path().unwrap();
    let advance = |path: &mut ipa_core::SamplePath, until| {
        let summary = path.advance(until).unwrap();
        [summary.value("x"), summary.slope("x", "p")]
            .map(|found| (found.unwrap().mean() * 1e9).round() / 1e9)
    };
    assert_eq!(advance(&mut path, 3.0), [6.0, 3.0]);
    assert_eq!(advance(&mut path, 4.0), [8.0, 4.0]);
    path.set("limit", 7.0).unwrap();
    assert_eq!(advance(&mut path, 5.0), [6.0, 1.0]);
}

#[test]
fn a_trace_follows_curves_and_shows_both_sides_of_a_jump() {
    let model = sketch! { [x;;]
        start(_, next) { next.start_timer("drop", 3.0); "" }
        flow(mode, now, rate) { if mode.is_empty() { rate[x] = now.time() * 2.0; } }
        guards(_, _, _) {}
        jump(_, event, _, next) { next[x] = S::from(0.0); event }
    };
    let trace = Study::new(&model, &Parameters::new()).horizon(4.0).trace(1000).unwrap();
    let points = &trace.series()[0].points;
    let drop = points.iter().rposition(|point| point.value > 0.0).unwrap();
    assert!(
        (points[drop].value - 9.0).abs() < 1e-12 && (points[drop + 1].time - 3.0).abs() < 1e-12
    );
    for pair in points[..=drop].windows(2) {
        let middle = 0.5 * (pair[0].time + pair[1].time);
        assert!((0.5 * (pair[0].value + pair[1].value) - middle * middle).abs() < 0.02);
    }
}

#[test]
fn lumps_that_can_cross_the_horizon_are_known_to_bias_the_gradient() {
    let model = sketch! { [; ; count]
        with(parts) { gap: Variate = parts.distribution("gap", Distribution::exponential("mean"), Domain::NON_NEGATIVE) }
        start(_, next) { let gap = next.draw(gap); next.start_timer("tick", gap); "" }
        flow(_, _, _) {}
        guards(_, _, _) {}
        jump(mode, _, _, next) {
            next[count] = S::from(1.0);
            let gap = next.draw(gap);
            next.start_timer("tick", gap);
            mode
        }
    };
    let study =
        Study::new(&model, &Parameters::new().with("mean", 2.0)).horizon(20.0).replications(4000);
    assert!(matches!(study.estimate().unwrap().warnings(), [Warning::Biased { .. }]));
    let right = study.gradient(Gradient::Differences).estimate().unwrap();
    assert!(
        right.warnings().is_empty()
            && (right.slope("count", "mean").unwrap().mean() + 5.0).abs() < 0.4
    );
}

#[test]
fn neither_steps_nor_events_allocate() {
    let model = sketch! { [x, v; p;]
        start(_, next) { next[x] = S::from(1.0); "" }
        flow(_, now, rate) { (rate[x], rate[v]) = (now[v], -now[p] * now[x]); }
        guards(_, now, watch) { watch.crossing("zero", now[x]); }
        jump(mode, event, _, next) { if event == "zero" { next.start_timer("echo", 0.5); } mode }
    };
    let mut path = Study::new(&model, &Parameters::new().with("p", 2.0)).path().unwrap();
    let [_, short, long] = [100.0, 101.0, 1000.0].map(|until| {
        allocation_counter::measure(|| drop(path.advance(until).unwrap())).count_total
    });
    assert_eq!(short, long);
}
