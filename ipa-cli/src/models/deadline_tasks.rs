//! `deadline-tasks`: a queue of tasks with deadlines, described or replayed from a log.

use deadline_tasks::{LogRow, TaskLog, TaskMethod, TaskQueue, TaskQueueBuilder};
use ipa_core::model::Domain;

use super::{Entry, Presented};
use crate::error::Result;
use crate::input::node::{Node, Table};
use crate::input::table::Content;
use crate::scenario::{DataFile, EstimatorName};

pub(super) const ENTRY: Entry = Entry {
    name: "deadline-tasks",
    about: "An admission queue of tasks with deadlines, described or from a log",
    template: include_str!("../../templates/deadline-tasks.toml"),
    keys: &[
        "arrival_rate",
        "interarrival",
        "service_time",
        "log",
        "deadline",
        "capacity",
        "servers",
        "rate_window",
        "damping",
    ],
    build,
};

const METHODS: [(&str, TaskMethod); 3] =
    [("finite", TaskMethod::Best), ("ipa", TaskMethod::Ipa), ("fluid", TaskMethod::Fluid)];

fn build(system: &Table, estimator: &EstimatorName) -> Result<Box<dyn Presented>> {
    use TaskQueueBuilder as Builder;
    system.exclude("log", &["arrival_rate", "interarrival", "service_time"])?;
    let mut queue = TaskQueue::builder().estimator(estimator.choose(&METHODS)?.unwrap_or_default());
    queue = with(queue, system.read("arrival_rate", Node::process)?, Builder::arrival_rate);
    queue = with(queue, system.read("interarrival", Node::distribution)?, Builder::interarrival);
    queue = with(queue, system.read("service_time", Node::distribution)?, Builder::service_time);
    queue = with(queue, system.read("deadline", Node::distribution)?, Builder::deadline);
    queue = with(queue, system.read("capacity", Node::number)?, Builder::capacity);
    queue = with(queue, system.read("servers", Node::number)?, Builder::servers);
    queue = with(queue, system.read("rate_window", Node::whole)?, Builder::rate_window);
    queue = with(queue, system.read("damping", Node::fixed)?, Builder::damping);
    if let Some(log) = system.optional("log") {
        let file = DataFile::new(
            &log,
            &["arrival", "service", "deadline", "service_scale", "deadline_scale"],
        )?;
        queue =
            with(queue, file.table().read("service_scale", Node::number)?, Builder::service_scale);
        queue = queue.log(read_log(&file)?);
    }
    Ok(Box::new(queue.build()?))
}

/// Calls a setter if its key was given.
fn with<B, T>(builder: B, value: Option<T>, set: fn(B, T) -> B) -> B {
    match value {
        Some(value) => set(builder, value),
        None => builder,
    }
}

fn read_log(file: &DataFile) -> Result<TaskLog> {
    file.table().required("service")?;
    let deadline_scale = match file.table().read("deadline_scale", Node::fixed)? {
        Some(scale) => file
            .table()
            .required("deadline")
            .and(Ok(Domain::POSITIVE.check("log.deadline_scale", scale)?))?,
        None => 1.0,
    };
    let columns = ["service", "deadline"].map(|key| (key, Content::AmountsOrEmpty));
    let (arrivals, [services, deadlines]) = file.log("arrival", columns)?;
    let cell = |column: &Option<Vec<f64>>, row: usize| {
        column.as_ref().map(|cells| cells[row]).filter(|cell| !cell.is_nan())
    };
    let rows = arrivals.iter().enumerate().map(|(index, &arrival)| {
        let row = cell(&services, index)
            .map_or(LogRow::turned_away(arrival), |service| LogRow::served(arrival, service));
        with(
            row,
            cell(&deadlines, index).map(|deadline| deadline * deadline_scale),
            LogRow::deadline,
        )
    });
    Ok(TaskLog::new(rows)?)
}

impl Presented for TaskQueue {
    fn panel<'a>(&self, _curve: &'a str) -> &'a str {
        "tasks"
    }

    /// A task takes four corners, and a busy period many tasks.
    fn detail(&self) -> usize {
        12
    }
}
