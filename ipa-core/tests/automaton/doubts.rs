//! Models that could give a wrong gradient in silence, and sound ones that must not be doubted.

use std::f64::consts::PI;

use ipa_core::automaton::Breakdown;
use ipa_core::model::Domain;
use ipa_core::{Process, Warning};

use crate::sketch::*;

#[test]
fn no_hump_of_a_hinge_is_stepped_over() {
    let model = sketch! { [x, v; p, case; paid]
        with(parts) { wave: Feed = parts.process("wave", Process::sine(0.0, 1.0, 2.0 * PI), Domain::Finite) }
        start(_, next) { next[v] = S::from(1.0); "" }
        flow(_, now, rate) {
            let height = match now[case].value() as u8 {
                0 => now[wave],
                1 => now.time().sin(),
                2 => { (rate[x], rate[v]) = (now[v], -now[x]); now[x] }
                _ => -(now.time() - 3.0).abs() + 1.0,
            };
            rate[paid] = (height - now[p]).max(0.0);
        }
        guards(_, _, _) {}
        jump(mode, _, _, _) { mode }
    };
    for p in [0.5, 0.9, 0.999_f64] {
        let humps = [40.0 * ((1.0 - p * p).sqrt() - p * p.acos()), -40.0 * p.acos()];
        let tent = [(1.0 - p) * (1.0 - p), 2.0 * (p - 1.0)];
        for (case, expected) in [(0.0, humps), (1.0, humps), (2.0, humps), (3.0, tent)] {
            assert_metric(&run_clean(&model, &[p, case], 40.0 * PI), "paid", &expected, 2e-5);
        }
    }
}

#[test]
fn a_hinge_that_only_touches_or_is_rounding_noise_takes_few_steps() {
    let model = sketch! { [x, y; p; paid]
        start(_, next) { (next[x], next[y]) = (S::from(1.0), S::from(3.0)); "" }
        flow(_, now, rate) {
            (rate[x], rate[y]) = (now[p] * now[x], now[p] * now[y]);
            rate[paid] = (now[x] * 3.0 - now[y]).abs() + now.time().sin().powi(2).max(0.0);
        }
        guards(_, _, _) {}
        jump(mode, _, _, _) { mode }
    };
    let path = run_clean(&model, &[-0.1], 4.0 * PI);
    assert_metric(&path, "paid", &[2.0 * PI], 1e-8);
    assert!(path.steps() < 500, "{} steps", path.steps());
}

#[test]
fn a_guard_that_leaps_across_zero_is_refused_though_it_slopes_on_both_sides() {
    let model = sketch! { [x; p;]
        start(_, _) { "before" }
        flow(_, _, rate) { rate[x] = S::from(1.0); }
        guards(mode, now, watch) {
            if mode == "before" { watch.rising("after", (now[x] / now[p]).floor() * 5.0 + now[x] - 3.0); }
        }
        jump(_, event, _, _) { event }
    };
    let (time, cause) = breakdown(&model, &[1.3], 5.0);
    assert!((time - 1.3).abs() < 1e-12 && cause == Breakdown::NoSlope { event: "after".into() });
}

#[test]
fn chattering_that_is_written_with_a_crossing_is_found_out() {
    let model = sketch! { [x; p, below;]
        start(_, next) { next[x] = S::from(1.0); "above" }
        flow(mode, now, rate) {
            rate[x] = now[p] * now.time() + if mode == "above" { S::from(-1.0) } else { now[below] };
        }
        guards(_, now, watch) { watch.crossing("zero", now[x]); }
        jump(mode, _, _, _) { if mode == "above" { "below" } else { "above" } }
    };
    let path = run(&model, &[0.25, 1.0], 6.0);
    assert!(matches!(path.warnings(), [Warning::Assumption { note }] if note.contains("`zero`")));
    assert_eq!(names(&run_clean(&model, &[0.25, -2.0], 6.0)), ["zero"]);
}

