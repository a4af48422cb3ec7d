use approx::assert_relative_eq;
use ipa_core::model::Domain;
use ipa_core::{Optimum, Parameters, StepRule, Tuner, Warning};

use crate::formula::{Formula, Reading, x};

/// y = cost · (x / unit − 3E)², with E exponential: the gradient's mean is zero at x = 3 units, and
/// its median at 2.08.
fn bowl(unit: f64, cost: f64, random: bool) -> Formula {
    Formula::new(&[("x", Domain::Finite)], random, move |at| {
        let miss = at.values[0] / unit - 3.0 * if random { at.stream.exponential() } else { 1.0 };
        Reading { value: cost * miss * miss, slopes: vec![2.0 * cost * miss / unit] }
    })
}

fn found(optimum: &Optimum, name: &str) -> f64 {
    assert!(
        !optimum
            .summary()
            .warnings()
            .iter()
            .any(|warning| matches!(warning, Warning::NotConverged { .. }))
    );
    optimum.parameters().get(name).unwrap()
}

#[test]
fn the_default_rule_finds_the_minimum_from_far_on_either_side() {
    let model = bowl(1.0, 1.0, true);
    for start in [-40.0, 0.0, 0.01, 3.0, 100.0] {
        let optimum = model.study(&x(start)).replications(1000).optimize().unwrap();
        assert_relative_eq!(found(&optimum, "x"), 3.0, max_relative = 0.03);
    }
}

#[test]
fn the_default_rule_takes_the_same_steps_in_any_units() {
    let descend = |unit: f64, cost: f64| {
        let optimum =
            bowl(unit, cost, true).study(&x(20.0 * unit)).replications(200).optimize().unwrap();
        (found(&optimum, "x") / unit, optimum.history().len())
    };
    let (plain, scaled) = (descend(1.0, 1.0), descend(2f64.powi(-30), 2f64.powi(70)));
    assert_relative_eq!(plain.0, scaled.0, max_relative = 1e-9);
    assert_eq!(plain.1, scaled.1);
}

#[test]
fn without_noise_the_minimum_is_found_to_many_digits() {
    let optimum = bowl(1.0, 1.0, false).study(&x(50.0)).optimize().unwrap();
    assert_relative_eq!(found(&optimum, "x"), 3.0, max_relative = 1e-6);
}

#[test]
fn a_minimum_outside_the_bounds_gives_the_bound_and_one_outside_the_model_its_edge() {
    let bounded = Parameters::new().bounded("x", 9.0, 5.0..=10.0);
    assert_eq!(found(&bowl(1.0, 1.0, true).study(&bounded).optimize().unwrap(), "x"), 5.0);
    let rising = Formula::new(&[("x", Domain::POSITIVE)], true, |at| Reading {
        value: at.values[0],
        slopes: vec![at.stream.exponential()],
    });
    assert!((0.0..1e-3).contains(&found(&rising.study(&x(4.0)).optimize().unwrap(), "x")));
}

#[test]
fn a_budget_is_kept_at_every_step_and_shared_as_lagrange_says() {
    // The sum of w / x is least with each x in proportion to √w, but the first is held at its bound.
    let names = [("a", Domain::POSITIVE), ("b", Domain::POSITIVE), ("c", Domain::POSITIVE)];
    let model = Formula::new(&names, true, |at| {
        let weights = [0.01, 4.0, 9.0].map(|weight| weight * at.stream.exponential());
        let terms = || weights.iter().zip(at.values);
        Reading {
            value: terms().map(|(w, x)| w / x).sum(),
            slopes: terms().map(|(w, x)| -w / (x * x)).collect(),
        }
    });
    let parameters =
        names.iter().fold(Parameters::new(), |all, (name, _)| all.bounded(*name, 2.0, 1.0..=20.0));
    let optimum = model
        .study(&parameters.budget(["a", "b", "c"], 11.0))
        .replications(400)
        .optimize()
        .unwrap();
    for step in optimum.history() {
        assert_relative_eq!(step.values.iter().sum::<f64>(), 11.0, max_relative = 1e-12);
    }
    for (name, best) in [("a", 1.0), ("b", 4.0), ("c", 6.0)] {
        assert_relative_eq!(found(&optimum, name), best, max_relative = 0.02);
    }
}

#[test]
fn a_start_far_above_its_budget_is_shrunk_to_values_that_the_model_takes() {
    let model =
        Formula::new(&[("a", Domain::POSITIVE), ("b", Domain::POSITIVE)], false, |at| Reading {
            value: at.values.iter().map(|x| x.recip()).sum(),
            slopes: at.values.iter().map(|x| -x.powi(-2)).collect(),
        });
    let parameters = Parameters::new().with("a", 4.0).with("b", 1.0).budget(["a", "b"], 2.0);
    assert_relative_eq!(
        found(&model.study(&parameters).optimize().unwrap(), "a"),
        1.0,
        epsilon = 1e-5
    );
}

#[test]
fn a_whole_parameter_is_only_ever_run_at_whole_numbers() {
    for (random, start) in [(true, 30.0), (true, 1.0), (false, 30.0)] {
        let model = Formula::new(&[("x", Domain::WholeFrom(1.0))], random, move |at| {
            let centre = 7.3 + if random { at.stream.normal() } else { 0.0 };
            let cost = |k: f64| (k - centre).powi(2);
            Reading {
                value: cost(at.values[0]),
                slopes: vec![cost(at.values[0] + 1.0) - cost(at.values[0])],
            }
        });
        let optimum = model.study(&x(start)).optimize().unwrap();
        assert!(optimum.history().iter().all(|step| step.values[0].fract() == 0.0));
        assert_eq!(found(&optimum, "x"), 7.0);
    }
}

