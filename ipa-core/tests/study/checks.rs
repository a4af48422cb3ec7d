use approx::assert_relative_eq;
use ipa_core::model::Domain;
use ipa_core::{Gradient, Verdict, Warning};

use crate::formula::{Formula, Reading, x};

/// y = x + 1{E < x}. The pathwise slope is 1, and the true one 1 + exp(−x).
fn jumping(corrected: bool) -> Formula {
    Formula::new(&[("x", Domain::POSITIVE)], true, move |at| {
        let x = at.values[0];
        let slope = if corrected { 1.0 + (-x).exp() } else { 1.0 };
        Reading { value: x + f64::from(at.stream.exponential() < x), slopes: vec![slope] }
    })
}

fn verdict(model: &Formula, at: f64, replications: u64, seed: u64) -> Verdict {
    model.study(&x(at)).replications(replications).seed(seed).check().unwrap().verdict()
}

#[test]
fn a_gradient_that_misses_jumps_is_caught_and_the_corrected_one_is_not() {
    assert_eq!(verdict(&jumping(false), 1.0, 20_000, 1), Verdict::Disagrees);
    assert_eq!(verdict(&jumping(true), 1.0, 20_000, 1), Verdict::Agrees);
}

#[test]
fn narrower_steps_clear_a_gradient_that_ripples_and_never_one_that_misses_jumps() {
    let rippling = |waves: f64, error: f64| {
        Formula::new(&[("x", Domain::POSITIVE)], true, move |at| {
            let (x, noise) = (at.values[0], 1.0 + 0.1 * at.stream.normal());
            let (ripple, slope) = (waves * (x - 1.0)).sin_cos();
            Reading {
                value: noise * (x + ripple / waves),
                slopes: vec![noise * (1.0 + slope) + error],
            }
        })
    };
    for waves in [125.0, 2500.0] {
        assert_eq!(verdict(&rippling(waves, 0.0), 1.0, 20_000, 1), Verdict::Agrees);
        assert_eq!(verdict(&rippling(waves, 1.0), 1.0, 20_000, 1), Verdict::Disagrees);
    }
    assert!((0..30).all(|seed| verdict(&jumping(false), 1.0, 20_000, seed) == Verdict::Disagrees));
}

#[test]
fn true_gradients_are_called_wrong_in_under_one_run_in_a_hundred() {
    let kinked = Formula::new(&[("x", Domain::POSITIVE)], true, |at| {
        let excess = at.values[0] - 3.0 * at.stream.exponential();
        Reading { value: excess.max(0.0).powi(3), slopes: vec![3.0 * excess.max(0.0).powi(2)] }
    });
    for (model, replications) in [
        (Formula::square(), 5),
        (kinked, 30),
        (jumping(true), 300),
        (jumping(true), 30),
        (jumping(true), 10),
    ] {
        let alarms = (0..500)
            .filter(|&seed| verdict(&model, 1.0, replications, seed) == Verdict::Disagrees)
            .count();
        assert!(alarms < 5, "{alarms} of 500 with {replications} replications");
    }
}

#[test]
fn few_paths_are_too_noisy_to_tell() {
    assert_eq!(verdict(&Formula::square(), 1.0, 1, 1), Verdict::TooNoisy);
    assert_eq!(verdict(&Formula::square(), 1.0, 4, 1), Verdict::TooNoisy);
}

#[test]
fn a_smooth_path_is_held_to_a_fine_margin_and_a_kink_is_no_error() {
    let curve = |error: f64| {
        Formula::new(&[("x", Domain::Finite)], false, move |at| Reading {
            value: at.values[0].exp(),
            slopes: vec![at.values[0].exp() * (1.0 + error)],
        })
    };
    assert_eq!(verdict(&curve(0.0), 2.0, 1, 0), Verdict::Agrees);
    assert_eq!(verdict(&curve(0.001), 2.0, 1, 0), Verdict::Disagrees);
    let kink = Formula::new(&[("x", Domain::Finite)], false, |at| Reading {
        value: (at.values[0] - 1.0).abs(),
        slopes: vec![1.0],
    });
    assert_ne!(verdict(&kink, 1.0, 1, 0), Verdict::Disagrees);
}

/// y = x² + noise, and 5 more past x = 2. The jump is warned of, and x = 2 is on its upper side or not.
fn stepped(includes_two: bool) -> Formula {
    let mut model = Formula::new(&[("x", Domain::POSITIVE)], true, move |at| {
        let x = at.values[0];
        let step = 5.0 * f64::from(x > 2.0 || includes_two && x == 2.0);
        Reading { value: x * x + step + 0.01 * at.stream.uniform(), slopes: vec![2.0 * x] }
    });
    model.warning = Some(Warning::Jump { metric: "y".into(), parameter: "x".into(), at: 2.0 });
    model
}

#[test]
fn differences_do_not_span_a_known_jump() {
    for model in [stepped(false), stepped(true)] {
        for at in [1.9, 1.97, 2.0 - 1e-8, 2.0, 2.0 + 1e-8, 2.03] {
            let summary = model.study(&x(at)).gradient(Gradient::Differences).estimate().unwrap();
            assert_relative_eq!(summary.slope("y", "x").unwrap().mean(), 2.0 * at, epsilon = 1e-3);
        }
    }
}

#[test]
fn a_true_gradient_beside_a_known_jump_agrees() {
    for at in [1.85, 1.99, 2.0 - 1e-8, 2.1] {
        assert_eq!(verdict(&stepped(false), at, 30, 1), Verdict::Agrees);
    }
    assert_ne!(verdict(&stepped(false), 2.0, 30, 1), Verdict::Disagrees);
}

#[test]
fn a_rough_metric_that_no_randomness_reaches_is_no_error() {
    let rippled = Formula::new(&[("x", Domain::POSITIVE)], true, |at| {
        let angle = 40.0 * std::f64::consts::PI * at.values[0];
        Reading { value: angle.sin(), slopes: vec![40.0 * std::f64::consts::PI * angle.cos()] }
    });
    assert_eq!(verdict(&rippled, 1.0, 30, 1), Verdict::TooNoisy);
}
