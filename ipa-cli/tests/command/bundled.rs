//! The templates and the scenarios that come with the project.

use std::fs;
use std::path::Path;

use crate::{Folder, Ran, number};

fn scenarios_in(folder: &str) -> Vec<std::path::PathBuf> {
    let entries = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder));
    let paths = entries.into_iter().flatten().map(|entry| entry.unwrap().path());
    paths.filter(|path| path.extension().is_some_and(|it| it == "toml")).collect()
}

/// Optimises a scenario as it is, and draws its sample path.
fn assert_improves(folder: &Folder, scenario: &Path) {
    let run = |arguments| Ran::from(folder.command(arguments).arg(scenario)).json();
    let (before, after) = (run("estimate --json --plot p.svg"), run("optimize --json"));
    let cost = |result| number(result, "/metrics/cost/mean");
    assert!(cost(&after) < cost(&before), "{scenario:?} did not improve");
    let warnings = after["warnings"].as_array().unwrap();
    let is_fault = |kind: &serde_json::Value| kind == "not_converged" || kind == "unused";
    assert!(!warnings.iter().any(|it| is_fault(&it["kind"])), "{scenario:?}: {warnings:?}");
    assert!(folder.read("p.svg").contains("#0072B2"), "{scenario:?} has an empty plot");
}

#[test]
fn what_ipa_new_prints_optimises_as_it_is() {
    let templates = scenarios_in("templates");
    assert!(!templates.is_empty());
    for template in templates {
        let model = template.file_stem().unwrap().to_str().unwrap();
        let folder = Folder::with(Folder::with("").run(&format!("new {model}")).text());
        fs::rename(folder.path("s.toml"), folder.path(model)).unwrap();
        assert_improves(&folder, Path::new(model));
    }
}

/// The crate's package does not hold these, and there this finds none.
#[test]
fn the_bundled_scenarios_optimise() {
    for scenario in scenarios_in("../scenarios") {
        assert_improves(&Folder::with(""), &scenario);
    }
}
