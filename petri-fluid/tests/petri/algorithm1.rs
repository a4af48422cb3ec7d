//! Algorithm 1 on events worked out by hand.

use petri_fluid::{Estimator, Event, EventError, EventGraph, PlaceId, TransitionId};

/// `a` → `p` → `b` → `q` → `c`, and `back` from `c` to `a`.
fn ring() -> (EventGraph, [TransitionId; 3], [PlaceId; 3]) {
    let graph =
        EventGraph::new(["a", "b", "c"], [("p", "a", "b"), ("q", "b", "c"), ("back", "c", "a")])
            .unwrap();
    let transitions = ["a", "b", "c"].map(|name| graph.transition(name).unwrap());
    let places = ["p", "q", "back"].map(|name| graph.place(name).unwrap());
    (graph, transitions, places)
}

fn moving(transition: TransitionId, drop: f64) -> Event<'static> {
    Event::ExogenousII { transition, drop, time_slope: &[1.0, 0.0], rate_slope: &[0.0, 0.0] }
}

/// `a` fires at 1 until θ = 2, then at 5 until 3, then stops. `b` can fire at 4 and `c` at v = 2,
/// and `back` never empties.
#[test]
fn every_kind_of_event_on_a_chain() -> petri_fluid::Result<()> {
    let (graph, [a, b, c], [p, q, _]) = ring();
    let mut estimator = Estimator::new(&graph, 2);
    estimator.observe(0.0, Event::ExogenousI { transition: c, rate_slope: &[0.0, 1.0] })?;
    estimator.observe(0.0, Event::Endogenous { place: p })?;
    estimator.observe(0.0, Event::Endogenous { place: q })?;

    estimator.observe(2.0, moving(a, -4.0))?;
    estimator.observe(2.0, Event::InducedRelease { place: p, drop: -3.0 })?;
    estimator.observe(2.0, Event::InducedRelease { place: q, drop: -1.0 })?;
    estimator.advance(3.0)?;
    assert_eq!([estimator.b(p)?, estimator.a(p)?], [[-4.0, 0.0], [-3.0, 0.0]]);
    // The marking of q is (4 − v)(t − θ).
    assert_eq!(estimator.marking_slope(q)?, [-2.0, -1.0]);

    estimator.observe(3.25, Event::Endogenous { place: p })?;
    assert_eq!([estimator.b(p)?, estimator.a(p)?], [[0.0; 2]; 2]);
    estimator.observe(4.5, Event::Endogenous { place: q })?;
    estimator.advance(6.0)?;
    // In the end everything that `a` fired has passed: θ + 5 (3 − θ).
    for transition in [a, b, c] {
        assert_eq!(estimator.firing_slope(transition)?, [-4.0, 0.0]);
    }
    assert_eq!(estimator.d(c)?, [-4.0, -2.5]);
    // With w = 3 − θ, the areas are 5w² / 8 and 12.5 w² (1/v − 1/4).
    assert_eq!(estimator.workload_slope(p)?, [-1.25, 0.0]);
    assert_eq!(estimator.workload_slope(q)?, [-6.25, -3.125]);

    // A trickle that starts at 4 + θ passes through both empty places, until `b` slows down.
    estimator.observe(6.0, moving(a, -0.5))?;
    estimator.observe(6.0, Event::Induced { place: p })?;
    estimator.observe(6.0, Event::Induced { place: q })?;
    estimator.observe(7.0, Event::Null { place: p })?;
    estimator.advance(8.0)?;
    assert_eq!(estimator.firing_slope(c)?, [-4.5, 0.0]);
    assert_eq!(estimator.marking_slope(p)?, [0.0, 0.0]);
    Ok(())
}

#[test]
fn an_initial_marking_passes_on_when_its_place_empties() -> petri_fluid::Result<()> {
    let (graph, [_, b, _], [p, q, _]) = ring();
    let mut estimator = Estimator::with_marking_slopes(&graph, 1, [(p, &[1.0][..])])?;
    estimator.observe(2.0, Event::Endogenous { place: p })?;
    estimator.advance(5.0)?;
    assert_eq!(estimator.firing_slope(b)?, [1.0]);
    assert_eq!([estimator.workload_slope(p)?, estimator.workload_slope(q)?], [[2.0], [3.0]]);
    Ok(())
}

#[test]
fn events_that_cannot_have_happened_are_refused() {
    let (graph, [a, ..], [p, q, back]) = ring();
    let mut estimator = Estimator::new(&graph, 2);
    estimator.observe(1.0, Event::Endogenous { place: p }).unwrap();
    let mut refusal = |time, event| {
        estimator
            .observe(time, event)
            .err()
            .map(|error| error.downcast_ref::<EventError>().unwrap().clone())
    };

    assert!(matches!(refusal(0.5, moving(a, 1.0)), Some(EventError::OutOfOrder { .. })));
    assert!(matches!(refusal(f64::NAN, moving(a, 1.0)), Some(EventError::OutOfOrder { .. })));
    assert!(matches!(refusal(1.0, moving(a, f64::NAN)), Some(EventError::NotFinite)));
    let short = Event::ExogenousI { transition: a, rate_slope: &[1.0] };
    assert!(matches!(refusal(1.0, short), Some(EventError::SlopeLength { .. })));
    assert!(matches!(refusal(1.0, Event::Null { place: q }), Some(EventError::NotBinding { .. })));

    assert_eq!(refusal(2.0, moving(a, 1.0)), None);
    assert!(matches!(refusal(3.0, moving(a, 1.0)), Some(EventError::MissingInduced { .. })));
    assert_eq!(refusal(2.0, Event::Induced { place: p }), None);
    assert_eq!(refusal(3.0, Event::Endogenous { place: q }), None);
    assert!(matches!(
        refusal(3.0, Event::Endogenous { place: back }),
        Some(EventError::EmptyCircuit { .. })
    ));

    let smaller = EventGraph::new(["a"], []).unwrap();
    let error = Estimator::new(&smaller, 1).a(back).unwrap_err();
    assert_eq!(error.downcast_ref(), Some(&EventError::OtherGraph));
}
