//! The `ipa` binary, run as a user runs it.

mod bad_input;
mod bundled;
mod commands;
mod files;
mod nets;
mod output;
mod task_logs;

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

/// A buffer that fills at rate 1 until it is full at t = `size`, and loses 1 from then on.
const FILLING: &str = r#"model = "sfm-queue"
horizon = 10

[parameters]
size = { value = 4, min = 0, max = 8 }

[system]
inflow = 2
service = 1
capacity = "size"

[cost]
workload = 1
loss = 20
"#;

/// A source that turns on and off at random. The exact optimum is at 7.7523.
const BURSTY: &str = r#"model = "sfm-queue"
horizon = 5000
replications = 20

[parameters]
size = { value = 4, min = 0.1, max = 30 }

[system]
inflow = { kind = "markov", levels = [3, 0], generator = [[-1, 1], [0.5, -0.5]] }
service = 1.25
capacity = "size"

[cost]
workload = 1
loss = 20
"#;

/// An empty working folder, but for the scenario `s.toml`.
struct Folder(TempDir);

struct Ran {
    status: Option<i32>,
    output: String,
    errors: String,
}

impl Folder {
    fn with(scenario: impl AsRef<[u8]>) -> Self {
        Self(TempDir::new().unwrap()).and("s.toml", scenario)
    }

    fn and(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        fs::write(self.path(name), content).unwrap();
        self
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_ipa"));
        command.current_dir(self.0.path()).args(arguments.split_whitespace());
        command
    }

    fn run(&self, arguments: &str) -> Ran {
        Ran::from(&mut self.command(arguments))
    }

    fn json(&self, arguments: &str) -> Value {
        self.run(&format!("{arguments} --json")).json()
    }
}

impl From<&mut Command> for Ran {
    fn from(command: &mut Command) -> Self {
        let done = command.output().unwrap();
        Self {
            status: done.status.code(),
            output: String::from_utf8(done.stdout).unwrap(),
            errors: String::from_utf8(done.stderr).unwrap(),
        }
    }
}

impl Ran {
    #[track_caller]
    fn text(self) -> String {
        assert_eq!(self.status, Some(0), "{}", self.errors);
        self.output
    }

    #[track_caller]
    fn json(self) -> Value {
        serde_json::from_str(&self.text()).unwrap()
    }

    #[track_caller]
    fn assert_refused(&self, expected: &str) {
        assert_eq!((self.status, &*self.output), (Some(2), ""), "{expected}: {}", self.errors);
        assert!(self.errors.contains(expected), "{expected:?} is not in {}", self.errors);
    }
}

/// The number at a path such as `/metrics/loss/mean`.
#[track_caller]
fn number(result: &Value, path: &str) -> f64 {
    let found = result.pointer(path).and_then(Value::as_f64);
    found.unwrap_or_else(|| panic!("no number at {path} in {result:#}"))
}

/// `FILLING` with another inflow.
fn with_inflow(inflow: &str) -> String {
    FILLING.replace("inflow = 2", &format!("inflow = {inflow}"))
}
