//! What depends on the system. `posix` and `windows` each give all the names that are listed here.

#[cfg(unix)]
mod posix;
mod signals;
#[cfg(windows)]
mod windows;

#[cfg(unix)]
use posix as system;
#[cfg(windows)]
use windows as system;

pub use signals::{interruption, signal_name};
pub use system::console::{
    Stream, prepare_console, read_line_unless_interrupted, write_unless_stalled,
};
pub use system::files::{
    access_of, as_spelled_on_disk, changed_at, copy_owner, has_same_owner, must_stay_in_place,
    user_cache_folders,
};
pub use system::pipes::{
    Descriptor, HasDescriptor, ack_pipe, pipe_with_room, polled_pipe, read_available,
    send_descriptors, wait_readable, with_plain_line_ends,
};
pub use system::processes::{CAN_FORK, FORKS_SAFELY, Family, killer_of, most_jobs};
pub use system::python::{
    ENVIRONMENT_PYTHONS, ensure_utf8, is_launcher, quoted_for_shell, usual_pythons,
};
