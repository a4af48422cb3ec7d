//! Petri nets and transfer lines.

use crate::{Folder, number};

const PNML: &str = r#"<pnml><net id="n">
<transition id="cut"/><transition id="weld"/><place id="parts"/>
<arc id="1" source="cut" target="parts"/>
<arc id="2" source="parts" target="weld"/>
</net></pnml>"#;

const NET: &str = r#"model = "petri-fluid"
horizon = 10

[parameters]
stock = 4

[system]
pnml = "net.pnml"
default_rate = 2
transitions = [{ name = "cut", rate = 1 }]
places = [{ name = "parts", marking = "stock" }]
"#;

#[test]
fn a_scenario_amends_a_pnml_file() {
    let folder = Folder::with(NET).and("net.pnml", PNML);
    let result = folder.json("estimate s.toml --dot net.dot");
    assert_eq!(number(&result, "/metrics/throughput.weld/mean"), 1.4);
    assert_eq!(number(&result, "/metrics/throughput.weld/gradient/stock/mean"), 0.1);
    assert!(folder.read("net.dot").contains("t0 -> p0 -> t1"));
}

#[test]
fn a_bad_net_is_refused_with_its_file_or_its_line() {
    let run = |scenario: &str, pnml: &str| {
        Folder::with(scenario).and("net.pnml", pnml).run("estimate s.toml")
    };
    run(NET, &PNML.replace("target=\"weld\"", "target=\"paint\""))
        .assert_refused("net.pnml: line 4");
    run(&NET.replace("\"cut\"", "\"paint\""), PNML).assert_refused("no transition `paint`");
    let choice = NET.replace("marking", "from = \"cut\", to = [\"cut\", \"weld\"], marking");
    run(&choice, PNML).assert_refused("not an event graph");
}

#[test]
fn a_lines_optimum_comes_with_its_bottlenecks_and_whole_slots() {
    let result =
        Folder::with(include_str!("../../templates/transfer-line.toml")).json("optimize s.toml");
    assert_eq!(number(&result, "/bottlenecks/0/machine"), 3.0);
    let slots = ["first", "second", "third"]
        .map(|name| number(&result, &format!("/whole_slots/parameters/{name}")));
    assert!(slots.iter().all(|slots| slots.fract() == 0.0 && *slots >= 1.0));
    assert_eq!(slots.iter().sum::<f64>(), 12.0);
}
