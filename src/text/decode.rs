//! From a file's bytes to text, and back.

use std::fs::{self, File};
use std::io::Read;
use std::path::Path;
use std::sync::LazyLock;

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};
use regex_lite::Regex;

use super::{Place, Problem, split_lines};
use crate::paths;

pub const MAX_BYTES: usize = 64 << 20;
/// Each line costs memory of its own, so bytes alone are no bound.
const MAX_LINES: usize = 4_000_000;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Charset {
    encoding: &'static Encoding,
    marked: bool,
}

impl Default for Charset {
    fn default() -> Self {
        Self {
            encoding: UTF_8,
            marked: false,
        }
    }
}

impl Charset {
    /// Takes web labels, and Python's spellings of them.
    pub fn named(name: &str) -> Result<Self, String> {
        let dashed = name.to_lowercase().replace('_', "-").replace("-sig", "");
        let spellings = [
            name.to_owned(),
            dashed.replace('-', ""),
            dashed.replace("-le", "le").replace("-be", "be"),
            dashed
                .replace("cp932", "sjis")
                .replace("cp936", "gbk")
                .replace("cp950", "big5"),
            dashed.replace("cp", "windows-"),
        ];
        spellings
            .iter()
            .find_map(|label| Encoding::for_label_no_replacement(label.as_bytes()))
            .map(|encoding| Self {
                encoding,
                marked: false,
            })
            .ok_or_else(|| format!("unknown encoding `{name}`; try a name such as `windows-1252`"))
    }

    /// `None` if the encoding cannot hold the text.
    pub fn encode(self, text: &str) -> Option<Vec<u8>> {
        let text = if self.marked {
            format!("\u{feff}{text}")
        } else {
            text.to_owned()
        };
        if self.encoding == UTF_16LE {
            return Some(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
        }
        if self.encoding == UTF_16BE {
            return Some(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
        }
        let (bytes, _, lossy) = self.encoding.encode(&text);
        (!lossy).then(|| bytes.into_owned())
    }
}

pub fn read(path: &Path, fallback: Charset) -> Result<(String, Charset), Problem> {
    let problem = |(line, message)| Problem::of_file(Place::start_of(path).on_line(line), message);
    let bytes = read_bytes(path).map_err(|message| problem((1, message)))?;
    let is_python = paths::extension(path) == "py";
    let by_python =
        || declared_by_python(&bytes).or(str::from_utf8(&bytes).is_ok().then(Charset::default));
    let fallback = is_python.then(by_python).flatten().unwrap_or(fallback);
    decode(&bytes, fallback).map_err(problem)
}

fn read_bytes(path: &Path) -> Result<Vec<u8>, String> {
    let unreadable = |cause| format!("cannot read the file: {cause}");
    let metadata = fs::metadata(path).map_err(unreadable)?;
    if !metadata.is_file() {
        return Err("cannot read the file: it is a folder, a pipe or a device".to_owned());
    }
    if metadata.len() > MAX_BYTES as u64 {
        return Err(format!(
            "the file is larger than the limit of {} MiB",
            MAX_BYTES >> 20
        ));
    }
    let mut bytes = Vec::with_capacity(metadata.len() as usize + 1);
    File::open(path)
        .and_then(|mut file| file.read_to_end(&mut bytes))
        .map_err(unreadable)?;
    Ok(bytes)
}

fn declared_by_python(bytes: &[u8]) -> Option<Charset> {
    static CODING: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"\A(?:.*\n)??[ \t]*#.*?coding[:=][ \t]*([-\w.]+)").expect("valid")
    });
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(400)]);
    Charset::named(&CODING.captures(&head)?[1]).ok()
}

fn decode(bytes: &[u8], fallback: Charset) -> Result<(String, Charset), (u32, String)> {
    if bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff") {
        return Err((
            1,
            "the file is UTF-32, which docheck does not read; save it as UTF-8".to_owned(),
        ));
    }
    let (charset, bytes) = match Encoding::for_bom(bytes) {
        Some((encoding, length)) => (
            Charset {
                encoding,
                marked: true,
            },
            &bytes[length..],
        ),
        None => (fallback, bytes),
    };
    let mut decoder = charset.encoding.new_decoder_without_bom_handling();
    let room = decoder.max_utf8_buffer_length_without_replacement(bytes.len());
    let mut text = String::with_capacity(room.unwrap_or(0));
    let (result, _) = decoder.decode_to_string_without_replacement(bytes, &mut text, true);
    let line_after =
        |text: &str| 1 + split_lines(text).filter(|(_, end)| !end.is_empty()).count() as u32;
    let advice =
        "save it as UTF-8, or name its encoding with `--encoding` or the `encoding` setting";
    if result != DecoderResult::InputEmpty {
        let name = charset.encoding.name();
        return Err((
            line_after(&text),
            format!("the file is not valid {name}; {advice}"),
        ));
    }
    // A tool that adds a mark to a file which has one would hide the first line's fence.
    text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
    // UTF-16 without a mark is valid UTF-8, in which no example would be found.
    if memchr::memchr_iter(0, text.as_bytes()).count() > text.len() / 16 {
        return Err((
            1,
            format!(
                "the file is full of NUL bytes, as UTF-16 without a byte-order mark is; {advice}"
            ),
        ));
    }
    if text.len() > MAX_LINES && split_lines(&text).count() > MAX_LINES {
        return Err((
            1,
            format!("the file is longer than the limit of {MAX_LINES} lines"),
        ));
    }
    Ok((text, charset))
}
