//! A progress bar on standard error, drawn only on a terminal.

use std::sync::{Mutex, PoisonError};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use ipa_core::{Progress, Stage};

/// It leaves no trace when it is dropped.
#[derive(Debug)]
pub(crate) struct Bar {
    bar: ProgressBar,
    stage: Mutex<Option<Stage>>,
}

impl Bar {
    pub(crate) fn new() -> Self {
        let style =
            ProgressStyle::with_template("{msg} [{bar:30}] {human_pos}/{human_len}, {elapsed}");
        let style = style.expect("the template is valid").progress_chars("=> ");
        Self {
            bar: ProgressBar::new(0).with_style(style).with_finish(ProgressFinish::AndClear),
            stage: Mutex::new(None),
        }
    }

    pub(crate) fn show(&self, progress: Progress) {
        if self.bar.is_hidden() {
            return;
        }
        let mut stage = self.stage.lock().unwrap_or_else(PoisonError::into_inner);
        if stage.replace(progress.stage) != Some(progress.stage) {
            self.bar.set_length(progress.total);
            self.bar.set_message(match progress.stage {
                Stage::Iterations => "steps",
                Stage::Points => "points",
                _ => "paths",
            });
        }
        self.bar.set_position(progress.done);
    }
}
