//! Starting processes apart from docheck, and ending them.

use std::io::{self, PipeReader};
use std::os::windows::io::AsRawHandle;
use std::os::windows::process::CommandExt;
use std::process::{Child, Command};
use std::sync::{Mutex, PoisonError};

use windows_sys::Win32::Foundation::{
    HANDLE, HANDLE_FLAG_INHERIT, NTSTATUS, STATUS_ACCESS_VIOLATION, STATUS_HEAP_CORRUPTION,
    STATUS_ILLEGAL_INSTRUCTION, STATUS_STACK_BUFFER_OVERRUN, STATUS_STACK_OVERFLOW,
    SetHandleInformation,
};
use windows_sys::Win32::System::Threading::{
    CREATE_NO_WINDOW, CREATE_SUSPENDED, WaitForSingleObject,
};

use super::checked;
use super::job::Job;
use super::pipes::Descriptor;

pub const CAN_FORK: bool = false;
pub const FORKS_SAFELY: bool = false;

/// High, so that examples which close or reuse low descriptors miss the worker's.
const FIRST_DESCRIPTOR: &str = "1000";

#[link(name = "ntdll")]
unsafe extern "system" {
    /// `Child` does not give the handle of its first thread, which `ResumeThread` would need.
    fn NtResumeProcess(process: HANDLE) -> NTSTATUS;
}

/// An interpreter and all that it starts. Dropping it kills them.
pub struct Family {
    process: Child,
    job: Job,
    /// Before the document ran: Python, and perhaps a launcher and a console's host.
    own_processes: u32,
}

impl Family {
    /// Adds the arguments of `boot.py` to the command. `descriptors` are in the order of `wire.py`.
    pub fn start(
        mut command: Command,
        bundle_size: usize,
        descriptors: [Descriptor<'_>; 8],
    ) -> io::Result<Self> {
        let size = bundle_size.to_string();
        command.args([
            FIRST_DESCRIPTOR,
            FIRST_DESCRIPTOR,
            &size,
            "process.unsupervised",
        ]);
        command.args(descriptors.map(|one| one.as_raw_handle().addr().to_string()));
        // With a console of its own, it does not get the user's Ctrl-C. Suspended, it starts
        // nothing before it is in the job.
        command.creation_flags(CREATE_NO_WINDOW | CREATE_SUSPENDED);

        let job = Job::new()?;
        let mut process = spawn_with(&mut command, &descriptors)?;
        if let Err(cause) = job.add(&process).and_then(|()| resume(&process)) {
            let _ = process.kill();
            return Err(cause);
        }
        Ok(Self {
            process,
            job,
            own_processes: 0,
        })
    }

    /// For a supervisor that another process has forked.
    pub fn adopt(_id: u32) -> io::Result<Self> {
        Err(io::ErrorKind::Unsupported.into())
    }

    /// The job ends with docheck, so it needs no lifeline.
    pub fn tie_to(&self, _lifeline: &PipeReader) -> io::Result<()> {
        Ok(())
    }

    pub fn set_document(&mut self, _id: Option<u32>) {
        self.own_processes = self.job.count_processes();
    }

    pub fn end_document(&mut self) {
        self.job.end_processes();
    }

    /// False if none will come. There is no signal to ask with, so the worker keeps a clock of its
    /// own and writes its stack unasked.
    pub fn request_stack(&self) -> bool {
        true
    }

    /// Whether the document has left processes running, unknown to the worker.
    pub fn has_strays(&self) -> bool {
        self.job.count_processes() > self.own_processes
    }

    /// The document's, after the channel has closed. `None` if its process runs on.
    pub fn exit_status(&mut self) -> Option<i32> {
        const PATIENCE_MILLISECONDS: u32 = 2000;
        // SAFETY: the handle is open.
        unsafe { WaitForSingleObject(self.process.as_raw_handle(), PATIENCE_MILLISECONDS) };
        self.process.try_wait().ok()??.code()
    }
}

/// A child gets every handle that is inheritable at the time, so only one is started at once.
fn spawn_with(command: &mut Command, descriptors: &[Descriptor<'_>]) -> io::Result<Child> {
    static STARTING: Mutex<()> = Mutex::new(());
    let _only_one = STARTING.lock().unwrap_or_else(PoisonError::into_inner);
    let set_flags = |flags| {
        descriptors.iter().try_for_each(|descriptor| {
            let handle = descriptor.as_raw_handle();
            // SAFETY: the handle is open while it is borrowed.
            checked(unsafe { SetHandleInformation(handle, HANDLE_FLAG_INHERIT, flags) })
        })
    };
    let process = set_flags(HANDLE_FLAG_INHERIT).and_then(|()| command.spawn());
    let _ = set_flags(0);
    process
}

fn resume(process: &Child) -> io::Result<()> {
    // SAFETY: the handle is open.
    match unsafe { NtResumeProcess(process.as_raw_handle()) } {
        0.. => Ok(()),
        status => Err(io::Error::other(format!("status {status:#010X}"))),
    }
}

/// What ended a process that did not exit by itself. Its status is then the exception's code.
pub fn killer_of(status: i32) -> Option<String> {
    let name = match status {
        STATUS_ACCESS_VIOLATION => "an access violation",
        STATUS_STACK_OVERFLOW => "a stack overflow",
        STATUS_ILLEGAL_INSTRUCTION => "an illegal instruction",
        STATUS_HEAP_CORRUPTION => "a corrupt heap",
        STATUS_STACK_BUFFER_OVERRUN => "an abort",
        // The codes of the system's errors all start so.
        _ if status.cast_unsigned() >> 28 == 0xC => "an exception",
        _ => return None,
    };
    Some(format!("{name} ({status:#010X})"))
}

/// Handles are not scarce.
pub fn most_jobs() -> usize {
    256
}
