//! Guards that are awkward at the root, and what happens at one instant.

use std::f64::consts::PI;

use ipa_core::Warning;

use crate::sketch::*;

#[test]
fn flat_steep_and_badly_scaled_guards_give_the_same_event() {
    let model = sketch! { [x; p, shape;]
        start(_, next) { next[x] = S::from(1.0); "before" }
        flow(_, now, rate) { rate[x] = now[x]; }
        guards(mode, now, watch) {
            let gap = now[x] - now[p];
            let shapes = [
                gap * 1e-200, gap * 1e200, gap.powi(3), gap.powi(7), gap.cbrt(), (gap * 1e8).tanh(),
                gap.max(0.0), (gap * 300.0).exp_m1(), (now[x] / now[p]).ln(), gap * gap.abs(),
            ];
            if mode == "before" { watch.rising("after", shapes[now[shape].value() as usize]); }
        }
        jump(_, event, _, _) { event }
    };
    for shape in 0..10 {
        for p in [1.5, 2.0, 3.7_f64] {
            let path = run(&model, &[p, f64::from(shape)], 2.0);
            assert_eq!(path.events().len(), 1, "shape {shape}");
            assert_tracked(&path.events()[0].time, &[p.ln(), 1.0 / p], 1e-8);
        }
    }
}

#[test]
fn a_guard_that_varies_much_faster_than_the_flow_misses_no_root() {
    let model = sketch! { [; p; above]
        start(_, _) { "below" }
        flow(mode, _, rate) { if mode == "above" { rate[above] = S::from(1.0); } }
        guards(mode, now, watch) {
            let gap = (now.time() * 50.0).sin() - now[p];
            if mode == "above" { watch.falling("below", gap) } else { watch.rising("above", gap) }
        }
        jump(_, event, _, _) { event }
    };
    let until = 400.0 * PI / 50.0;
    for p in [0.3, 0.9999_f64] {
        let path = run_clean(&model, &[p], until);
        assert_eq!(path.events().len(), 400);
        assert_metric(&path, "above", &[8.0 * p.acos(), -8.0 / (1.0 - p * p).sqrt()], 1e-8);
    }
    assert!(run_clean(&model, &[1.01], 100.0 * until).events().is_empty());
}

#[test]
fn a_narrow_spike_is_found_by_its_tails() {
    let model = sketch! { [x; centre;]
        start(_, _) { "" }
        flow(_, _, rate) { rate[x] = S::from(1.0); }
        guards(_, now, watch) {
            watch.crossing("edge", (((now[x] - now[centre]) * 1e3).powi(2) + 1.0).recip() - 0.5);
        }
        jump(mode, _, _, _) { mode }
    };
    for step in 1..40 {
        let centre = f64::from(step) * 0.247;
        let path = run_clean(&model, &[centre], 10.0);
        assert_eq!(path.events().len(), 2, "at {centre}");
        assert_tracked(&path.events()[1].time, &[centre + 1e-3, 1.0], 1e-10);
    }
}

#[test]
fn a_reset_that_throws_a_guard_across_zero_chains_with_the_same_shift() {
    let model = sketch! { [x, y; p; count]
        start(_, _) { "first" }
        flow(mode, _, rate) { rate[x] = S::from(if mode == "first" { 2.0 } else { 1.0 }); }
        guards(mode, now, watch) {
            if mode == "first" { watch.rising("throw", now[x] - now[p]); }
            watch.rising("catch", now[y] - 1.0);
            watch.crossing("pass", now[y] + 1.0);
        }
        jump(_, event, now, next) {
            match event {
                "throw" => next[y] = now.time() * now.time() + 5.0,
                "catch" => next[y] *= -now.time(),
                _ => next[count] = now.time(),
            }
            "second"
        }
    };
    let path = run_clean(&model, &[3.0], 4.0);
    assert_eq!(names(&path), ["throw", "catch", "pass"]);
    path.events().iter().for_each(|event| assert_tracked(&event.time, &[1.5, 0.5], 1e-14));
    assert_metric(&path, "x", &[5.5, 0.5], 1e-14);
    assert_metric(&path, "y", &[-10.875, -5.875], 1e-14);
    assert_metric(&path, "count", &[1.5, 0.5], 1e-14);
}

#[test]
fn a_guard_at_zero_on_entry_fires_only_if_it_goes_on_to_cross() {
    let model = sketch! { [x, y; p, way, power;]
        start(_, _) { "first" }
        flow(mode, now, rate) {
            rate[x] = S::from(1.0);
            if mode == "second" { rate[y] = now[way] * (now[x] - now[p]).powi(now[power].value() as i32); }
        }
        guards(mode, now, watch) {
            match mode {
                "first" => watch.rising("second", now[x] - now[p]),
                "second" => watch.rising("third", now[y]),
                _ => {}
            }
        }
        jump(_, event, _, _) { event }
    };
    for power in [0.0, 1.0, 2.0, 3.0] {
        for p in [0.1, 0.7, 1.3] {
            assert_eq!(names(&run_clean(&model, &[p, -1.0, power], 3.0)), ["second"]);
            assert_eq!(names(&run(&model, &[p, 0.0, power], 3.0)), ["second"]);
            let path = run(&model, &[p, 1.0, power], 3.0);
            assert_eq!(names(&path), ["second", "third"]);
            assert_tracked(&path.events()[1].time, &[p, 1.0], 1e-9);
        }
    }
}

