//! Events that trip ODE solvers. Each test has a case with known figures, and others of its kind.

use ipa_core::Warning;
use ipa_core::automaton::{Automaton, Breakdown, Engine};

use crate::sketch::*;

#[test]
fn two_crossings_in_one_step() {
    let model = sketch! { [x; p, centre; y]
        start(_, _) { "outside" }
        flow(mode, now, rate) {
            rate[x] = S::from(1.0);
            if mode == "inside" { rate[y] = now[x] * now[x]; }
        }
        guards(mode, now, watch) {
            let gap = (now[x] - now[centre]).powi(2) - now[p].powi(2);
            if mode == "inside" { watch.rising("outside", gap) } else { watch.falling("inside", gap) }
        }
        jump(_, event, _, _) { event }
    };
    let path = run_clean(&model, &[0.05, 5.0], 10.0);
    assert_metric(&path, "y", &[2.5000833333, 50.005], 1e-10);
    for (p, c) in [(0.05, 5.0), (1e-3, 0.7), (1e-5, 9.3), (5e4, 5e6), (5e-8, 5e-6)] {
        let path = run_clean(&model, &[p, c], 2.0 * c);
        assert_eq!(names(&path), ["inside", "outside"]);
        assert_tracked(&path.events()[0].time, &[c - p, -1.0, 1.0], 1e-9);
        assert_tracked(&path.events()[1].time, &[c + p, 1.0, 1.0], 1e-9);
        assert_metric(&path, "y", &[2.0 * p * (c * c + p * p / 3.0), 2.0 * (c * c + p * p)], 1e-8);
    }
}

#[test]
fn restart_on_the_guard() {
    let model = sketch! { [x, v; p, size;]
        start(now, next) { next[x] = now[size]; "" }
        flow(_, now, rate) { (rate[x], rate[v]) = (now[v], -now[p] * now[p] * now[x]); }
        guards(_, now, watch) { watch.crossing("zero", now[x]); }
        jump(mode, _, _, next) { next[v] *= 0.9; mode }
    };
    for (size, time) in [(1.0, 1.0), (1e6, 1.0), (-1e-6, 1.0), (1.0, 1e6), (1e9, 1e-6)] {
        let path = run_clean(&model, &[1.3 / time, size], 10.0 * time);
        assert_eq!(path.events().len(), 4);
        assert_metric(&path, "x", &[0.59537583331 * size, -2.7567159286 * size * time], 2e-8);
    }
}

#[test]
fn guard_zero_at_the_start() {
    let model = sketch! { [x; p, floor; area]
        start(now, next) { next[x] = now[floor]; "free" }
        flow(mode, now, rate) {
            if mode == "free" { rate[x] = now[p] - now.time(); }
            rate[area] = now[x] - now[floor];
        }
        guards(mode, now, watch) { if mode == "free" { watch.falling("held", now[x] - now[floor]); } }
        jump(_, event, _, _) { event }
    };
    for floor in [0.0, 0.1, -30.0] {
        for p in [0.7, 1e-3] {
            let path = run_clean(&model, &[p, floor], 3.0);
            assert_eq!(path.events().len(), 1);
            assert_tracked(&path.events()[0].time, &[2.0 * p, 2.0], 1e-7);
            assert!((path.metric("area").unwrap().value() - 2.0 * p * p * p / 3.0).abs() < 1e-12);
            assert_eq!(
                (path.metric("area").unwrap().slopes()[0] / (2.0 * p * p) * 1e6).round(),
                1e6
            );
        }
        for p in [-0.7, -1e-12, 0.0] {
            let path = run(&model, &[p, floor], 3.0);
            assert!(path.events().len() == 1 && path.events()[0].time.value() < 1e-6);
            assert_metric(&path, "area", &[0.0, 0.0], 1e-6);
        }
        assert_tracked(&run_clean(&model, &[-0.7, floor], 3.0).events()[0].time, &[0.0, 0.0], 0.0);
    }
}

