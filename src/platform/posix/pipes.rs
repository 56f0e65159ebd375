//! Reading and writing pipes without ever being stuck on one.

use std::io::{self, IoSlice, PipeReader, PipeWriter, Read};
use std::mem::MaybeUninit;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{OFlags, fcntl_getfl, fcntl_setfl};
use rustix::net::{SendAncillaryBuffer, SendAncillaryMessage, SendFlags, sendmsg};

pub type Descriptor<'d> = BorrowedFd<'d>;

pub trait HasDescriptor: AsFd {
    fn descriptor(&self) -> Descriptor<'_> {
        self.as_fd()
    }
}

impl<T: AsFd> HasDescriptor for T {}

fn add_status_flag(pipe: &PipeReader, flag: OFlags) -> io::Result<()> {
    Ok(fcntl_setfl(pipe, fcntl_getfl(pipe)? | flag)?)
}

/// It takes `bytes` before the other side reads, where the system allows it.
#[cfg_attr(not(target_os = "linux"), allow(unused_variables))]
pub fn pipe_with_room(bytes: usize) -> io::Result<(PipeReader, PipeWriter)> {
    let (reader, writer) = io::pipe()?;
    #[cfg(target_os = "linux")]
    let _ = rustix::pipe::fcntl_setpipe_size(&writer, bytes);
    Ok((reader, writer))
}

/// For `read_available`.
pub fn polled_pipe() -> io::Result<(PipeReader, PipeWriter)> {
    let (reader, writer) = io::pipe()?;
    add_status_flag(&reader, OFlags::NONBLOCK)?;
    Ok((reader, writer))
}

/// A socket, so that it can also carry descriptors.
pub fn ack_pipe() -> io::Result<(PipeReader, PipeWriter)> {
    let (reader, writer) = UnixStream::pair()?;
    Ok((OwnedFd::from(reader).into(), OwnedFd::from(writer).into()))
}

/// Never waits: an empty pipe is an error, and a closed one gives 0.
pub fn read_available(mut pipe: &PipeReader, buffer: &mut [u8]) -> io::Result<usize> {
    pipe.read(buffer)
}

/// `read_available` for what programs print, which comes with the line ends that docs show.
pub fn read_output(pipe: &PipeReader, buffer: &mut [u8]) -> io::Result<usize> {
    read_available(pipe, buffer)
}

/// The kernel sends SIGIO to the group when the pipe's other end closes, even if docheck was killed.
pub fn signal_on_close(pipe: &PipeReader, group: u32) -> io::Result<()> {
    // SAFETY: the descriptor is open while `pipe` is borrowed.
    if unsafe { libc::fcntl(pipe.as_raw_fd(), libc::F_SETOWN, -(group as libc::pid_t)) } < 0 {
        return Err(io::Error::last_os_error());
    }
    add_status_flag(pipe, OFlags::ASYNC)
}

/// The other side gets copies of them, with one byte.
pub fn send_descriptors(socket: &PipeWriter, descriptors: &[Descriptor<'_>]) -> io::Result<()> {
    let mut space = vec![MaybeUninit::uninit(); rustix::cmsg_space!(ScmRights(descriptors.len()))];
    let mut control = SendAncillaryBuffer::new(&mut space);
    control.push(SendAncillaryMessage::ScmRights(descriptors));
    sendmsg(
        socket,
        &[IoSlice::new(b"!")],
        &mut control,
        SendFlags::empty(),
    )?;
    Ok(())
}

pub fn timespec(duration: Duration) -> Timespec {
    Timespec {
        tv_sec: duration.as_secs() as _,
        tv_nsec: duration.subsec_nanos() as _,
    }
}

/// Waits until a pipe has data or has closed, and says which have.
pub fn wait_readable<const N: usize>(pipes: [Descriptor<'_>; N], longest: Duration) -> [bool; N] {
    let mut polled = pipes.map(|pipe| PollFd::from_borrowed_fd(pipe, PollFlags::IN));
    let longest = longest.clamp(Duration::from_millis(1), Duration::from_secs(60));
    // An interrupted call leaves them all unready.
    let _ = poll(&mut polled, Some(&timespec(longest)));
    polled.map(|pipe| !pipe.revents().is_empty())
}
