//! The Rust side's system calls. POSIX only.

mod files;
mod pipes;
mod processes;
mod signals;

pub use files::{access_of, changed_at, give_to, has_other_names, owner_of};
pub use pipes::{
    make_room, never_block, read_line_unless_interrupted, send_descriptors, signal_on_close,
    wait_readable, write_unless_stalled,
};
pub use processes::{first_descriptor, isolate, kill_group, most_jobs, request_stack};
pub use signals::{catch_signals, interruption, signal_name};

/// macOS's system libraries may crash in a forked child.
pub const FORKS_SAFELY: bool = cfg!(target_os = "linux");

/// A virtual environment's interpreter, from its folder.
pub const VENV_PYTHON: &str = "bin/python";
