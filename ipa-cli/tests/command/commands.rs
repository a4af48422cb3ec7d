//! What each command computes and prints.

use approx::assert_relative_eq;
use serde_json::json;

use crate::{BURSTY, FILLING, Folder, number};

#[test]
fn estimate_gives_the_closed_form_with_null_errors_on_one_path() {
    let result = Folder::with(FILLING).json("estimate s.toml");
    assert_eq!(result["model"], "sfm-queue");
    assert_eq!(result["parameters"], json!({"size": 4.0}));
    assert_eq!(result["warnings"], json!([]));
    assert!(result["events"].is_u64());
    for (metric, value, slope) in
        [("workload", 3.2, 0.6), ("loss", 0.6, -0.1), ("cost", 15.2, -1.4)]
    {
        let metric = &result["metrics"][metric];
        assert_relative_eq!(number(metric, "/mean"), value, epsilon = 1e-12);
        assert_relative_eq!(number(metric, "/gradient/size/mean"), slope, epsilon = 1e-12);
        for key in ["std_error", "low", "high"] {
            assert_eq!(metric.get(key), Some(&json!(null)));
        }
    }
}

#[test]
fn estimate_prints_an_aligned_table() {
    let text = Folder::with(FILLING).run("estimate s.toml").text();
    let table = "\
size = 4

metric       value   slope in size
workload      3.2     0.6
loss          0.6    -0.1
throughput    1       0
cost         15.2    -1.4
";
    assert!(text.ends_with(table), "{text}");
}

#[test]
fn options_take_the_place_of_keys() {
    let result = Folder::with(FILLING).json("estimate s.toml --set size=2 --horizon 4 --warm-up 1");
    assert_relative_eq!(number(&result, "/metrics/loss/mean"), 2.0 / 3.0, epsilon = 1e-12);

    let folder = Folder::with(BURSTY);
    let with = |options: &str| folder.json(&format!("estimate s.toml {options}"));
    assert_eq!(with("--threads 1"), with("--threads 4"));
    assert_ne!(with("--seed 1")["metrics"], with("--seed 2")["metrics"]);
    assert!(with("--replications 1")["metrics"]["loss"]["low"].is_null());
    assert!(with("--replications 1 --batches 10")["metrics"]["loss"]["low"].is_number());
    assert!(with("--estimator difference")["difference_steps"]["size"].is_number());
}

#[test]
fn without_parameters_only_values_are_computed() {
    let (start, end) = (FILLING.find("[parameters]").unwrap(), FILLING.find("[system]").unwrap());
    let scenario = format!("{}{}", &FILLING[..start], FILLING[end..].replace("\"size\"", "4"));
    let result = Folder::with(scenario).json("estimate s.toml");
    assert_relative_eq!(number(&result, "/metrics/loss/mean"), 0.6, epsilon = 1e-12);
    assert_eq!(result["metrics"]["loss"]["gradient"], json!({}));
}

#[test]
fn optimize_finds_the_exact_optimum_offline_and_online() {
    for (command, within) in [("optimize", 0.05), ("optimize --online --replications 200", 0.15)] {
        let result = Folder::with(BURSTY).json(&format!("{command} s.toml"));
        assert_relative_eq!(number(&result, "/parameters/size"), 7.7523, max_relative = within);
        assert_eq!(number(&result, "/history/0/parameters/size"), 4.0);
    }
}

#[test]
fn optimize_says_when_a_bound_holds_it() {
    let text = Folder::with(FILLING).run("optimize s.toml").text();
    assert!(text.contains("size        4       8      at its max"), "{text}");
}

#[test]
fn optimize_keeps_a_budget() {
    let scenario = BURSTY
        .replace("1.25", "\"speed\"")
        .replace("[system]", "speed = { value = 1, min = 0 }\n[system]");
    let budget = "[[budget]]\nparameters = [\"size\", \"speed\"]\ntotal = 2";
    let result = Folder::with(scenario + budget).json("optimize s.toml");
    let total = number(&result, "/parameters/size") + number(&result, "/parameters/speed");
    assert_relative_eq!(total, 2.0, epsilon = 1e-9);
}

#[test]
fn check_says_agrees_or_too_noisy() {
    let folder = Folder::with(BURSTY);
    assert_eq!(folder.json("check s.toml")["verdict"], "agrees");
    assert!(folder.run("check s.toml --replications 1").text().contains("too noisy to tell"));
}

#[test]
fn sweep_covers_the_bounds_or_the_range_asked_for() {
    let folder = Folder::with(FILLING);
    let result = folder.json("sweep s.toml");
    assert_eq!(result["points"].as_array().unwrap().len(), 17);
    assert_eq!([number(&result, "/points/0/value"), number(&result, "/best")], [0.0, 8.0]);

    let result = folder.json("sweep s.toml --from 1 --to 3 --points 3");
    for (index, size) in [1.0, 2.0, 3.0].into_iter().enumerate() {
        let point = &result["points"][index];
        assert_eq!(number(point, "/value"), size);
        let slope = number(point, "/metrics/cost/gradient/size/mean");
        assert_relative_eq!(slope, -1.0 - size / 10.0, epsilon = 1e-12);
    }
}

#[test]
fn a_default_sweep_stays_where_the_model_is_valid() {
    let result = Folder::with(FILLING.replace("min = 0", "min = -4")).json("sweep s.toml");
    assert_eq!(number(&result, "/points/0/value"), 0.0);
}