#[test]
fn a_crossing_does_not_inherit_the_side_of_another_function() {
    let model = sketch! { [x; p;]
        start(_, next) { next.start_timer("second", 1.0); "first" }
        flow(_, _, rate) { rate[x] = S::from(1.0); }
        guards(mode, now, watch) {
            watch.crossing("end", if mode == "first" { now[x] - 5.0 } else { now[p] - now[x] });
        }
        jump(_, _, _, _) { "second" }
    };
    let path = run_clean(&model, &[3.0], 4.0);
    assert_eq!(names(&path), ["second", "end"]);
    assert_tracked(&path.events()[1].time, &[3.0, 1.0], 1e-12);
}

#[test]
fn a_reset_can_throw_several_crossings_at_once() {
    let model = sketch! { [x; p;]
        start(now, next) { next.start_timer("throw", now[p]); "" }
        flow(_, _, _) {}
        guards(_, now, watch) { watch.crossing("low", now[x] - 1.0); watch.crossing("high", now[x] - 2.0); }
        jump(mode, _, _, next) { next[x] = S::from(3.0); mode }
    };
    assert_eq!(names(&run_clean(&model, &[1.0], 2.0)), ["throw", "low", "high"]);
}

#[test]
fn a_small_branch_in_a_flow_is_found_out_at_a_loose_tolerance() {
    let model = sketch! { [x; p; paid]
        start(_, _) { "" }
        flow(_, now, rate) { (rate[x], rate[paid]) = (S::from(1.0), now[x] * 100.0 + f64::from(now[x] > now[p])); }
        guards(_, _, _) {}
        jump(mode, _, _, _) { mode }
    };
    let model = model.tolerance(1e-6).unwrap();
    for p in [1.3, 2.2, 3.1] {
        assert!(matches!(run(&model, &[p], 5.0).warnings(), [Warning::Assumption { .. }]), "{p}");
    }
}

#[test]
fn a_crossing_that_is_too_flat_for_the_error_is_grazing() {
    let model = sketch! { [x; p, decays;]
        start(_, next) { next[x] = S::from(-1.0); "before" }
        flow(_, now, rate) {
            rate[x] = if now[decays] > 0.0 { -now[x] } else { (now.time() - 1.0).powi(2) * 3.0 };
        }
        guards(mode, now, watch) { if mode == "before" { watch.rising("after", now[x] - now[p]); } }
        jump(_, event, _, _) { event }
    };
    assert!(grazes(&run(&model, &[0.0, 0.0], 5.0)) && grazes(&run(&model, &[-1e-15, 1.0], 200.0)));
    assert_tracked(
        &run_clean(&model, &[1e-3, 0.0], 5.0).events()[0].time,
        &[1.1, 100.0 / 3.0],
        1e-8,
    );
}

#[test]
fn a_hold_that_is_released_smoothly_does_not_graze() {
    let model = sketch! { [x; p;]
        start(_, _) { "held" }
        flow(mode, now, rate) { if mode == "free" { rate[x] = now.time().sin() - now[p]; } }
        guards(mode, now, watch) {
            if mode == "free" { watch.falling("held", now[x]) } else { watch.rising("free", now.time().sin() - now[p]) }
        }
        jump(_, event, _, _) { event }
    };
    for p in [0.2, 0.5, 0.9] {
        assert_eq!(run_clean(&model, &[p], 200.0 * PI).events().len(), 200);
    }
    // However shallow the hump that follows, it is no error of the dense output.
    let p = 1.0 - 1e-7_f64;
    assert_tracked(&run(&model, &[p], 3.0).events()[1].time, &[0.5 * PI + 2.0 * p.acos()], 1e-6);
}

#[test]
fn a_timer_on_a_clock_is_refused_a_negative_lifetime() {
    let model = sketch! { [clock; p;]
        start(now, next) { next.start_timer_on(clock, "ring", now[p]); "" }
        flow(_, _, rate) { rate[clock] = S::from(1.0); }
        guards(_, _, _) {}
        jump(mode, _, _, _) { mode }
    };
    let (_, cause) = breakdown(&model, &[-1.0], 2.0);
    assert_eq!(cause, Breakdown::BadLifetime { event: "ring".into(), lifetime: -1.0 });
}
