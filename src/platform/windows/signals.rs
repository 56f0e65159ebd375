//! The keys that interrupt a run. They count as SIGINT, so that the exit status is as elsewhere.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};

use windows_sys::Win32::Foundation::{FALSE, TRUE};
use windows_sys::Win32::System::Console::{CTRL_BREAK_EVENT, CTRL_C_EVENT, SetConsoleCtrlHandler};
use windows_sys::core::BOOL;

use super::checked;

const SIGINT: u8 = 2;

static IS_INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// The first key asks for an orderly stop; a second ends docheck at once.
pub fn catch_signals() -> io::Result<()> {
    // SAFETY: the handler is a function, so it lasts as long as the process.
    checked(unsafe { SetConsoleCtrlHandler(Some(handle), TRUE) })
}

/// Windows calls it on a new thread. For the other events, such as a closed window, it ends docheck.
extern "system" fn handle(event: u32) -> BOOL {
    // Ctrl-Break is all that a program can send to one group of processes.
    if event != CTRL_C_EVENT && event != CTRL_BREAK_EVENT {
        return FALSE;
    }
    if IS_INTERRUPTED.swap(true, Ordering::Relaxed) {
        std::process::exit(128 + i32::from(SIGINT));
    }
    TRUE
}

pub fn interruption() -> Option<u8> {
    IS_INTERRUPTED.load(Ordering::Relaxed).then_some(SIGINT)
}

pub fn signal_name(_signal: i32) -> String {
    "Ctrl-C".to_owned()
}
