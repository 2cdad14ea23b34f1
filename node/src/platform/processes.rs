//! Looking at processes on the systems that have no `/proc`.

use sysinfo::{Pid, ProcessRefreshKind, ProcessStatus, ProcessesToUpdate, System};

/// The processes as they are now, with their names, parents and times of start.
pub(super) fn snapshot(which: ProcessesToUpdate) -> Option<System> {
    let mut system = System::new().ok()?;
    system.refresh_processes_specifics(which, true, ProcessRefreshKind::nothing());
    Some(system)
}

/// Whether a process exists and has not exited.
pub fn is_alive(pid: u32) -> bool {
    let pid = Pid::from_u32(pid);
    let system = snapshot(ProcessesToUpdate::Some(&[pid]));
    let status = system.and_then(|system| Some(system.process(pid)?.status()));
    status.is_some_and(|status| status != ProcessStatus::Zombie)
}
