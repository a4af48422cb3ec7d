//! One usual study for each model, built through the public API as a user would.

use deadline_tasks::{FluidQueue, TaskQueue};
use event_switching::{Method, SwitchingIntegrator};
use ipa_core::{Distribution, Model, Number, Parameters, Process, Result, Stream, Study};
use petri_fluid::{Machine, TransferLine};
use sfm_queue::Queue;
use switched_delay::SwitchedDelay;

/// Picks, by name, the numbers of a workload that are parameters. The rest are fixed.
pub type Free<'a> = &'a dyn Fn(&str) -> bool;

/// A model with all that a study of it needs.
pub struct Workload {
    model: Box<dyn Model>,
    /// The free numbers.
    pub parameters: Parameters,
    /// The usual length of a path.
    pub horizon: f64,
    replications: u64,
    cost: &'static [(&'static str, f64)],
}

impl Workload {
    /// The same work with `factor` times the horizon.
    pub fn lasting(self, factor: f64) -> Self {
        Self { horizon: factor * self.horizon, ..self }
    }

    /// The usual study, on one thread.
    pub fn study(&self) -> Study<'_> {
        let study = Study::new(&*self.model, &self.parameters).horizon(self.horizon);
        let study = study.replications(self.replications).seed(1).threads(1);
        self.cost.iter().fold(study, |study, &(metric, weight)| study.cost(metric, weight))
    }
}

impl std::fmt::Debug for Workload {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.study().fmt(f)
    }
}

struct Numbers<'a> {
    free: Free<'a>,
    parameters: Parameters,
}

impl<'a> Numbers<'a> {
    fn new(free: Free<'a>) -> Self {
        Self { free, parameters: Parameters::new() }
    }

    fn get(&mut self, name: &str, value: f64) -> Number {
        if !(self.free)(name) {
            return value.into();
        }
        self.parameters = std::mem::take(&mut self.parameters).with(name, value);
        name.into()
    }

    fn on_off(&mut self) -> Process {
        Process::markov([self.get("peak", 3.0), 0.0.into()], [[-1.0, 1.0], [0.5, -0.5]])
    }

    fn finish(
        self,
        model: impl Model + 'static,
        horizon: f64,
        replications: u64,
        cost: &'static [(&'static str, f64)],
    ) -> Workload {
        Workload {
            model: Box::new(model),
            parameters: self.parameters,
            horizon,
            replications,
            cost,
        }
    }
}

/// The on/off buffer, with `capacity`, `service` and `peak`.
pub fn buffer(free: Free) -> Result<Workload> {
    let mut numbers = Numbers::new(free);
    let queue = Queue::builder().inflow(numbers.on_off()).service(numbers.get("service", 1.25));
    let queue = queue.capacity(numbers.get("capacity", 4.0)).build()?;
    Ok(numbers.finish(queue, 20_000.0, 400, &[("workload", 1.0), ("loss", 20.0)]))
}

/// The same buffer with a deadline.
pub fn fluid_deadline(free: Free) -> Result<Workload> {
    let mut numbers = Numbers::new(free);
    let queue =
        FluidQueue::builder().inflow(numbers.on_off()).service(numbers.get("service", 1.25));
    let queue = queue.capacity(numbers.get("capacity", 4.0)).deadline(2.0).build()?;
    Ok(numbers.finish(queue, 20_000.0, 60, &[("loss", 1.0), ("late", 1.0)]))
}

/// Scenario 1 of Cassandras, Wardi, Panayiotou and Yao, an M/D/1/K queue, with `capacity`.
pub fn tasks(free: Free) -> Result<Workload> {
    let mut numbers = Numbers::new(free);
    let queue = TaskQueue::builder().arrival_rate(TASK_RATE).service_time(0.018).deadline(0.09);
    let queue = queue.capacity(numbers.get("capacity", 10.0)).build()?;
    Ok(numbers.finish(queue, 3600.0, 32, &[("loss", 1.0), ("late", 1.0)]))
}

/// Arrivals in a unit of time in [`tasks`].
pub const TASK_RATE: f64 = 50.0;

/// The switched system with an exponential delay, with `threshold`.
pub fn delay(growth: f64, input: Process, free: Free) -> Result<Workload> {
    let mut numbers = Numbers::new(free);
    let plant = SwitchedDelay::builder().growth(growth).input(input).retreat(3.0).target(4.0);
    let plant = plant.threshold(numbers.get("threshold", 2.0)).safety(3.0);
    let plant = plant.delay(Distribution::exponential(1.0)).build()?;
    Ok(numbers.finish(plant, 1500.0, 400, &[("distance", 1.0), ("unsafe", 4.0)]))
}

/// Unlike machines in a row, with `speed 0`, `size 1`, `speed 1` and so on. A path has about a
/// million events at any length.
pub fn line(machines: u32, free: Free) -> Result<Workload> {
    let (mut random, mut numbers) = (Stream::new(1, 0, "line"), Numbers::new(free));
    let mut line = TransferLine::builder();
    for index in 0..machines {
        if index > 0 {
            line = line.buffer(numbers.get(&format!("size {index}"), 3.0 + 4.0 * random.uniform()));
        }
        let speed = numbers.get(&format!("speed {index}"), 1.0 + 0.2 * random.uniform());
        let machine = Machine::new(speed).mean_up(10.0 + 10.0 * random.uniform());
        line = line.machine(machine.mean_down(1.0 + 2.0 * random.uniform()));
    }
    Ok(numbers.finish(line.build()?, 6e6 / f64::from(machines), 1, &[("throughput", -1.0)]))
}

/// Mihăiţă and Mocanu's study case for two states, with `stop_low`, `stop_high`, `push_low` and
/// `push_high`. More states have levels spread from 5 to −5, and the same rates between each pair.
pub fn switching(states: usize, method: Method, free: Free) -> Result<Workload> {
    let levels = (0..states).map(|state| 5.0 - 10.0 * state as f64 / (states - 1) as f64);
    let row = |from: usize| {
        let mut row: Vec<f64> = (0..states).map(|to| if to > from { 0.4 } else { 0.6 }).collect();
        row[from] = 0.0;
        row[from] = -row.iter().sum::<f64>();
        row
    };
    let mut numbers = Numbers::new(free);
    let system = SwitchingIntegrator::builder()
        .drift(Process::markov(levels, (0..states).map(row)))
        .x_min(-100.0)
        .x_max(100.0)
        .stop_low(numbers.get("stop_low", -20.0))
        .stop_high(numbers.get("stop_high", 20.0))
        .push_low(numbers.get("push_low", 14.9))
        .push_high(numbers.get("push_high", 14.9))
        .estimator(method)
        .build()?;
    Ok(numbers.finish(system, 1000.0, 2000, &[("state_energy", 1.0), ("control_energy", 1.0)]))
}

/// The bouncing ball on the general engine, with `e` and `k`.
pub fn ball() -> Result<Workload> {
    let parameters = Parameters::new().with("e", 0.9).with("k", 0.1);
    let model = Box::new(crate::ball::model()?);
    Ok(Workload { model, parameters, horizon: 10.0, replications: 1, cost: &[] })
}
