//! Everything that depends on the operating system: pipes, process groups and signals. POSIX only.

use std::fs::Metadata;
use std::io::{self, PipeReader, PipeWriter};
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, RawFd};
use std::os::unix::fs::MetadataExt;
use std::os::unix::process::CommandExt;
use std::process::Command;
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock};
use std::time::{Duration, SystemTime};

use crate::settings::options::Start;

pub const DEFAULT_START: Start = if cfg!(target_os = "linux") {
    Start::Fork
} else {
    Start::Spawn
};
pub const VENV_PYTHON: &str = "bin/python";

fn checked(result: libc::c_int) -> io::Result<libc::c_int> {
    if result < 0 {
        Err(io::Error::last_os_error())
    } else {
        Ok(result)
    }
}

/// Where the worker's descriptors start: high, so that examples which close or reuse low ones miss them.
pub fn first_descriptor() -> RawFd {
    // SAFETY: takes and returns plain numbers.
    let limit = unsafe { libc::sysconf(libc::_SC_OPEN_MAX) };
    (if limit < 0 { 1024 } else { limit.min(1024) }) as RawFd - 24
}

/// Each job holds a dozen descriptors, which a low limit such as macOS's 256 does not allow for.
pub fn most_jobs() -> usize {
    (first_descriptor() as usize / 20).max(1)
}

/// The process gets a session of its own, and `descriptors` numbered from `first_descriptor`.
pub fn isolate(command: &mut Command, descriptors: [RawFd; 8]) {
    let first = first_descriptor();
    let prepare = move || {
        // SAFETY: these calls are async-signal-safe and touch no memory.
        unsafe {
            checked(libc::setsid())?;
            #[cfg(target_os = "linux")]
            libc::prctl(libc::PR_SET_CHILD_SUBREAPER, 1);
            // A shell ignores SIGINT in what it starts in the background, and Python would inherit that.
            libc::signal(libc::SIGINT, libc::SIG_DFL);
            (first..)
                .zip(descriptors)
                .try_for_each(|(number, own)| checked(libc::dup2(own, number)).map(drop))
        }
    };
    // SAFETY: `prepare` does not allocate or lock.
    unsafe { command.pre_exec(prepare) };
}

fn add_status_flag(pipe: &PipeReader, flag: libc::c_int) -> io::Result<()> {
    // SAFETY: the descriptor is open while `pipe` is borrowed.
    unsafe {
        checked(libc::fcntl(
            pipe.as_raw_fd(),
            libc::F_SETFL,
            libc::fcntl(pipe.as_raw_fd(), libc::F_GETFL) | flag,
        ))
    }
    .map(drop)
}

pub fn never_block(pipe: &PipeReader) -> io::Result<()> {
    add_status_flag(pipe, libc::O_NONBLOCK)
}

/// Lets `bytes` be written before the other side reads, where the system allows it.
#[cfg_attr(not(target_os = "linux"), allow(unused_variables))]
pub fn make_room(pipe: &PipeWriter, bytes: usize) {
    // SAFETY: the descriptor is open while `pipe` is borrowed.
    #[cfg(target_os = "linux")]
    unsafe {
        libc::fcntl(pipe.as_raw_fd(), libc::F_SETPIPE_SZ, bytes as libc::c_int)
    };
}

/// The kernel sends SIGIO to the group when the pipe's other end closes, even if docheck was killed.
pub fn signal_on_close(pipe: &PipeReader, group: u32) -> io::Result<()> {
    // SAFETY: the descriptor is open while `pipe` is borrowed.
    checked(unsafe { libc::fcntl(pipe.as_raw_fd(), libc::F_SETOWN, -(group as libc::pid_t)) })?;
    add_status_flag(pipe, libc::O_ASYNC)
}

