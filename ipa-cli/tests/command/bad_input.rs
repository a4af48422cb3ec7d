//! Bad input ends with status 2 and a message that gives its file, line and key.

use crate::{BURSTY, FILLING, Folder, with_inflow};

#[test]
fn a_bad_key_or_value_is_refused_with_its_place() {
    for (old, new, expected) in [
        (
            "service = 1",
            "servce = 1",
            "s.toml:9: system.servce: unknown key; did you mean `service`?",
        ),
        ("service = 1", "", "s.toml:7: system: the key `service` is missing"),
        ("service = 1", "service = -1", "s.toml:9: system.service: must be"),
        ("service = 1", "service = nan", "s.toml:9: system.service: expected a number"),
        ("service = 1", "service = inf", "s.toml:9: system.service: must be"),
        (
            "service = 1",
            "service = \"1\"",
            "s.toml:9: system.service: expected a number without quotes",
        ),
        (
            "service = 1",
            "service = \"speed\"",
            "s.toml:9: system.service: no parameter is called `speed`",
        ),
        ("service = 1", "service = ", "s.toml:9: "),
        ("service = 1", "service = 1,25", "with a decimal point"),
        ("loss = 20", "loss = {}", "s.toml:14: cost.loss: expected a number"),
        ("service = 1", "service\u{a0}= 1", "no-break space"),
        (
            "sfm-queue",
            "sfm_queue",
            "s.toml:1: model: `sfm_queue` is unknown; did you mean `sfm-queue`?",
        ),
        ("horizon = 10", "", "s.toml: horizon: "),
        ("horizon = 10", "horizon = 0", "s.toml:2: horizon: must be"),
        (
            "horizon = 10",
            "version = 2\nnovelty = 1",
            "s.toml:2: version: this `ipa` reads version 1",
        ),
        (
            "horizon = 10",
            "horizon = 10\nreplications = 2.5",
            "s.toml:3: replications: expected a whole",
        ),
        ("horizon = 10", "horizon = 10\nwarm_up = 10", "s.toml:3: warm_up: "),
        (
            "horizon = 10",
            "horizon = 10\nestimator = \"exact\"",
            "s.toml:3: estimator: this model has no",
        ),
        ("max = 8", "max = -1", "s.toml:5: parameters.size.max: must be"),
        ("loss = 20", "los = 20", "s.toml:14: cost.los: no metric is called `los`"),
        (
            "loss = 20",
            "[[budget]]\nparameters = [\"sise\"]\ntotal = 1",
            "s.toml:15: budget[0].parameters[0]: ",
        ),
    ] {
        Folder::with(FILLING.replace(old, new)).run("estimate s.toml").assert_refused(expected);
    }
}

