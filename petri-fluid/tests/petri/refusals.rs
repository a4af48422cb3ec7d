//! Bad nets and lines, and what the errors say.

use petri_fluid::{
    Error, Machine, Net, NetBuilder, NetError, Parameters, Process, Study, TransferLine,
};

fn pair() -> NetBuilder {
    Net::builder().transition("a", 1.0).transition("b", 2.0).place("p", "a", "b", 0.0)
}

#[track_caller]
fn assert_refused(error: Error, key: &str, words: &[&str]) {
    assert!(matches!(&error, Error::Input { key: found, .. } if found == key), "{error}");
    assert!(words.iter().all(|word| error.to_string().contains(word)), "{error}");
}

#[test]
fn a_bad_net_is_refused_at_the_entry_at_fault() {
    let cases: [(NetBuilder, &str, &[&str]); 10] = [
        (Net::builder(), "transitions", &["at least one"]),
        (pair().transition("a", 1.0), "transitions[2]", &["`a`", "twice"]),
        (pair().transition(" ", 1.0), "transitions", &["blank"]),
        (pair().transition("c", -1.0), "transitions[2].rate", &["at least 0"]),
        (pair().default_transition("c"), "transitions[2]", &["`c`", "default_rate"]),
        (pair().place("p", "b", "a", 1.0), "places[1]", &["`p`", "not an event graph"]),
        (pair().place("q", "b", "c", 1.0), "places[1]", &["`q`", "`c`"]),
        (pair().place("q", "b", "a", f64::NAN), "places[1].marking", &["finite"]),
        (pair().place("q", "b", "b", 0.0), "places[1]", &["circuit", "`q`"]),
        (pair().marking("q", 1.0), "places[1]", &["no place `q`"]),
    ];
    for (builder, key, words) in cases {
        assert_refused(builder.build().unwrap_err(), key, words);
    }
}

#[test]
fn an_empty_circuit_is_listed_without_its_tails() {
    let net = (pair().transition("c", 1.0).transition("d", 1.0))
        .place("tail", "c", "a", 0.0)
        .place("cd", "c", "d", 0.0)
        .place("dc", "d", "c", "cards");
    let net = net.build().unwrap();
    let study =
        |cards| Study::new(&net, &Parameters::new().with("cards", cards)).horizon(1.0).estimate();
    assert!(study(0.1).is_ok());
    let error = study(0.0).unwrap_err();
    assert!(
        matches!(error.downcast_ref(), Some(NetError::EmptyCircuit { places, .. }) if places == &["cd", "dc"])
    );
}

#[test]
fn a_bad_line_is_refused_at_the_entry_at_fault() {
    let line = |second| TransferLine::builder().machines([Machine::new(1.0), second]);
    let sound = || Machine::new(1.0).mean_up(5.0).mean_down(1.0);
    let cases = [
        (TransferLine::builder(), "machines", "empty"),
        (line(sound()), "buffers", "has 0"),
        (line(sound()).buffer(0.0), "buffers[0]", "above 0"),
        (line(Machine::new(-1.0)).buffer(1.0), "machines[1].rate", "at least 0"),
        (line(sound().mean_up(0.0)).buffer(1.0), "machines[1].mean_up", "above 0"),
        (line(sound().down(-1.0)).buffer(1.0), "machines[1].down", "at least 0"),
        (line(Machine::new(1.0).mean_up(5.0)).buffer(1.0), "machines[1]", "both"),
    ];
    for (builder, key, word) in cases {
        assert_refused(builder.build().unwrap_err(), key, &[word]);
    }
}

#[test]
fn endless_work_and_overflow_are_refused() {
    let run = |rate: Process, horizon| {
        let net = pair().transition("c", rate).place("q", "c", "b", 0.0).build().unwrap();
        Study::new(&net, &Parameters::new()).horizon(horizon).estimate().unwrap_err()
    };
    assert_refused(run(Process::pulse(1.0, 1e-300, 5e-301), 1.0), "horizon", &["events"]);
    assert_refused(run(Process::pulse(1.0, 2.0, 1.0), 1e19), "horizon", &["events"]);
    assert!(run(1e300.into(), 1e19).to_string().contains("not finite"));
}
