//! What only the system knows about a file.

use std::fs::Metadata;
use std::os::unix::fs::MetadataExt;
use std::time::{Duration, SystemTime};

/// When the file's content or entry last changed. Unlike the modification time, it cannot be set
/// back.
pub fn changed_at(metadata: &Metadata) -> SystemTime {
    let seconds = metadata.ctime().max(0) as u64;
    SystemTime::UNIX_EPOCH + Duration::new(seconds, metadata.ctime_nsec() as u32)
}

pub fn has_other_names(metadata: &Metadata) -> bool {
    metadata.nlink() > 1
}
