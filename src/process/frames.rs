//! Decodes the worker's stream of frames: each is a tag, a two-byte length and a payload.
//!
//! | Tag | Payload |
//! |---|---|
//! | `o`, `v`, `e` | Output: standard output, a prompt's value, standard error |
//! | `m` | A piece of an event, which is one line of JSON |
//! | `k` | The start and duration of a step that raised nothing |
//! | `s` | None. The worker waits until descriptors 1 and 2 have been drained |

use super::protocol::{Event, StepResult};
use crate::compare::capture::Stream;

const HEADER_LENGTH: usize = 3;

pub enum Frame<'f> {
    Output(Stream, &'f [u8]),
    Event(Event),
    DrainRequest,
    /// Something other than the worker wrote to the channel.
    Garbled,
}

#[derive(Default)]
pub struct Frames {
    bytes: Vec<u8>,
    /// How much of `bytes` has been decoded.
    decoded: usize,
    /// The pieces of an event whose last frame has not arrived yet.
    unfinished_event: Vec<u8>,
}

impl Frames {
    pub fn add(&mut self, bytes: &[u8]) {
        self.bytes.drain(..self.decoded);
        self.decoded = 0;
        self.bytes.extend_from_slice(bytes);
    }

    /// `None` until more bytes are added.
    pub fn next(&mut self) -> Option<Frame<'_>> {
        loop {
            let [tag, low, high, rest @ ..] = &self.bytes[self.decoded..] else {
                return None;
            };
            // Check the tag first: trusting a garbled length could mean waiting for bytes that
            // never come.
            if !b"oveksm".contains(tag) {
                return Some(Frame::Garbled);
            }
            let payload = rest.get(..usize::from(u16::from_le_bytes([*low, *high])))?;
            self.decoded += HEADER_LENGTH + payload.len();
            let event = match tag {
                b'o' => return Some(Frame::Output(Stream::Stdout, payload)),
                b'v' => return Some(Frame::Output(Stream::Value, payload)),
                b'e' => return Some(Frame::Output(Stream::Stderr, payload)),
                b's' => return Some(Frame::DrainRequest),
                b'k' => plain_step(payload),
                _ => {
                    self.unfinished_event.extend_from_slice(payload);
                    if !payload.ends_with(b"\n") {
                        continue;
                    }
                    serde_json::from_slice(&std::mem::take(&mut self.unfinished_event)).ok()
                }
            };
            return Some(event.map_or(Frame::Garbled, Frame::Event));
        }
    }
}

fn plain_step(payload: &[u8]) -> Option<Event> {
    let (started, seconds) = str::from_utf8(payload).ok()?.split_once(' ')?;
    Some(Event::Step(StepResult {
        started: started.parse().ok()?,
        seconds: seconds.parse().ok()?,
        ..StepResult::default()
    }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_frame_waits_for_its_end() {
        let mut frames = Frames::default();
        frames.add(b"o\x02\0h");
        assert!(frames.next().is_none());
        frames.add(b"i");
        assert!(matches!(
            frames.next(),
            Some(Frame::Output(Stream::Stdout, b"hi"))
        ));
        assert!(frames.next().is_none());
    }

    #[test]
    fn output_may_come_between_the_pieces_of_an_event() {
        let mut frames = Frames::default();
        frames.add(b"m\x06\0{\"exite\x01\0!m\x07\0ed\":3}\n");
        assert!(matches!(
            frames.next(),
            Some(Frame::Output(Stream::Stderr, b"!"))
        ));
        assert!(matches!(
            frames.next(),
            Some(Frame::Event(Event::Exited(3)))
        ));
    }

    #[test]
    fn foreign_bytes_are_garbled() {
        for bytes in [&b"hello"[..], b"k\x01\0x", b"m\x02\0{\n"] {
            let mut frames = Frames::default();
            frames.add(bytes);
            assert!(matches!(frames.next(), Some(Frame::Garbled)), "{bytes:?}");
        }
    }
}
