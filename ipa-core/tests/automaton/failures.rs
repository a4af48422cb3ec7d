//! Paths and declarations that must be refused, promptly and by name.

use ipa_core::automaton::{Breakdown, Parts};
use ipa_core::model::Domain;
use ipa_core::{Distribution, Error, Fault};

use crate::sketch::*;

#[test]
fn stiffness_is_refused_only_when_it_would_take_too_long() {
    let model = sketch! { [calm, fast; p;]
        start(_, _) { "" }
        flow(_, now, rate) { (rate[calm], rate[fast]) = (S::from(1.0), now[p] * (now.time().cos() - now[fast])); }
        guards(_, _, _) {}
        jump(mode, _, _, _) { mode }
    };
    let (_, cause) = breakdown(&model, &[1e9], 10.0);
    assert!(matches!(cause, Breakdown::Stalled { subject, .. } if subject == "fast"));
    let exact = (1e6 * 10f64.cos() + 1e3 * 10f64.sin()) / (1e6 + 1.0);
    assert_metric(&run_clean(&model, &[1e3], 10.0), "fast", &[exact], 1e-8);
}

#[test]
fn a_state_that_blows_up_is_refused_at_its_pole() {
    let model = sketch! { [x; p;]
        start(now, next) { next[x] = now[p]; "" }
        flow(_, now, rate) { rate[x] = now[x] * now[x]; }
        guards(_, _, _) {}
        jump(mode, _, _, _) { mode }
    };
    let (time, cause) = breakdown(&model, &[0.5], 10.0);
    assert!((time - 2.0).abs() < 1e-6 && cause.to_string().contains("`x`"), "{time}: {cause}");
}

#[test]
fn misuse_of_guards_timers_and_resets_is_named() {
    let model = sketch! { [x; case;]
        start(now, next) { next.start_timer("ring", if now[case] == 0.0 { -1.0 } else { 3.0 }); "" }
        flow(_, _, rate) { rate[x] = S::from(1.0); }
        guards(_, now, watch) {
            match now[case].value() as u8 {
                1 => watch.rising("edge", -(-now[x] + 2.0).sqrt() - 1.0),
                2 => watch.rising("edge", now[x].floor() - 1.5),
                3 if now[x] > 1.0 => watch.rising("edge", now[x] - 2.0),
                4 => watch.rising("edge", now[x] - 2.0),
                _ => {}
            }
        }
        jump(mode, event, now, next) { if event == "ring" { next[x] = (-now[x]).ln(); } mode }
    };
    let (edge, mode) = (|| "edge".to_string(), String::new);
    let expected = [
        (0.0, Breakdown::BadLifetime { event: "ring".into(), lifetime: -1.0 }),
        (2.0, Breakdown::NotFinite { what: "the guard of `edge`".into(), mode: mode() }),
        (2.0, Breakdown::NoSlope { event: edge() }),
        (f64::NAN, Breakdown::UnsteadyGuards { mode: mode() }),
        (2.0, Breakdown::Zeno { event: edge() }),
        (3.0, Breakdown::NotFinite { what: "`x`".into(), mode: mode() }),
    ];
    for (case, (time, cause)) in expected.into_iter().enumerate() {
        let found = breakdown(&model, &[case as f64], 5.0);
        assert_eq!(found.1, cause);
        assert!(time.is_nan() || (found.0 - time).abs() < 1e-9, "case {case} at {}", found.0);
    }
}

#[test]
fn timers_that_halve_are_a_zeno_path() {
    let model = sketch! { [wait; p;]
        start(now, next) { next[wait] = now[p]; next.start_timer("tick", now[p]); "" }
        flow(_, _, _) {}
        guards(_, _, _) {}
        jump(mode, _, now, next) { next[wait] *= 0.5; next.start_timer("tick", now[wait] * 0.5); mode }
    };
    let (time, cause) = breakdown(&model, &[1.0], 3.0);
    assert!((time - 2.0).abs() < 1e-12 && cause == Breakdown::Zeno { event: "tick".into() });
}

#[test]
fn bad_declarations_and_settings_are_refused() {
    let model = sketch! { [x;;]
        start(_, _) { "" }
        flow(_, now, rate) { rate[x] = now[x]; }
        guards(_, _, _) {}
        jump(mode, _, _, _) { mode }
    };
    let mut parts = Parts::new();
    for _ in 0..2 {
        parts.distribution("delay", Distribution::exponential(1.0), Domain::POSITIVE).unwrap();
    }
    assert!(parts.number("mass", -1.0, Domain::POSITIVE).is_err());
    let repeated = parts.build("twice", *model.automaton()).err();
    assert!(
        matches!(repeated, Some(Error::Input { fault: Fault::Repeated { name }, .. }) if name == "delay")
    );
    assert!(model.clone().tolerance(f64::NAN).is_err() && model.clone().max_step(0.0).is_err());
    assert!(run(&model, &[], 1.0).advance(0.5).is_err());
}
