//! The discrete queue, logs, the controller and the fluid model with deadlines, on one thread.
#![allow(missing_docs, reason = "criterion's macros define undocumented items")]

use benches::with_and_without_gradient;
use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};
use deadline_tasks::{
    Controller, Distribution, FluidQueue, LogRow, Model, Parameters, Phase, Process, Stream, Study,
    TaskLog, TaskMethod, TaskQueue, TaskQueueBuilder,
};

/// Scenario 1 of Cassandras, Wardi, Panayiotou and Yao, which the peers run too.
fn scenario_1() -> TaskQueueBuilder {
    TaskQueue::builder().arrival_rate(50.0).service_time(0.018).deadline(0.09).capacity("x")
}

/// Times one path of a model with and without its gradient in the parameter `x`.
fn compare(criterion: &mut Criterion, name: &str, model: &dyn Model, x: f64, horizon: f64) {
    let study = Study::new(model, &Parameters::new().with("x", x)).horizon(horizon).replications(1);
    with_and_without_gradient(&mut criterion.benchmark_group("deadline"), name, &study);
}

fn tasks(criterion: &mut Criterion) {
    let bursts = Process::cycle([Phase::new(
        Distribution::uniform(33.0, 100.0),
        Distribution::exponential(1.0),
    )]);
    let scenario_2 = scenario_1()
        .arrival_rate(bursts)
        .service_time(0.02)
        .deadline(Distribution::uniform(0.1, 0.3));
    let unlimited =
        TaskQueue::builder().arrival_rate(50.0).service_time(Distribution::exponential("x"));
    let cases = [
        ("scenario 1", scenario_1(), 10.0, 3600.0),
        ("scenario 1, ten times as long", scenario_1(), 10.0, 36_000.0),
        ("scenario 1, fluid rules", scenario_1().estimator(TaskMethod::Fluid), 10.0, 3600.0),
        ("scenario 2", scenario_2, 10.0, 3600.0),
        (
            "three servers",
            scenario_1().service_time(Distribution::exponential(0.054)).servers(3),
            10.0,
            3600.0,
        ),
        ("lindley", unlimited, 0.014, 3600.0),
    ];
    for (name, queue, x, horizon) in cases {
        compare(criterion, name, &queue.build().expect("the queue is valid"), x, horizon);
    }
}

fn fluid(criterion: &mut Criterion) {
    let on_off = Process::markov([3.0, 0.0], [[-1.0, 1.0], [0.5, -0.5]]);
    let fixed = FluidQueue::builder().inflow(on_off).service(1.25).capacity("x").deadline(2.0);
    let drawn = Process::cycle([Phase::new(
        Distribution::uniform(1.0, 5.0),
        Distribution::exponential(3.0),
    )]);
    for (name, queue) in [
        ("fluid, fixed deadline", fixed.clone()),
        ("fluid, random deadline", fixed.deadline(drawn)),
    ] {
        compare(criterion, name, &queue.build().expect("the queue is valid"), 4.0, 1e5);
    }
}

/// Takes in rows that are slightly out of order, as a server writes them, and replays them once.
fn logs(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("deadline/log");
    for count in [100_000, 1_000_000, 10_000_000] {
        let mut random = Stream::new(1, 0, "log");
        let mut row = |index: u32| {
            LogRow::served(f64::from(index) + 5.0 * random.uniform(), 0.9 * random.exponential())
        };
        let rows: Vec<LogRow> = (0..count).map(&mut row).collect();
        let replay = || {
            let queue = TaskQueue::builder()
                .log(TaskLog::new(rows.iter().copied())?)
                .deadline(5.0)
                .capacity("x")
                .build()?;
            Study::new(&queue, &Parameters::new().with("x", 6.0)).estimate()
        };
        group.sample_size(10).throughput(Throughput::Elements(count.into()));
        group.bench_function(BenchmarkId::from_parameter(count), |bencher| {
            bencher.iter(|| replay().expect("the log is valid"))
        });
    }
}

/// One arrival and one departure, while the controller follows an overload under 100 limits.
fn controller(criterion: &mut Criterion) {
    let builder = Controller::builder().limits(1..=100).cost("loss", 1.0).cost("late", 0.5);
    let mut controller = builder.build().expect("the settings are valid");
    let (mut random, mut now) = (Stream::new(1, 0, "controller"), 0.0);
    criterion.bench_function("deadline/controller", |bencher| {
        bencher.iter(|| {
            now += random.exponential();
            let ticket = controller.arrive(now, Some(10.0))?;
            ticket.map_or(Ok(()), |ticket| controller.depart(ticket, 1.2 * random.exponential()))
        });
    });
}

criterion_group!(all, tasks, fluid, logs, controller);
criterion_main!(all);
