//! What depends on the system. `posix` and `windows` each give all the names that are listed here.

#[cfg(unix)]
mod posix;
#[cfg(windows)]
mod windows;

#[cfg(unix)]
use posix as system;
#[cfg(windows)]
use windows as system;

use std::sync::atomic::{AtomicUsize, Ordering};

pub use system::console::{
    Stream, prepare_console, read_line_unless_interrupted, write_unless_stalled,
};
pub use system::files::{
    access_of, as_spelled_on_disk, changed_at, copy_owner, expand_wildcards, has_same_owner,
    must_stay_in_place, reason_for, user_cache_folders,
};
pub use system::pipes::{
    Descriptor, HasDescriptor, ack_pipe, pipe_with_room, polled_pipe, read_available, read_output,
    send_descriptors, wait_readable,
};
pub use system::processes::{CAN_FORK, FORKS_SAFELY, Family, killer_of, most_jobs};
pub use system::python::{
    ENVIRONMENT_PROGRAMS, ENVIRONMENT_PYTHONS, ensure_utf8, is_launcher, quoted_for_shell,
    usual_pythons,
};
pub use system::signals::{interruption, signal_name};

/// How many calls of `without_forced_exit` are under way.
static UNFINISHED: AtomicUsize = AtomicUsize::new(0);

/// For work that a signal must not cut short, such as the writing of a file.
pub fn without_forced_exit<T>(work: impl FnOnce() -> T) -> T {
    UNFINISHED.fetch_add(1, Ordering::SeqCst);
    let result = work();
    UNFINISHED.fetch_sub(1, Ordering::SeqCst);
    result
}