#[test]
fn a_bad_process_is_refused_at_the_line_of_its_bad_part() {
    for (inflow, expected) in [
        (
            "{ kind = \"markov\", levels = [1, 0], generator = [\n[-1, 1],\n[1, 1]] }",
            ":10: system.inflow.generator[1]: ",
        ),
        (
            r#"{ kind = "markov", levels = [1], generator = [["size"]] }"#,
            "generator[0][0]: expected a fixed number",
        ),
        (
            r#"{ kind = "cycle", phases = [{ level = 1, duration = 0 }] }"#,
            ":8: system.inflow.phases: the cycle has zero length",
        ),
        (
            r#"{ kind = "cycle", phases = [{ level = 1, duration = { kind = "expo" } }] }"#,
            "phases[0].duration.kind: ",
        ),
        (r#"{ kind = "pulse", level = 1, period = 2 }"#, "the key `width` is missing"),
        (r#"{ levels = [1] }"#, ":8: system.inflow: expected a number, or a table whose `kind` is"),
        (
            r#"{ kind = "log", file = "gone.csv", time = "t", bin = 1 }"#,
            ":8: system.inflow.file: gone.csv cannot be read",
        ),
        (
            r#"{ kind = "log", file = "d.csv", time = "when", bin = 1 }"#,
            "d.csv: has no column `when`",
        ),
        (
            r#"{ kind = "log", file = "d.csv", time = 1, amount = 2, bin = 1 }"#,
            "d.csv, line 4, column 2: `-3` is negative",
        ),
        (r#"{ kind = "trace", file = "d.csv" }"#, "d.csv, line 4: must be"),
        (
            r#"{ kind = "cycle", phases = [{ duration = 1, level = { kind = "empirical", file = "d.csv", column = 2 } }] }"#,
            "d.csv, line 4: must be",
        ),
    ] {
        let folder = Folder::with(with_inflow(inflow)).and("d.csv", "time,level\n0,1\n\n20,-3\n");
        folder.run("estimate s.toml").assert_refused(expected);
    }
}

#[test]
fn a_bad_option_is_refused_by_its_name() {
    let folder = Folder::with(BURSTY);
    for (arguments, expected) in [
        ("estimate gone.toml", "gone.toml: cannot be read"),
        (
            "estimate s.toml --set sise=1",
            "--set: no parameter is called `sise`; did you mean `size`?",
        ),
        ("estimate s.toml --set size", "NAME=VALUE"),
        ("estimate s.toml --set size=nan", "--set size: must be"),
        ("estimate s.toml --horizon -1", "--horizon: must be"),
        ("estimate s.toml --replications 0", "--replications: must be"),
        ("estimate s.toml --seed -1", "'--seed <N>': expected a whole number"),
        ("estimate s.toml --batches 1e5", "--batches: must be"),
        ("estimate s.toml --max-events 1e300", "too large"),
        ("optimize s.toml --online --update-every -1", "--update-every: must be"),
        ("estimate s.toml --threads 0", "--threads: must be"),
        ("estimate s.toml --plot s.toml", "--plot: the file's name must end in .svg"),
        ("estimate s.toml --plot gone/p.svg", "--plot: cannot write gone/p.svg"),
        ("estimate s.toml --dot p.dot", "--dot: this model is not a net"),
        ("sweep s.toml --parameter speed", "--parameter: no parameter is called `speed`"),
        ("sweep s.toml --from 5 --to 1", "--from"),
        ("new sfm-que", "did you mean `sfm-queue`?"),
    ] {
        folder.run(arguments).assert_refused(expected);
    }
}

#[test]
fn absurd_sizes_are_refused_instead_of_run() {
    Folder::with(BURSTY).run("estimate s.toml --horizon 1e300").assert_refused("--horizon");
    Folder::with(BURSTY).run("estimate s.toml --max-events 100").assert_refused("max_events");

    let pulse = with_inflow(r#"{ kind = "pulse", level = 2, period = 1e-300, width = 5e-301 }"#);
    Folder::with(pulse).run("estimate s.toml").assert_refused("events");
    let sine = with_inflow(r#"{ kind = "sine", mean = 2, amplitude = 1, period = 1e-300 }"#);
    Folder::with(sine).run("estimate s.toml").assert_refused("events");

    let log = with_inflow(r#"{ kind = "log", file = "d.csv", time = 1, bin = 1e-12 }"#);
    let folder = Folder::with(&log).and("d.csv", "0\n3600\n");
    folder.run("estimate s.toml").assert_refused(":8: system.inflow.bin: ");

    let folder =
        Folder::with(format!("max_megabytes = 1\n{log}")).and("d.csv", "1\n".repeat(500_001));
    folder.run("estimate s.toml").assert_refused("raise `max_megabytes`");
}

/// Reading in quadratic time would take many minutes here.
#[test]
fn a_long_list_is_read_to_its_end_and_refused() {
    let levels = "1,\n".repeat(200_000);
    let markov = format!(r#"{{ kind = "markov", levels = [{levels}], generator = [[0]] }}"#);
    Folder::with(with_inflow(&markov))
        .run("estimate s.toml")
        .assert_refused("states, past the limit");
}

#[test]
fn optimising_needs_a_cost_and_a_parameter() {
    let (without_cost, _) = FILLING.split_once("[cost]").unwrap();
    Folder::with(without_cost).run("optimize s.toml").assert_refused("s.toml: cost: ");
    let fixed = FILLING.replace("\"size\"", "4");
    Folder::with(fixed).run("optimize s.toml").assert_refused("parameters: ");
}