/// Waits until a pipe has data or has closed, and says which have.
pub fn wait_readable<const N: usize>(pipes: [BorrowedFd<'_>; N], longest: Duration) -> [bool; N] {
    let mut polled = pipes.map(|pipe| libc::pollfd {
        fd: pipe.as_raw_fd(),
        events: libc::POLLIN,
        revents: 0,
    });
    // SAFETY: `polled` holds N entries. An interrupted call leaves them all unready.
    unsafe {
        libc::poll(
            polled.as_mut_ptr(),
            N as libc::nfds_t,
            longest.as_millis().clamp(1, 60_000) as libc::c_int,
        )
    };
    polled.map(|pipe| pipe.revents != 0)
}

/// Writes unbuffered. Once docheck is interrupted, a reader that takes nothing for a second counts as gone.
pub fn write_unless_stalled(stream: impl AsFd, mut bytes: &[u8]) -> io::Result<()> {
    static PATIENCE_MS: AtomicI32 = AtomicI32::new(1000);
    while !bytes.is_empty() {
        let mut polled = libc::pollfd {
            fd: stream.as_fd().as_raw_fd(),
            events: libc::POLLOUT,
            revents: 0,
        };
        // SAFETY: `polled` is one entry.
        let ready = unsafe { libc::poll(&mut polled, 1, PATIENCE_MS.load(Ordering::Relaxed)) };
        if ready == 0 && interruption().is_some() {
            PATIENCE_MS.store(0, Ordering::Relaxed);
            return Err(io::ErrorKind::BrokenPipe.into());
        }
        if polled.revents == 0 {
            continue;
        }
        // SAFETY: reads no more than `bytes` holds. A pipe with room takes PIPE_BUF bytes without blocking.
        let written = unsafe {
            libc::write(
                polled.fd,
                bytes.as_ptr().cast(),
                bytes.len().min(libc::PIPE_BUF),
            )
        };
        match checked(written as libc::c_int) {
            Ok(length) => bytes = &bytes[length as usize..],
            Err(cause)
                if matches!(
                    cause.kind(),
                    io::ErrorKind::Interrupted | io::ErrorKind::WouldBlock
                ) => {}
            Err(cause) => return Err(cause),
        }
    }
    Ok(())
}

pub fn kill_group(leader: u32) {
    // SAFETY: takes plain numbers.
    unsafe { libc::killpg(leader as libc::pid_t, libc::SIGKILL) };
}

/// The worker's `faulthandler` answers this signal with its stack.
pub fn request_stack(process: u32) {
    // SAFETY: takes plain numbers.
    unsafe { libc::kill(process as libc::pid_t, libc::SIGXCPU) };
}

pub fn signal_name(signal: i32) -> String {
    signal_hook::low_level::signal_name(signal)
        .map_or_else(|| format!("signal {signal}"), str::to_owned)
}

/// When the file's content or entry last changed. Unlike the modification time, it cannot be set back.
pub fn changed_at(metadata: &Metadata) -> SystemTime {
    SystemTime::UNIX_EPOCH
        + Duration::new(metadata.ctime().max(0) as u64, metadata.ctime_nsec() as u32)
}

pub fn has_other_names(metadata: &Metadata) -> bool {
    metadata.nlink() > 1
}

static SIGNAL: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

/// The first signal asks for an orderly stop; a second Ctrl-C ends docheck at once.
pub fn catch_signals() -> io::Result<()> {
    use signal_hook::flag;
    let interrupted = Arc::new(AtomicBool::new(false));
    flag::register_conditional_shutdown(libc::SIGINT, 128 + libc::SIGINT, interrupted.clone())?;
    flag::register(libc::SIGINT, interrupted)?;
    // SAFETY: takes plain numbers. Under `nohup`, SIGHUP is to stay ignored.
    let ignores_hangup = unsafe { libc::signal(libc::SIGHUP, libc::SIG_IGN) } == libc::SIG_IGN;
    let signals = [libc::SIGINT, libc::SIGTERM]
        .into_iter()
        .chain((!ignores_hangup).then_some(libc::SIGHUP));
    signals.into_iter().try_for_each(|signal| {
        flag::register_usize(signal, SIGNAL.clone(), signal as usize).map(drop)
    })
}

pub fn interruption() -> Option<u8> {
    Some(SIGNAL.load(Ordering::Relaxed) as u8).filter(|signal| *signal != 0)
}
