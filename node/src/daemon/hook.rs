//! The `on_change` command. Its runs take turns, in the order of the changes.

use std::collections::VecDeque;
use std::io;
use std::process::{ExitStatus, Stdio};
use std::sync::{Arc, Mutex};

use jiff::Timestamp;
use tokio::io::AsyncWriteExt;
use tokio::sync::Notify;
use tracing::warn;

use super::{Shared, lock};
use crate::home::millis;
use crate::platform;
use crate::store::Record;

/// How many changes may wait for a slow command. Beyond that the oldest is skipped.
const BACKLOG: usize = 64;

/// The changes that the command has yet to hear of.
#[derive(Clone, Default)]
pub(super) struct Hook(Arc<(Mutex<VecDeque<Record>>, Notify)>);

impl Hook {
    pub(super) fn send(&self, record: Record) {
        let (queue, arrival) = &*self.0;
        let mut queue = lock(queue);
        if queue.len() == BACKLOG {
            queue.pop_front();
            warn!("on_change is too slow to keep up, so it misses a change: see `cusp history`");
        }
        queue.push_back(record);
        arrival.notify_one();
    }

    async fn next(&self) -> Record {
        let (queue, arrival) = &*self.0;
        loop {
            if let Some(record) = lock(queue).pop_front() {
                return record;
            }
            arrival.notified().await;
        }
    }
}

pub(super) async fn serve(shared: Arc<Shared>, hook: Hook) {
    let mut orphans = platform::Orphans::watch();
    loop {
        let record = tokio::select! {
            record = hook.next() => record,
            // Only between runs, or it would take the command's own exit status.
            never = orphans.reap() => match never {},
        };
        let settings = shared.settings();
        let Some(line) = &settings.on_change else { continue };
        let limit = millis(settings.on_change_timeout_seconds);
        match tokio::time::timeout(limit, run(&shared, line, &record)).await {
            Ok(Ok(status)) if status.success() => {}
            Ok(Ok(status)) => warn!("on_change failed ({status})"),
            Ok(Err(error)) => warn!("cannot run on_change: {error}"),
            Err(_) => warn!(
                "on_change was killed after {limit:?}: mend it, or raise on_change_timeout_seconds"
            ),
        }
    }
}

async fn run(shared: &Shared, line: &str, record: &Record) -> io::Result<ExitStatus> {
    let mut json = serde_json::to_vec(&record.summary(Timestamp::now()))?;
    json.push(b'\n');
    let mut command = platform::shell(line);
    platform::set_apart(&mut command)
        .current_dir(shared.home.path())
        .env("CUSP_HOME", shared.home.path())
        .stdin(Stdio::piped())
        .stdout(io::stderr());
    let mut running = Running(tokio::process::Command::from(command).spawn()?);
    if let Some(mut input) = running.0.stdin.take() {
        // A command is free not to read it.
        let _ = input.write_all(&json).await;
    }
    running.0.wait().await
}

/// A command that, unless it has ended, is killed with its children when this is dropped.
struct Running(tokio::process::Child);

impl Drop for Running {
    fn drop(&mut self) {
        if let Some(pid) = self.0.id() {
            let _ = platform::kill_group(pid);
        }
    }
}
