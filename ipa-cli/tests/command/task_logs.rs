//! `deadline-tasks` on a log.

use approx::assert_relative_eq;

use crate::{Folder, number};

const REPLAY: &str = r#"model = "deadline-tasks"

[parameters]
limit = { value = 1, min = 1, max = 9 }

[system]
log = { file = "d.csv", arrival = "at", service = "ms", service_scale = 0.001 }
deadline = 0.25
capacity = "limit"

[cost]
loss = 1
late = 2
"#;

fn replay(log: &str) -> Folder {
    Folder::with(REPLAY).and("d.csv", log)
}

#[test]
fn the_best_limit_is_a_whole_number() {
    // Of the four that come at once, two can be on time.
    let best = replay("at,ms\n5,100\n5,100\n0,100\n5,100\n5,100\n").json("optimize s.toml");
    assert_eq!(number(&best, "/parameters/limit"), 2.0);
    assert_relative_eq!(number(&best, "/metrics/cost/mean"), 0.4);
}

#[test]
fn a_column_gives_deadlines_in_its_own_unit() {
    let scenario =
        REPLAY.replace("0.001 }", r#"0.001, deadline = "due", deadline_scale = 0.001 }"#);
    let result = Folder::with(scenario)
        .and("d.csv", "at,ms,due\n0,400,100\n5,400,\n")
        .json("estimate s.toml");
    assert_relative_eq!(number(&result, "/metrics/tardiness/mean"), (0.3 + 0.15) / 2.0);
}

#[test]
fn a_row_without_a_service_time_counts_and_is_mentioned() {
    let result = replay("at,ms\n0,100\n0.05,\n").json("estimate s.toml");
    assert_eq!(number(&result, "/metrics/loss/gradient/limit/mean"), -0.5);
    assert_eq!(result["warnings"][0]["kind"], "assumption");
}

#[test]
fn a_bad_cell_gives_its_line_and_column() {
    replay("at,ms\n0,100\n1,-5\n").run("estimate s.toml").assert_refused("line 3, column `ms`");
    replay("at,ms\n2024-01-31 10:00,1\nnoon,5\n")
        .run("estimate s.toml")
        .assert_refused("line 3, column `at`");
    replay("at,ms\n0,\n").run("estimate s.toml").assert_refused("no row has a service time");
}

#[test]
fn a_sweep_over_a_long_range_closes_in_on_the_best_whole_number() {
    // Of 37 tasks that arrive together, each is worth admitting, and a longer queue adds nothing.
    let scenario = r#"model = "deadline-tasks"
parameters.limit = { value = 1, min = 1, max = 1000 }
system = { log = { file = "d.csv", arrival = 1, service = 2 }, capacity = "limit" }
cost.loss = 1
"#;
    let folder = Folder::with(scenario).and("d.csv", "0;1\n".repeat(37));
    assert_eq!(number(&folder.json("sweep s.toml"), "/best"), 37.0);
    assert_eq!(number(&folder.json("sweep s.toml --points 2"), "/best"), 1000.0);
}
