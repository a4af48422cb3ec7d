//! Scenarios and the files that they name, as people save them.

use approx::assert_relative_eq;

use crate::{FILLING, Folder, number, with_inflow};

fn utf16(text: &str) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()
}

/// Everything that flows in is served or lost, unless it is still waiting.
fn mean_inflow(inflow: &str, data: impl AsRef<[u8]>) -> f64 {
    let folder = Folder::with(with_inflow(inflow)).and("d.csv", data);
    let result = folder.json("estimate s.toml --set size=0 --replications 4000");
    number(&result, "/metrics/loss/mean") + number(&result, "/metrics/throughput/mean")
}

#[test]
fn a_scenario_reads_alike_in_any_encoding_and_with_any_line_ends() {
    let text = FILLING.replace("\"size\"", "\"capacité\"").replace("size =", "\"capacité\" =");
    let expected = Folder::with(&text).json("estimate s.toml");
    for bytes in [
        utf16(&text.replace('\n', "\r\n")),
        format!("\u{feff}{text}").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        encoding_rs::WINDOWS_1252.encode(&text).0.into_owned(),
    ] {
        assert_eq!(Folder::with(bytes).json("estimate s.toml"), expected);
    }
}

#[test]
fn a_log_gives_its_amounts_per_unit_time() {
    let log = r#"{ kind = "log", file = "d.csv", time = "at", amount = "größe", bin = 2 }"#;
    let text = "Größe;At\r\n12,5;31.01.2024 10:00:09\r\n7,5;31.01.2024 10:00:00\r\n";
    let code_page = encoding_rs::WINDOWS_1252.encode(text).0.into_owned();
    for data in [text.into(), utf16(text), code_page] {
        assert_relative_eq!(mean_inflow(log, data), 2.0);
    }
    let counted = r#"{ kind = "log", file = "d.csv", time = 1, bin = 2 }"#;
    assert_relative_eq!(mean_inflow(counted, "100\n104\n109\n"), 0.3);
}

#[test]
fn keys_settle_what_a_file_leaves_open() {
    let keys =
        r#"separator = ";", decimal = ",", date_order = "day-first", encoding = "windows-1251""#;
    let log =
        format!(r#"{{ kind = "log", file = "d.csv", time = "я", amount = 2, bin = 10, {keys} }}"#);
    let data = encoding_rs::WINDOWS_1251.encode("я;n\n01/02/2024 23:59:59;1,500\n02/02/2024;2\n").0;
    assert_relative_eq!(mean_inflow(&log, data), 0.35);
}

#[test]
fn a_trace_finds_its_columns_by_name_or_by_place() {
    let trace = r#"{ kind = "trace", file = "d.csv" }"#;
    for data in ["0,1\n4,3\n", "t,rate\n0,1\n4,3\n", "note,Level,Time\na,1,0\nb,3,4\n"] {
        assert_relative_eq!(mean_inflow(trace, data), 2.2);
    }
}

#[test]
fn every_distribution_takes_its_arguments_in_the_right_order() {
    for (law, mean) in [
        (r#""exponential", mean = 2"#, 2.0),
        (r#""uniform", low = 1, high = 4"#, 2.5),
        (r#""gamma", shape = 3, scale = 0.5"#, 1.5),
        (r#""lognormal", mu = 1, sigma = 0.5"#, 1.125f64.exp()),
        (r#""weibull", shape = 2, scale = 3"#, 1.5 * std::f64::consts::PI.sqrt()),
        (r#""pareto", shape = 4, scale = 1.5"#, 2.0),
        (r#""empirical", values = [1, 2, 6]"#, 3.0),
        (r#""empirical", file = "d.csv""#, 5.0),
    ] {
        let cycle = format!(
            r#"{{ kind = "cycle", phases = [{{ level = {{ kind = {law} }}, duration = 1 }}] }}"#
        );
        assert_relative_eq!(mean_inflow(&cycle, "4\n6\n"), mean, max_relative = 0.02);
    }
}

#[test]
fn paths_are_relative_to_the_scenario_and_skipped_lines_are_noted() {
    let folder = Folder::with("");
    std::fs::create_dir(folder.path("a")).unwrap();
    let folder = folder
        .and("a/s.toml", with_inflow(r#"{ kind = "trace", file = "d.csv" }"#))
        .and("a/d.csv", "Monday's load\ntime,level\n0,2\n");
    let ran = folder.run("estimate a/s.toml");
    assert!(ran.errors.contains("d.csv: 1 line skipped as a title"), "{}", ran.errors);
    assert_eq!(ran.text(), Folder::with(FILLING).run("estimate s.toml").text());
}

#[test]
fn a_date_and_its_time_of_day_can_have_a_column_each() {
    let text = "day,n,at\n2024-01-31,5,23:59:58\n2024-02-01,15,00:00:07\n";
    let log = r#"{ kind = "log", file = "d.csv", time = ["day", "at"], amount = "n", bin = 1 }"#;
    let trace = r#"{ kind = "trace", file = "d.csv", time = [1, 3], level = 2 }"#;
    assert_relative_eq!(mean_inflow(log, text), 2.0);
    assert_relative_eq!(mean_inflow(trace, text), 6.0);

    let folder = Folder::with(with_inflow(log)).and("d.csv", text.replace("00:00:07", ""));
    folder.run("estimate s.toml").assert_refused("line 3: the date or its time of day is empty");
}

#[test]
fn an_empty_amount_is_refused_unless_a_key_gives_its_value() {
    let log = |keys| format!(r#"{{ kind = "log", file = "d.csv", time = 1, amount = 2, {keys} }}"#);
    let text = "0 -\n9 20\n";
    assert_relative_eq!(mean_inflow(&log("bin = 1, empty_amount = 0"), text), 2.0);
    for (keys, expected) in [
        ("bin = 1", "line 1, column 2"),
        ("bin = 1, empty_amount = -1", ":8: system.inflow.empty_amount: must be"),
    ] {
        let folder = Folder::with(with_inflow(&log(keys))).and("d.csv", text);
        folder.run("estimate s.toml").assert_refused(expected);
    }
}

#[test]
fn a_trace_is_not_read_from_the_left_against_its_header() {
    let folder = Folder::with(with_inflow(r#"{ kind = "trace", file = "d.csv" }"#));
    let ran = folder.and("d.csv", "rate,time\n0,0\n2,5\n").run("estimate s.toml");
    ran.assert_refused("set `time` and `level` to choose");
}