#[test]
fn event_at_the_horizon() {
    let by_guard = sketch! { [x; p; area]
        start(_, _) { "" }
        flow(_, now, rate) { (rate[x], rate[area]) = (S::from(1.0), now[x]); }
        guards(_, now, watch) { watch.rising("reset", now[x] - now[p]); }
        jump(mode, _, _, next) { next[x] = S::from(0.0); mode }
    };
    let by_timer = sketch! { [x; p; area]
        start(now, next) { next.start_timer("reset", now[p]); "" }
        flow(_, now, rate) { (rate[x], rate[area]) = (S::from(1.0), now[x]); }
        guards(_, _, _) {}
        jump(mode, _, now, next) { next[x] = S::from(0.0); next.start_timer("reset", now[p]); mode }
    };
    fn check(model: &Engine<impl Automaton>) {
        for (p, count) in [(0.25, 4), (0.1, 3), (0.1, 1000), (1.0 / 3.0, 9), (7e5, 11), (3e-7, 7)] {
            let until = p * count as f64;
            let mut path = run(model, &[p], until);
            assert_eq!(path.events().len(), count - 1);
            let area = path.metric("area").unwrap();
            assert!(
                (area.value() / (until * p) - 0.5).abs() < 1e-12
                    && area.slopes()[0].abs() < 1e-9 * until
            );
            assert_eq!(
                path.warnings(),
                [Warning::EventAtHorizon { event: "reset".into(), time: until }]
            );
            path.advance(until + 0.5 * p).unwrap();
            assert!(path.events().len() == 1 && path.warnings().is_empty());
            assert_tracked(&path.events()[0].time, &[until, count as f64], 1e-12);
        }
        assert_metric(&run_clean(model, &[0.25 - 1e-9], 1.0), "area", &[0.125, 1.0], 1e-7);
    }
    check(&by_guard);
    check(&by_timer);
}

#[test]
fn tied_resets() {
    let model = sketch! { [x, clock; p, speed;]
        start(now, next) { next[x] = S::from(1.0); next.start_timer("add", now[p]); "waiting" }
        flow(_, now, rate) { (rate[x], rate[clock]) = (-now[x], now[speed]); }
        guards(mode, now, watch) {
            if mode == "waiting" { watch.rising("square", now[clock] - now[p] * now[speed]); }
        }
        jump(mode, event, now, next) {
            next[x] = if event == "add" { now[x] + now[p] } else { now[x] * now[x] };
            if event == "add" { mode } else { "done" }
        }
    };
    assert_metric(&run_clean(&model, &[0.7, 1.0], 2.0), "x", &[0.39021548786, 0.71855014257], 1e-8);
    // Whichever way the clock's rounding falls, the timer goes first.
    for step in 1..60 {
        let (p, speed) = (f64::from(step) * 0.031, f64::from(step).sqrt());
        let path = run_clean(&model, &[p, speed], 2.0);
        assert_eq!(names(&path), ["add", "square"]);
        let (sum, decay) = ((-p).exp() + p, (p - 2.0).exp());
        assert_metric(
            &path,
            "x",
            &[sum * sum * decay, sum * (2.0 - 2.0 * (-p).exp() + sum) * decay],
            1e-8,
        );
    }
}

#[test]
fn zeno() {
    let model = sketch! { [height, speed; p, floor, drop; lowest]
        start(now, next) { next[height] = now[floor] + now[drop]; "" }
        flow(_, now, rate) { (rate[height], rate[speed]) = (now[speed], -now[drop] * 2.0); }
        guards(_, now, watch) { watch.falling("floor", now[height] - now[floor]); }
        jump(mode, _, now, next) {
            let (clearance, rounding) = (now[height] - now[floor], now[floor].abs() * 1e-14);
            assert!(clearance >= -rounding - f64::MIN_POSITIVE, "{clearance:?} at {:?}", now.time());
            next[speed] *= -now[p];
            mode
        }
    };
    for (p, floor, drop) in
        [(0.6, 0.0, 5.0), (0.0, 0.0, 5.0), (0.6, 1.0, 5.0), (0.99, 0.0, 5e6), (0.95, -3e-6, 5e-6)]
    {
        let end = (1.0 + p) / (1.0 - p);
        let (time, cause) = breakdown(&model, &[p, floor, drop], end + 1.0);
        assert_eq!(cause, Breakdown::Zeno { event: "floor".into() });
        assert!((time - end).abs() < 1e-3, "{time} for {end}");
    }
}

