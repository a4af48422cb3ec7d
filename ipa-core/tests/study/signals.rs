use approx::assert_relative_eq;
use ipa_core::model::{Binder, Domain, Input, Run, Signal, SlopeColumns, Start};
use ipa_core::{Distribution, Error, Failure, Phase, Piece, Process};

fn bind(process: &Process) -> Input {
    Binder::new().process("rate", process, Domain::NON_NEGATIVE).unwrap()
}

fn start(process: &Process, values: &[f64]) -> Signal {
    bind(process).start(&Start::new(1, 0, values)).unwrap()
}

/// The level and the end of each of the next pieces.
fn pieces(signal: &mut Signal, count: usize) -> Vec<(f64, f64)> {
    let mut next = || {
        let piece = (signal.level(), signal.end());
        signal.step().unwrap();
        piece
    };
    (0..count).map(|_| next()).collect()
}

fn three_states() -> Process {
    Process::markov([0.0, 1.0, 2.0], [[-3.0, 1.0, 2.0], [1.0, -1.0, 0.0], [0.5, 0.5, -1.0]])
}

#[test]
fn a_markov_process_starts_from_its_stationary_law_and_keeps_to_it() {
    let input = bind(&three_states());
    let law = [0.2, 0.4, 0.4];
    let (mut starts, mut times) = ([0.0; 3], [0.0; 3]);
    for replication in 0..20_000 {
        starts[input.start(&Start::new(1, replication, &[])).unwrap().phase()] += 1.0 / 20_000.0;
    }
    let mut now = 0.0;
    for (level, end) in pieces(&mut start(&three_states(), &[]), 100_000) {
        times[level as usize] += end - std::mem::replace(&mut now, end);
    }
    for state in 0..3 {
        assert_relative_eq!(
            input.markov().unwrap().stationary()[state],
            law[state],
            epsilon = 1e-15
        );
        assert_relative_eq!(starts[state], law[state], epsilon = 0.012);
        assert_relative_eq!(times[state] / now, law[state], epsilon = 0.01);
    }
}

#[test]
fn a_chain_with_an_absorbing_state_starts_there_and_stays() {
    let process = Process::markov([1.0, 2.0], [[-1.0, 1.0], [0.0, 0.0]]);
    assert_eq!(pieces(&mut start(&process, &[]), 1), [(2.0, f64::INFINITY)]);
}

struct NoSlopes;

impl SlopeColumns for NoSlopes {
    fn of(&mut self, _: usize) -> [&mut [f64]; 2] {
        unreachable!("the processes have no parameters")
    }
}

#[test]
fn running_gives_the_pieces_that_stepping_does() {
    let weibull = Process::cycle([Phase::new(
        Distribution::uniform(0.0, 1.0),
        Distribution::weibull(2.0, 1.0),
    )]);
    for process in [three_states(), weibull, Process::pulse(2.0, 0.7, 0.2)] {
        let mut signal = start(&process, &[]);
        // Enough for a few dozen of the rare draws that end a run early.
        let (stepped, mut seen) = (pieces(&mut signal.clone(), 5001), Vec::new());
        let run = Run { until: stepped[5000].1, most: 64 };
        while signal.run(run, &mut NoSlopes, |end, level| seen.push((level, end))).unwrap() > 0 {}
        assert_eq!(seen, stepped[..5000]);
        assert_eq!((signal.level(), signal.end()), stepped[5000]);
    }
}

#[test]
fn a_pulse_keeps_exact_time_and_follows_a_new_period_from_the_present_one() {
    let mut signal = start(&Process::pulse(2.0, "period", 0.05), &[0.1]);
    assert_eq!(pieces(&mut signal, 2000)[1999], (0.0, 100.0));
    signal.resume(100.01, &[1.0]);
    assert_eq!(pieces(&mut signal, 3), [(2.0, 100.05), (0.0, 101.0), (2.0, 101.05)]);
}

#[test]
fn a_log_is_binned_from_its_earliest_row_in_any_order() {
    let log = Process::log([0.3, 0.0, 0.05, 0.35], [4.0, 1.0, 2.0, 1.0], 0.1);
    let mut binder = Binder::new();
    let input = binder.process("rate", &log, Domain::NON_NEGATIVE).unwrap();
    let found = pieces(&mut input.start(&Start::new(0, 0, &[])).unwrap(), 3);
    for ((level, end), expected) in found.into_iter().zip([(30.0, 0.1), (0.0, 0.3), (50.0, 0.4)]) {
        assert_relative_eq!(level, expected.0);
        assert_relative_eq!(end, expected.1);
    }
    assert_eq!(binder.finish("log", ["y"]).unwrap().horizon(), Some(0.4));
}

#[test]
fn each_path_of_a_custom_process_has_its_own_memory_and_bad_pieces_are_errors() {
    let mut level = 2.0;
    let falling = Process::custom([1.0], move |_, arguments| {
        level -= arguments[0];
        Piece { level, duration: 1.0 }
    });
    for _ in 0..2 {
        let mut signal = start(&falling, &[]);
        assert_eq!(pieces(&mut signal, 1), [(1.0, 1.0)]);
        assert!(matches!(
            signal.step(),
            Err(Error::Run { failure: Failure::BadPiece { level: -1.0, .. }, .. })
        ));
    }
}
