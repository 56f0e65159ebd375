//! Windows. It cannot fork, so each document has a new interpreter, which docheck starts itself.

pub mod console;
pub mod files;
mod job;
pub mod pipes;
pub mod processes;
pub mod python;
pub mod signals;

use std::io;

/// For the many calls that return zero when they fail.
fn checked(result: windows_sys::core::BOOL) -> io::Result<()> {
    if result == 0 {
        return Err(io::Error::last_os_error());
    }
    Ok(())
}
