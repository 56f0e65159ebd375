//! What an example wrote, in the order written.

use crate::flags::Flags;

/// For each stream. Past it, the head and the tail are kept.
pub const LIMIT: usize = 8 << 20;
const KEPT: usize = LIMIT / 2;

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
    bytes: [Vec<u8>; 5],
    dropped: [usize; 5],
    /// Each write's stream, and where it ends in that stream's bytes.
    order: Vec<(Stream, u32)>,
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
        let bytes = &mut self.bytes[stream as usize];
        let in_head = bytes.len() < KEPT;
        bytes.extend_from_slice(written);
        match self.order.last_mut() {
            Some((last, end)) if *last == stream => *end = bytes.len() as u32,
            // Past the head, order is given up to keep memory bounded.
            _ if in_head => self.order.push((stream, bytes.len() as u32)),
            _ => {}
        }
        if bytes.len() > LIMIT + KEPT {
            self.dropped[stream as usize] += bytes.drain(KEPT..bytes.len() - KEPT).count();
        }
    }

    pub fn has(&self, stream: Stream) -> bool {
        !self.bytes[stream as usize].is_empty()
    }

    fn overflowed(&self, index: usize) -> bool {
        self.bytes[index].len() + self.dropped[index] > LIMIT
    }

    pub fn is_cut(&self, wanted: impl Fn(Stream) -> bool) -> bool {
        self.order
            .iter()
            .any(|(stream, _)| self.overflowed(*stream as usize) && wanted(*stream))
    }

    pub fn text(&self, wanted: impl Fn(Stream) -> bool) -> String {
        let mut joined = Vec::new();
        let mut taken = [None; 5];
        for &(stream, end) in self.order.iter().filter(|(stream, _)| wanted(*stream)) {
            let index = stream as usize;
            let end = if self.overflowed(index) {
                KEPT.min(end as usize)
            } else {
                end as usize
            };
            joined
                .extend_from_slice(&self.bytes[index][taken[index].replace(end).unwrap_or(0)..end]);
        }
        for (index, taken) in taken.into_iter().enumerate() {
            let (bytes, Some(mut start)) = (&self.bytes[index], taken) else {
                continue;
            };
            if self.overflowed(index) {
                let tail = bytes.len() - KEPT;
                joined.extend(
                    format!(
                        "\n[{} bytes left out]\n",
                        self.dropped[index] + tail - start
                    )
                    .bytes(),
                );
                start = tail;
            }
            joined.extend_from_slice(&bytes[start..]);
        }
        String::from_utf8(joined)
            .unwrap_or_else(|invalid| String::from_utf8_lossy(invalid.as_bytes()).into_owned())
    }
}