#[test]
fn a_guard_past_zero_at_the_start_fires_at_once_unless_it_is_a_crossing() {
    let model = sketch! { [x; p;]
        start(now, next) { next[x] = now[p]; "on" }
        flow(_, _, rate) { rate[x] = S::from(-1.0); }
        guards(mode, now, watch) {
            if mode == "on" { watch.rising("off", now[x] - 1.0); }
            watch.crossing("pass", now[x] - 1.0);
        }
        jump(_, _, _, _) { "off" }
    };
    let path = run_clean(&model, &[3.0], 5.0);
    assert_eq!(names(&path), ["off", "pass"]);
    assert_tracked(&path.events()[0].time, &[0.0, 0.0], 0.0);
    assert_tracked(&path.events()[1].time, &[2.0, 1.0], 1e-14);
}

#[test]
fn a_race_that_is_tied_warns_and_goes_to_the_first_listed() {
    let model = sketch! { [x, y; p;]
        start(_, _) { "racing" }
        flow(_, now, rate) { (rate[x], rate[y]) = (now[x] + 1.0, S::from(1.0)); }
        guards(mode, now, watch) {
            if mode == "racing" {
                watch.rising("x", now[x] - now[p].exp_m1());
                watch.rising("y", now[y] - 0.9);
            }
        }
        jump(_, event, _, _) { event }
    };
    let path = run(&model, &[0.9], 2.0);
    assert_eq!(names(&path), ["x"]);
    assert!(matches!(path.warnings(), [Warning::Tie { subject, .. }] if subject == "`x` and `y`"));
    assert_eq!(names(&run_clean(&model, &[0.900001], 2.0)), ["y"]);
}

#[test]
fn a_guard_may_end_the_mode_just_where_the_flow_ends() {
    let model = sketch! { [x; p; y]
        start(now, next) { next[x] = now[p]; "falling" }
        flow(mode, now, rate) {
            if mode == "falling" { (rate[x], rate[y]) = (S::from(-1.0), now[x].powf(1.5)); }
        }
        guards(mode, now, watch) { if mode == "falling" { watch.falling("held", now[x]); } }
        jump(_, event, _, _) { event }
    };
    for p in [0.7, 0.0_f64] {
        let path = run(&model, &[p], 5.0);
        assert_tracked(&path.events()[0].time, &[p, 1.0], 1e-10);
        assert_metric(&path, "y", &[0.4 * p.powf(2.5), p.powf(1.5)], 1e-7);
    }
}

#[test]
fn a_guard_that_rests_on_zero_is_a_tie_if_a_parameter_would_move_it() {
    let model = sketch! { [x; p, q;]
        start(_, _) { "empty" }
        flow(mode, now, rate) { if mode == "filling" { rate[x] = now[p] - now[q]; } }
        guards(mode, now, watch) {
            if mode == "empty" { watch.rising("filling", now[p] - now[q]); }
            watch.falling("never", now[x]);
        }
        jump(_, event, _, _) { event }
    };
    let path = run(&model, &[0.3, 0.3], 1.0);
    assert!(
        matches!(path.warnings(), [Warning::Tie { subject, .. }] if subject.contains("`filling`"))
    );
    assert_metric(&run_clean(&model, &[0.3, 0.300001], 1.0), "x", &[0.0, 0.0, 0.0], 0.0);
}

#[test]
fn a_flow_that_branches_on_the_state_is_found_out() {
    let model = sketch! { [x; p, in_cost; paid]
        start(_, _) { "" }
        flow(_, now, rate) {
            let extra = S::from(f64::from(now[x] > now[p]));
            rate[x] = now.time().cos() + 2.0;
            if now[in_cost] > 0.0 { rate[paid] = extra } else { rate[x] += extra }
        }
        guards(_, _, _) {}
        jump(mode, _, _, _) { mode }
    };
    for step in 1..20 {
        for (in_cost, name) in [(0.0, "`x`"), (1.0, "`paid`")] {
            let path = run(&model, &[0.37 * f64::from(step), in_cost], 5.0);
            let says_so = |note: &str| note.contains(name) && note.contains("biased");
            assert!(
                matches!(path.warnings(), [Warning::Assumption { note }] if says_so(note)),
                "{step}, {name}"
            );
        }
    }
}
