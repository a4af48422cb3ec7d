//! Random event graphs, and a slow simulator that shares nothing with the crate's.

use petri_fluid::{Method, Net, NetBuilder, Number, Parameters, Process};
use proptest::collection::vec;
use proptest::prelude::*;

pub(crate) const HORIZON: f64 = 24.0;

/// A rate's steps as `(time, level)`, and a place as `(from, to, marking)`.
#[derive(Clone, Debug)]
pub(crate) struct Graph {
    pub(crate) rates: Vec<Vec<(f64, f64)>>,
    pub(crate) places: Vec<(usize, usize, f64)>,
}

/// Graphs whose numbers are all different, or whole numbers that tie all the time.
pub(crate) fn graphs(whole: bool) -> impl Strategy<Value = Graph> {
    let size =
        move |most: f64| (1.0..most).prop_map(move |x| if whole { x.floor() } else { x - 0.7 });
    let or_zero = move |most| prop_oneof![1 => Just(0.0), 2 => size(most)];
    let rate = vec((size(7.0), or_zero(4.0)), 1..7);
    (vec(rate, 2..7), vec((0..60_usize, 0..60_usize, or_zero(4.0), size(4.0)), 1..9)).prop_map(
        |(rates, places)| {
            let count = rates.len();
            let steps = |pieces: Vec<(f64, f64)>| {
                let step = |time: &mut f64, (length, level)| {
                    Some((std::mem::replace(time, *time + length), level))
                };
                pieces.into_iter().scan(0.0, step).collect()
            };
            // Every circuit has a place that leads back, and those hold fluid.
            let place = |(from, to, any, some): (usize, usize, f64, f64)| {
                (from % count, to % count, if from % count < to % count { any } else { some })
            };
            Graph {
                rates: rates.into_iter().map(steps).collect(),
                places: places.into_iter().map(place).collect(),
            }
        },
    )
}

impl Graph {
    /// The net, with a parameter for each number above zero whose name `is_free`.
    pub(crate) fn builder(&self, is_free: impl Fn(&str) -> bool) -> (NetBuilder, Parameters) {
        let mut parameters = Parameters::new();
        let mut number = |name: String, value: f64| {
            if value == 0.0 || !is_free(&name) {
                return Number::from(value);
            }
            parameters = std::mem::take(&mut parameters).with(&name, value);
            Number::from(name)
        };
        let mut builder = Net::builder();
        for (t, steps) in self.rates.iter().enumerate() {
            let (times, levels): (Vec<_>, Vec<_>) = (steps.iter().enumerate())
                .map(|(k, &(time, level))| {
                    (number(format!("z{t}.{k}"), time), number(format!("v{t}.{k}"), level))
                })
                .unzip();
            builder = builder.transition(format!("t{t}"), Process::trace(times, levels));
        }
        for (p, &(from, to, marking)) in self.places.iter().enumerate() {
            builder = builder.place(
                format!("p{p}"),
                format!("t{from}"),
                format!("t{to}"),
                number(format!("m{p}"), marking),
            );
        }
        (builder, parameters)
    }

    pub(crate) fn net(&self, method: Method) -> (Net, Parameters) {
        let (builder, parameters) = self.builder(|_| true);
        (builder.estimator(method).build().unwrap(), parameters)
    }

    /// Each transition's throughput and then each place's workload, from the paper's (1) and (2)
    /// solved afresh at every event.
    pub(crate) fn simulate(&self) -> Vec<f64> {
        let mut markings: Vec<_> = self.places.iter().map(|place| place.2).collect();
        let (mut fired, mut areas) = (vec![0.0; self.rates.len()], vec![0.0; markings.len()]);
        let mut now = 0.0;
        while now < HORIZON {
            let level =
                |steps: &Vec<(f64, f64)>| steps.iter().rfind(|step| step.0 <= now).unwrap().1;
            let mut rates: Vec<_> = self.rates.iter().map(level).collect();
            for _ in 0..rates.len() {
                for (&(from, to, _), _) in
                    self.places.iter().zip(&markings).filter(|(_, m)| **m < 1e-12)
                {
                    rates[to] = rates[to].min(rates[from]);
                }
            }
            let flows: Vec<_> =
                self.places.iter().map(|&(from, to, _)| rates[from] - rates[to]).collect();
            let switches =
                self.rates.iter().flatten().map(|step| step.0).filter(|&time| time > now);
            let emptyings = markings
                .iter()
                .zip(&flows)
                .filter(|(_, flow)| **flow < 0.0)
                .map(|(m, flow)| now - m / flow);
            let next = switches.chain(emptyings).fold(HORIZON, f64::min);
            let step = next - now;
            fired.iter_mut().zip(&rates).for_each(|(fired, rate)| *fired += rate * step);
            for ((marking, area), flow) in markings.iter_mut().zip(&mut areas).zip(flows) {
                *area += (*marking + 0.5 * flow * step) * step;
                *marking += flow * step;
            }
            now = next;
        }
        fired.into_iter().chain(areas).map(|total| total / HORIZON).collect()
    }
}
