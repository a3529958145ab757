//! A progress bar on a terminal, for work that turns out to take a while.

use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

const TICK: Duration = Duration::from_millis(100);
const BAR: &str = "{spinner:.cyan} {msg} {bar:30.cyan/dim} {percent:>3}%  {elapsed}, {eta} left";
const SPINNER: &str = "{spinner:.cyan} {msg}  {elapsed}";

/// One line of standard error, which is cleared when this is dropped.
#[derive(Debug)]
pub struct Stage {
    ticker: Option<(Sender<()>, JoinHandle<()>)>,
}

impl Stage {
    /// Work whose length is unknown.
    pub fn new(message: impl Into<String>) -> Self {
        Self::on(ProgressBar::hidden(), message, None)
    }

    /// Work that moves `bar` from 0 to `length`.
    pub fn on(bar: ProgressBar, message: impl Into<String>, length: Option<u64>) -> Self {
        let template = if length.is_some() { BAR } else { SPINNER };
        if let Ok(style) = ProgressStyle::with_template(template) {
            bar.set_style(style.progress_chars("━╸━"));
        }
        bar.reset();
        bar.set_length(length.unwrap_or(0));
        bar.set_message(message.into());
        let ticker = io::stderr().is_terminal().then(|| show(bar));
        let ticker = ticker.flatten();
        Self { ticker }
    }
}

/// Draws `bar` from the second tick on, until the sender is dropped.
fn show(bar: ProgressBar) -> Option<(Sender<()>, JoinHandle<()>)> {
    let (sender, receiver) = mpsc::channel();
    let running = move |time| receiver.recv_timeout(time) == Err(RecvTimeoutError::Timeout);
    let thread = thread::Builder::new().spawn(move || {
        if running(TICK) {
            bar.set_draw_target(ProgressDrawTarget::stderr());
            while running(TICK) {
                bar.tick();
            }
            bar.finish_and_clear();
            bar.set_draw_target(ProgressDrawTarget::hidden());
        }
    });
    Some((sender, thread.ok()?))
}

impl Drop for Stage {
    fn drop(&mut self) {
        if let Some((sender, thread)) = self.ticker.take() {
            drop(sender);
            let _ = thread.join();
        }
    }
}
