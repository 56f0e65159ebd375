//! What only the system knows about a file.

use std::fs::{File, Metadata};
use std::io;
use std::os::unix::fs::{MetadataExt, fchown};
use std::time::{Duration, SystemTime};

/// When the file's content or entry last changed. Unlike the modification time, it cannot be set
/// back.
pub fn changed_at(metadata: &Metadata) -> SystemTime {
    let seconds = metadata.ctime().max(0) as u64;
    SystemTime::UNIX_EPOCH + Duration::new(seconds, metadata.ctime_nsec() as u32)
}

/// Who may do what with a file, and what kind of file it is.
#[derive(Hash)]
pub struct Access {
    mode: u32,
    owner: u32,
    group: u32,
}

pub fn access_of(metadata: &Metadata) -> Access {
    Access {
        mode: metadata.mode(),
        owner: metadata.uid(),
        group: metadata.gid(),
    }
}

pub fn has_other_names(metadata: &Metadata) -> bool {
    metadata.nlink() > 1
}

/// The user and the group.
pub fn owner_of(metadata: &Metadata) -> (u32, u32) {
    (metadata.uid(), metadata.gid())
}

pub fn give_to(file: &File, (user, group): (u32, u32)) -> io::Result<()> {
    fchown(file, Some(user), Some(group))
}
