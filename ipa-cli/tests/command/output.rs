//! Plots, files and pipes.

use std::process::Stdio;

use crate::{BURSTY, FILLING, Folder, Ran, number};

#[test]
fn every_command_draws_a_plot_in_which_names_stay_text() {
    let name = r#"<a href='x'>&"#;
    let folder = Folder::with(BURSTY.replace("size =", "\"size\" =").replace("size", name));
    for command in ["estimate", "optimize", "optimize --online", "check", "sweep"] {
        let result = folder.json(&format!("{command} s.toml --horizon 500 --plot p.svg"));
        assert!(result["parameters"][name].is_number(), "{command}");
        let svg = folder.read("p.svg");
        let picture = roxmltree::Document::parse(&svg).expect(command);
        assert!(picture.descendants().all(|node| !node.has_tag_name("a")));
        assert!(picture.descendants().any(|node| node.has_tag_name("polyline")));
        assert_eq!(
            !matches!(command, "estimate" | "check"),
            svg.contains("&lt;a href"),
            "{command}"
        );
    }
}

#[test]
fn a_failed_run_leaves_an_existing_plot_untouched() {
    let overflowing = FILLING.replace("inflow = 2", "inflow = 1e308");
    for (scenario, status) in [("", 2), (&overflowing, 1)] {
        let folder = Folder::with(scenario).and("p.svg", "old");
        let ran = folder.run("estimate s.toml --plot p.svg");
        assert_eq!(ran.status, Some(status), "{}", ran.errors);
        assert_eq!(folder.read("p.svg"), "old");
        assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 2);
    }
}

#[test]
fn a_closed_pipe_is_no_error() {
    let folder = Folder::with(FILLING.replace("[system]", "spare = 1\n[system]"));
    for arguments in ["estimate s.toml", "new sfm-queue", "--help"] {
        let closed = || Stdio::from(std::io::pipe().unwrap().1);
        let ran = Ran::from(folder.command(arguments).stdout(closed()).stderr(closed()));
        assert_eq!(ran.status, Some(0), "{arguments}");
    }
}

#[test]
fn nothing_but_warnings_goes_to_a_standard_error_that_is_no_terminal() {
    assert_eq!(Folder::with(BURSTY).run("estimate s.toml").errors, "");

    let ran = Folder::with(FILLING.replace("[system]", "spare = 1\n[system]"))
        .run("estimate s.toml --json");
    assert_eq!(ran.errors, "warning: the parameter `spare` is not used in [system]\n");
    let result = ran.json();
    assert_eq!(result["warnings"][0]["kind"], "unused");
    assert_eq!(number(&result, "/parameters/size"), 4.0);
}
