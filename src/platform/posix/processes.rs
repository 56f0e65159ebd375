//! Starting processes apart from docheck, and ending them.

use std::io::{self, PipeReader};
use std::os::fd::{AsRawFd, RawFd};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command};

use rustix::process::{self, Pid, Resource, Signal};

use super::pipes::{Descriptor, signal_on_close};
use super::signals::signal_name;

/// A supervisor then outlives the processes of its documents.
pub const CAN_FORK: bool = true;

/// macOS's system libraries may crash in a forked child.
pub const FORKS_SAFELY: bool = cfg!(target_os = "linux");

/// A supervisor and all that it starts. Dropping it kills them.
pub struct Family {
    id: u32,
    /// `None` if another process has forked it.
    process: Option<Child>,
    /// The process that runs the current document, once it has said so.
    document: Option<u32>,
}

impl Family {
    /// Adds the arguments of `boot.py` to the command. `descriptors` are in the order of `wire.py`.
    pub fn start(
        mut command: Command,
        bundle_size: usize,
        descriptors: [Descriptor<'_>; 8],
    ) -> io::Result<Self> {
        let first = first_descriptor().to_string();
        command.args([
            &first,
            &first,
            &bundle_size.to_string(),
            "process.supervisor",
        ]);
        isolate(&mut command, descriptors.map(|one| one.as_raw_fd()));
        let process = command.spawn()?;
        Ok(Self {
            id: process.id(),
            process: Some(process),
            document: None,
        })
    }

    /// For a supervisor that another process has forked.
    pub fn adopt(id: u32) -> io::Result<Self> {
        Ok(Self {
            id,
            process: None,
            document: None,
        })
    }

    /// It then ends when the pipe's other end closes, even if docheck was killed.
    pub fn tie_to(&self, lifeline: &PipeReader) -> io::Result<()> {
        signal_on_close(lifeline, self.id)
    }

    pub fn set_document(&mut self, id: Option<u32>) {
        self.document = id;
    }

    pub fn end_document(&mut self) {
        if let Some(document) = self.document {
            kill_group(document);
        }
    }

    /// False if none will come. The worker's `faulthandler` answers this signal with its stack.
    pub fn request_stack(&self) -> bool {
        let Some(id) = self.document.and_then(|id| Pid::from_raw(id as i32)) else {
            return false;
        };
        let _ = process::kill_process(id, Signal::XCPU);
        true
    }

    /// Whether the document has left processes running, unknown to the worker. Here it knows.
    pub fn has_strays(&self) -> bool {
        false
    }

    /// The document's, after the channel has closed. Here the supervisor would have told it.
    pub fn exit_status(&mut self) -> Option<i32> {
        None
    }
}

impl Drop for Family {
    fn drop(&mut self) {
        kill_group(self.id);
        if let Some(process) = &mut self.process {
            let _ = process.wait();
        }
    }
}

/// What ended a process that did not exit by itself. The worker gives a signal as a negative status.
pub fn killer_of(status: i32) -> Option<String> {
    if status >= 0 {
        return None;
    }
    Some(signal_name(-status))
}

/// Where the worker's descriptors start: high, so that examples which close or reuse low ones miss
/// them.
fn first_descriptor() -> RawFd {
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
fn isolate(command: &mut Command, descriptors: [RawFd; 8]) {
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
fn kill_group(leader: u32) {
    if let Some(leader) = Pid::from_raw(leader as i32) {
        let _ = process::kill_process_group(leader, Signal::KILL);
    }
}