#[test]
fn grazing() {
    let model = sketch! { [x; p, size;]
        start(_, _) { "free" }
        flow(mode, now, rate) { if mode == "free" { rate[x] = now[size] * now.time().cos(); } }
        guards(mode, now, watch) { if mode == "free" { watch.rising("held", now[x] - now[p] * now[size]); } }
        jump(_, event, _, _) { event }
    };
    for (tolerance, accuracy) in [(1e-9, 1e-3), (1e-14, 1e-7)] {
        let model = model.clone().tolerance(tolerance).unwrap();
        for size in [1.0, 1e6, 1e-6] {
            let path = run_clean(&model, &[0.999999, size], 3.0);
            assert_tracked(&path.events()[0].time, &[1.5693821131, 707.10695796], accuracy);
            assert!(run_clean(&model, &[1.000001, size], 3.0).events().is_empty());
            for p in [1.0, 1.0 + 0.1 * tolerance, 1.0 - 0.1 * tolerance] {
                assert!(grazes(&run(&model, &[p, size], 3.0)), "{p} at {tolerance}, {size}");
            }
        }
    }
}

#[test]
fn chattering() {
    let model = sketch! { [x; p, level;]
        start(now, next) { next[x] = now[level] + 1.0; "above" }
        flow(mode, now, rate) { rate[x] = now[p] * now.time() + if mode == "above" { -1.0 } else { 1.0 }; }
        guards(mode, now, watch) {
            let gap = now[x] - now[level];
            if mode == "above" { watch.falling("below", gap) } else { watch.rising("above", gap) }
        }
        jump(_, event, _, _) { event }
    };
    for level in [0.0, 0.3, -1e4] {
        let (time, cause) = breakdown(&model, &[0.25, level], 6.0);
        assert!((time - 1.1715728753).abs() < 1e-9, "{time}");
        assert!(
            matches!(&cause, Breakdown::Chattering { .. }) && cause.to_string().contains("`above`")
        );
    }
}

#[test]
fn chattering_is_cured_by_a_sliding_mode() {
    let model = sketch! { [x; p;]
        start(_, next) { next[x] = S::from(1.0); "above" }
        flow(mode, now, rate) { if mode == "above" { rate[x] = now[p] * now.time() - 1.0; } }
        guards(mode, now, watch) {
            if mode == "above" { watch.falling("sliding", now[x]) } else { watch.rising("above", now[p] * now.time() - 1.0) }
        }
        jump(_, event, _, _) { event }
    };
    assert_metric(&run_clean(&model, &[0.25], 6.0), "x", &[0.5, 10.0], 1e-10);
}

#[test]
fn cost_that_jumps() {
    let model = sketch! { [x; p; paid]
        start(_, _) { "rising" }
        flow(mode, now, rate) {
            if mode == "rising" { rate[x] = -now[x] + 2.0 } else { rate[paid] = -now[x] + 2.0 }
        }
        guards(mode, now, watch) { if mode == "rising" { watch.rising("held", now[x] - now[p]); } }
        jump(_, event, now, next) { next[paid] = now[x] * now.time(); event }
    };
    assert_metric(&run_clean(&model, &[1.2], 3.0), "paid", &[2.7665162927, -0.66741853625], 1e-8);
    for p in [0.01, 0.5, 1.85_f64] {
        let (time, shift) = ((2.0 / (2.0 - p)).ln(), 1.0 / (2.0 - p));
        let expected =
            [p * time + (2.0 - p) * (3.0 - time), 2.0 * time - 3.0 + (2.0 * p - 2.0) * shift];
        assert_metric(&run_clean(&model, &[p], 3.0), "paid", &expected, 1e-8);
    }
}

