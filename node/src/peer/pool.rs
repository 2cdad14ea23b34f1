//! The threads that do curve work for every peer in the process.

use std::sync::LazyLock;

use cusp_protocol::{Done, Job};
use rayon::{ThreadPool, ThreadPoolBuilder};
use tokio::sync::mpsc::UnboundedSender;

/// A party's own runs have threads of their own, so that no flood of queries can hold them up.
static URGENT: LazyLock<Option<ThreadPool>> = LazyLock::new(|| pool("cusp-own"));
static ORDINARY: LazyLock<Option<ThreadPool>> = LazyLock::new(|| pool("cusp-work"));

/// Runs `job` off the peer's task. A large job spreads over its pool.
pub(super) fn spawn(job: Job, done: UnboundedSender<Done>) {
    let pool = if job.urgent() { &*URGENT } else { &*ORDINARY };
    let work = move || {
        // A peer that has stopped wants no result.
        if !done.is_closed() {
            let _ = done.send(job.run());
        }
    };
    match pool {
        Some(pool) => pool.spawn_fifo(work),
        None => work(),
    }
}

fn pool(name: &'static str) -> Option<ThreadPool> {
    ThreadPoolBuilder::new()
        .thread_name(move |index| format!("{name}-{index}"))
        // Without a handler rayon aborts the process; with one, only that query is lost.
        .panic_handler(|_| tracing::error!("a job panicked, which is a bug in cusp"))
        .build()
        .inspect_err(|error| tracing::warn!("no worker threads, so answers will be slow: {error}"))
        .ok()
}
