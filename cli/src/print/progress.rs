//! A progress bar on standard error, for runs that take a while.

use std::time::Duration;

use cusp_testnet::Progress;
use indicatif::{ProgressBar, ProgressStyle};

/// Runs `work` under a bar that shows only on a terminal, and is gone afterwards.
pub fn with_progress<T>(work: impl FnOnce(&mut dyn FnMut(Progress)) -> T) -> T {
    let style = ProgressStyle::with_template("{spinner} {bar:30} {pos}/{len} {msg} ({elapsed})");
    let bar =
        ProgressBar::no_length().with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    let mut stage = "";
    let value = work(&mut |progress| {
        if stage != progress.what && !bar.is_hidden() {
            stage = progress.what;
            bar.set_message(stage);
            bar.enable_steady_tick(Duration::from_millis(100));
        }
        bar.set_length(progress.total as u64);
        bar.set_position(progress.done.min(progress.total) as u64);
    });
    bar.finish_and_clear();
    value
}