#[test]
fn late_start() {
    let model = sketch! { [x; p, wait;]
        start(now, next) { next.start_timer("wake", now[wait]); "asleep" }
        flow(mode, now, rate) { if mode == "awake" { rate[x] = -now[x] + 2.0; } }
        guards(_, now, watch) { watch.rising("reset", now[x] - now[p]); }
        jump(_, _, _, next) { next[x] = S::from(0.0); "awake" }
    };
    let model = model.tolerance(1e-13).unwrap();
    for wait in [0.0, 1e3, 1.7e9, 1e11] {
        let path = run_clean(&model, &[0.01, wait], wait + 1.0);
        assert_eq!(path.events().len(), 1 + 199);
        assert_metric(&path, "x", &[0.0050020885576, -199.49979114], 1e-10);
    }
}

#[test]
fn nan_in_a_trial_step() {
    let model = sketch! { [x; p, floor;]
        start(_, next) { next[x] = S::from(1.0); "draining" }
        flow(mode, now, rate) { if mode == "draining" { rate[x] = -now[p] * now[x].sqrt(); } }
        guards(mode, now, watch) { if mode == "draining" { watch.falling("held", now[x] - now[floor]); } }
        jump(_, event, _, _) { event }
    };
    for (first_step, until) in [(5.0, 5.0), (1e9, 1e12), (1e-9, 5.0)] {
        let model = model.clone().first_step(first_step).unwrap();
        let path = run_clean(&model, &[0.7, 0.01], until);
        assert_tracked(&path.events()[0].time, &[2.5714285714, -3.6734693878], 1e-8);
    }
    // The tank runs dry with no slope, so the time is right but its derivative is in doubt.
    let dry = run(&model, &[0.7, 0.0], 5.0);
    assert!(grazes(&dry) && (dry.events()[0].time.value() - 2.0 / 0.7).abs() < 1e-4);
}

#[test]
fn a_true_nan() {
    let model = sketch! { [x, y; edge;]
        start(now, next) { next[x] = now[edge] + 0.7; "" }
        flow(_, now, rate) { (rate[x], rate[y]) = (S::from(-1.0), (now[x] - now[edge]).sqrt()); }
        guards(_, _, _) {}
        jump(mode, _, _, _) { mode }
    };
    for edge in [0.0, 1.0, -1e3] {
        let (time, cause) = breakdown(&model, &[edge], 5.0);
        assert!((time - 0.7).abs() < 1e-7, "{time}");
        assert_eq!(
            cause,
            Breakdown::NotFinite { what: "the rate of `y`".into(), mode: String::new() }
        );
    }
}

#[test]
fn bouncing_ball() {
    let model = sketch! { [y, v; e, k, metre; area]
        start(now, next) { next[y] = now[metre] * 10.0; "" }
        flow(_, now, rate) {
            (rate[y], rate[v], rate[area]) = (now[v], -now[metre] * 9.81 - now[k] * now[v], now[y]);
        }
        guards(_, now, watch) { watch.falling("floor", now[y]); }
        jump(mode, _, now, next) { next[v] *= -now[e]; mode }
    };
    for metre in [1.0, 1e6, 1e-6] {
        let path = run_clean(&model, &[0.9, 0.1, metre], 10.0);
        assert_metric(
            &path,
            "area",
            &[34.32818574, 143.217225, -95.644721].map(|x| x * metre),
            1e-8,
        );
        // Pinned, to catch a slowdown without a clock.
        assert!(path.events().len() == 5 && path.steps() <= 24, "{} steps", path.steps());
    }
}