#[test]
fn a_start_on_a_plateau_is_left() {
    let model = Formula::new(&[("x", Domain::POSITIVE)], true, |at| {
        let miss = at.values[0].min(8.0) - 3.0 - at.stream.normal();
        Reading {
            value: miss * miss,
            slopes: vec![if at.values[0] < 8.0 { 2.0 * miss } else { 0.0 }],
        }
    });
    assert_relative_eq!(
        found(&model.study(&x(200.0)).optimize().unwrap(), "x"),
        3.0,
        max_relative = 0.03
    );
}

#[test]
fn a_minimum_at_a_known_jump_is_found_on_its_cheap_side() {
    let mut model = Formula::new(&[("x", Domain::POSITIVE)], true, |at| {
        let miss = at.values[0] - 3.0 - at.stream.normal();
        Reading { value: miss * miss + f64::from(at.values[0] > 2.2), slopes: vec![2.0 * miss] }
    });
    model.warning = Some(Warning::Jump { metric: "y".into(), parameter: "x".into(), at: 2.2 });
    assert!(
        (2.199..=2.2)
            .contains(&found(&model.study(&x(9.0)).replications(4000).optimize().unwrap(), "x"))
    );
}

#[test]
fn running_out_of_iterations_is_warned_of() {
    let falling = Formula::new(&[("x", Domain::Finite)], true, |at| Reading {
        value: -at.values[0],
        slopes: vec![-1.0],
    });
    let optimum = falling.study(&x(1.0)).max_iterations(20).optimize().unwrap();
    assert!(matches!(optimum.summary().warnings(), [Warning::NotConverged { .. }]));
}

#[test]
fn the_plain_rule_steps_by_its_sequence_and_projects() {
    let start = Parameters::new().bounded("x", 5.0, 0.0..=6.0);
    let mut tuner = Tuner::new(&start, StepRule::sequence(|n| 1.0 / n as f64)).unwrap();
    for (slope, expected) in [(2.0, 3.0), (2.0, 2.0), (-30.0, 6.0)] {
        tuner.tell(&[slope]).unwrap();
        assert_eq!(tuner.ask().get("x").unwrap(), expected);
    }
    assert!(tuner.tell(&[f64::NAN]).is_err() && tuner.tell(&[]).is_err());
    assert_eq!((tuner.iterations(), tuner.best().get("x").unwrap()), (3, 6.0));
}

#[test]
fn online_tuning_follows_a_minimum_that_moves() {
    let model = Formula::new(&[("x", Domain::POSITIVE)], true, |at| {
        let miss = at.values[0] - if at.time <= 300.0 { 3.0 } else { 9.0 } - at.stream.normal();
        Reading { value: miss * miss, slopes: vec![2.0 * miss] }
    });
    let optimum = model
        .study(&x(1.0))
        .horizon(600.0)
        .replications(1)
        .update_every(1.0)
        .tune_online()
        .unwrap();
    let before: f64 = optimum.history()[200..300].iter().map(|step| step.values[0] / 100.0).sum();
    assert_relative_eq!(before, 3.0, max_relative = 0.1);
    assert_relative_eq!(found(&optimum, "x"), 9.0, max_relative = 0.05);
}

#[test]
fn on_one_path_a_whole_number_leaves_a_shallow_dip_for_a_deeper_one() {
    let cost = |k: f64| (k - 40.0).abs() - 20.0 * f64::from(k == 53.0);
    let model = Formula::new(&[("x", Domain::WholeFrom(0.0))], false, move |at| Reading {
        value: cost(at.values[0]),
        slopes: vec![cost(at.values[0] + 1.0) - cost(at.values[0])],
    });
    let start = Parameters::new().bounded("x", 5.0, 0.0..=1000.0);
    assert_eq!(found(&model.study(&start).optimize().unwrap(), "x"), 53.0);
}

/// A bowl around 3 that is flat from 10 on, like the cost of a buffer that never fills there.
fn capped_bowl(random: bool) -> Formula {
    Formula::new(&[("x", Domain::NON_NEGATIVE)], random, move |at| {
        let noise = if random { 0.1 * at.stream.normal() } else { 0.0 };
        let miss = at.values[0].min(10.0) - 3.0 + noise;
        Reading { value: miss * miss, slopes: vec![2.0 * miss * f64::from(at.values[0] < 10.0)] }
    })
}

#[test]
fn a_start_far_out_on_a_plateau_still_finds_the_minimum() {
    for model in [capped_bowl(true), capped_bowl(false)] {
        for start in [x(1e4), x(1e12), Parameters::new().bounded("x", 0.0, 0.0..=1e9)] {
            let optimum = model.study(&start).optimize().unwrap();
            assert_relative_eq!(found(&optimum, "x"), 3.0, max_relative = 0.03);
        }
    }
}

#[test]
fn online_tuning_says_when_a_plateau_holds_it() {
    let is_warned = |start| {
        let model = capped_bowl(true);
        let optimum = model.study(&x(start)).tune_online().unwrap();
        optimum.summary().warnings().iter().any(|it| matches!(it, Warning::Assumption { .. }))
    };
    assert!(is_warned(1e4) && !is_warned(8.0));
}
