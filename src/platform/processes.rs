//! Starting processes apart from docheck, and ending them.

use std::io;
use std::os::fd::RawFd;
use std::os::unix::process::CommandExt;
use std::process::Command;

use rustix::process::{self, Pid, Resource, Signal};

/// Where the worker's descriptors start: high, so that examples which close or reuse low ones miss
/// them.
pub fn first_descriptor() -> RawFd {
    const USUAL_LIMIT: u64 = 1024;
    let limit = process::getrlimit(Resource::Nofile)
        .current
        .unwrap_or(USUAL_LIMIT);
    limit.min(USUAL_LIMIT) as RawFd - 24
}

/// Each job holds a dozen descriptors, which a low limit such as macOS's 256 does not allow for.
pub fn most_jobs() -> usize {
    (first_descriptor() as usize / 20).max(1)
}

/// The process gets a session of its own, and `descriptors` numbered from `first_descriptor`.
pub fn isolate(command: &mut Command, descriptors: [RawFd; 8]) {
    let first = first_descriptor();
    let prepare = move || {
        process::setsid()?;
        // Where this is refused, orphans are still killed with their process group.
        #[cfg(target_os = "linux")]
        let _ = process::set_child_subreaper(Some(process::getpid()));
        // A shell ignores SIGINT in what it starts in the background; Python would inherit that.
        // SAFETY: takes plain numbers.
        unsafe { libc::signal(libc::SIGINT, libc::SIG_DFL) };
        for (number, descriptor) in (first..).zip(descriptors) {
            // SAFETY: nothing in the new process owns a descriptor this high.
            if unsafe { libc::dup2(descriptor, number) } < 0 {
                return Err(io::Error::last_os_error());
            }
        }
        Ok(())
    };
    // SAFETY: `prepare` only makes system calls, and does not allocate or lock.
    unsafe { command.pre_exec(prepare) };
}

/// A group that has already gone is no error.
pub fn kill_group(leader: u32) {
    if let Some(leader) = Pid::from_raw(leader as i32) {
        let _ = process::kill_process_group(leader, Signal::KILL);
    }
}

/// The worker's `faulthandler` answers this signal with its stack.
pub fn request_stack(id: u32) {
    if let Some(id) = Pid::from_raw(id as i32) {
        let _ = process::kill_process(id, Signal::XCPU);
    }
}
