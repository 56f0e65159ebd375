//! What an example wrote, in the order written.

use crate::flags::Flags;

/// For each stream. Past it, the head and the tail are kept.
pub const LIMIT: usize = 8 << 20;
/// The size of that head, and of that tail.
const KEPT: usize = LIMIT / 2;
const STREAMS: usize = 5;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stream {
    Stdout,
    /// The echo of an expression's value.
    Value,
    Stderr,
    /// Descriptor 1, where C code and child processes write.
    RawOut,
    RawErr,
}

#[derive(Debug, Default)]
pub struct Capture {
    /// Indexed by `Stream`.
    buffers: [Buffer; STREAMS],
    order: Vec<Stretch>,
    /// At each: how much every stream had received.
    boundaries: Vec<[usize; STREAMS]>,
    is_cleared_by_next_write: bool,
}

/// All that one stream received.
#[derive(Debug, Default)]
struct Buffer {
    bytes: Vec<u8>,
    /// How many bytes were removed after the head.
    dropped: usize,
}

impl Buffer {
    fn is_over_limit(&self) -> bool {
        self.bytes.len() + self.dropped > LIMIT
    }
}

/// Writes to one stream, with none to another between them.
#[derive(Debug)]
struct Stretch {
    stream: Stream,
    /// An offset in that stream's buffer.
    end: u32,
}

/// The streams that `flags` ask to be compared.
pub fn compared(flags: Flags) -> impl Fn(Stream) -> bool {
    move |stream| match stream {
        Stream::Value => true,
        Stream::Stdout => !flags.contains(Flags::IGNORE_STDOUT),
        Stream::Stderr => flags.contains(Flags::STDERR),
        Stream::RawOut => flags.contains(Flags::FD),
        Stream::RawErr => flags.contains(Flags::FD | Flags::STDERR),
    }
}

impl Capture {
    pub fn push(&mut self, stream: Stream, written: &[u8]) {
        if self.is_cleared_by_next_write {
            self.clear(false);
        }
        let Buffer { bytes, dropped } = &mut self.buffers[stream as usize];
        let is_in_head = bytes.len() < KEPT;
        bytes.extend_from_slice(written);
        let end = bytes.len() as u32;
        match self.order.last_mut() {
            Some(last) if last.stream == stream => last.end = end,
            _ if is_in_head => self.order.push(Stretch { stream, end }),
            // Past the head, order is not recorded, to keep memory bounded.
            _ => {}
        }
        if bytes.len() > LIMIT + KEPT {
            let middle = KEPT..bytes.len() - KEPT;
            *dropped += middle.len();
            bytes.drain(middle);
        }
    }

    /// As IPython's `clear_output`, which may wait until there is something new to show.
    pub fn clear(&mut self, waits: bool) {
        if waits {
            self.is_cleared_by_next_write = true;
        } else {
            *self = Self::default();
        }
    }

    pub fn mark_boundary(&mut self) {
        let lengths = self.buffers.each_ref().map(|buffer| buffer.bytes.len());
        self.boundaries.push(lengths);
    }

    /// The parts of `text` between the first two boundaries, between the next two, and so on.
    pub fn between_boundaries(&self, wanted: impl Fn(Stream) -> bool) -> Vec<String> {
        use Stream::{RawErr, RawOut, Stderr, Stdout, Value};
        let text = self.text(&wanted);
        let offset = |lengths: &[usize; STREAMS]| -> usize {
            let streams = [Stdout, Value, Stderr, RawOut, RawErr].into_iter();
            let own = streams.filter(|stream| wanted(*stream));
            text.floor_char_boundary(own.map(|stream| lengths[stream as usize]).sum())
        };
        let (pairs, _) = self.boundaries.as_chunks();
        let part = |[start, end]: &[_; 2]| text[offset(start)..offset(end)].to_owned();
        pairs.iter().map(part).collect()
    }

    fn buffer(&self, stream: Stream) -> &Buffer {
        &self.buffers[stream as usize]
    }

    pub fn has(&self, stream: Stream) -> bool {
        !self.buffer(stream).bytes.is_empty()
    }

    /// Whether `text` would leave something out.
    pub fn is_cut(&self, wanted: impl Fn(Stream) -> bool) -> bool {
        let mut streams = self.order.iter().map(|stretch| stretch.stream);
        streams.any(|stream| wanted(stream) && self.buffer(stream).is_over_limit())
    }

    /// The wanted streams, interleaved as they were written.
    pub fn text(&self, wanted: impl Fn(Stream) -> bool) -> String {
        let mut joined = Vec::new();
        // For each wanted stream that was written to: how much of it is in `joined`.
        let mut copied: [Option<usize>; STREAMS] = [None; STREAMS];
        for stretch in self.order.iter().filter(|stretch| wanted(stretch.stream)) {
            let buffer = self.buffer(stretch.stream);
            let start = copied[stretch.stream as usize].unwrap_or(0);
            let mut end = stretch.end as usize;
            if buffer.is_over_limit() {
                end = end.min(KEPT);
            }
            joined.extend_from_slice(&buffer.bytes[start..end]);
            copied[stretch.stream as usize] = Some(end);
        }
        // What came after the heads follows stream by stream.
        for (buffer, copied) in self.buffers.iter().zip(copied) {
            let Some(mut start) = copied else { continue };
            if buffer.is_over_limit() {
                let tail = buffer.bytes.len() - KEPT;
                let left_out = buffer.dropped + tail - start;
                joined.extend(format!("\n[{left_out} bytes left out]\n").bytes());
                start = tail;
            }
            joined.extend_from_slice(&buffer.bytes[start..]);
        }
        String::from_utf8(joined)
            .unwrap_or_else(|invalid| String::from_utf8_lossy(invalid.as_bytes()).into_owned())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn flags_choose_the_streams_and_order_is_kept() {
        let mut capture = Capture::default();
        capture.push(Stream::Stdout, b"out ");
        capture.push(Stream::Stderr, b"err ");
        capture.push(Stream::RawOut, b"fd1 ");
        capture.push(Stream::RawErr, b"fd2 ");
        capture.push(Stream::Stdout, b"more ");
        capture.push(Stream::Value, b"value");
        for (flags, text) in [
            (Flags::empty(), "out more value"),
            (Flags::IGNORE_STDOUT, "value"),
            (Flags::STDERR, "out err more value"),
            (Flags::FD, "out fd1 more value"),
            (Flags::FD | Flags::STDERR, "out err fd1 fd2 more value"),
        ] {
            assert_eq!(capture.text(compared(flags)), text);
        }
    }

    #[test]
    fn a_character_may_span_writes_and_bad_bytes_are_replaced() {
        let mut capture = Capture::default();
        capture.push(Stream::Stdout, b"\xc3");
        capture.push(Stream::Stdout, b"\xa9\xff");
        assert_eq!(capture.text(|_| true), "é\u{fffd}");
    }

    #[test]
    fn past_the_limit_the_middle_is_counted_and_left_out() {
        let mut capture = Capture::default();
        capture.push(Stream::Stdout, &vec![b'a'; LIMIT]);
        assert!(!capture.is_cut(|_| true));
        capture.push(Stream::Stdout, &vec![b'z'; LIMIT]);
        assert!(capture.is_cut(|_| true));
        assert!(!capture.is_cut(|stream| stream == Stream::Stderr));
        let (head, tail) = ("a".repeat(KEPT), "z".repeat(KEPT));
        assert!(capture.text(|_| true) == format!("{head}\n[{LIMIT} bytes left out]\n{tail}"));
    }
}
