//! From a file's bytes to text, and back.

use std::fs::{self, File};
use std::io::Read;
use std::path::Path;
use std::sync::LazyLock;

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};
use regex_lite::Regex;

use super::lines::split_lines;
use super::place::Place;
use crate::{paths, platform};

pub const MAX_BYTES: usize = 64 << 20;
/// Most of a large notebook is images, which are not copied.
const MAX_NOTEBOOK_BYTES: usize = 1 << 30;
/// Each line costs memory of its own, so bytes alone are no bound.
const MAX_LINES: usize = 4_000_000;

const BYTE_ORDER_MARK: char = '\u{feff}';
const ADVICE: &str =
    "save it as UTF-8, or name its encoding with `--encoding` or the `encoding` setting";

/// How a file's text is stored.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Charset {
    encoding: &'static Encoding,
    has_byte_order_mark: bool,
    repertoire: Repertoire,
}

/// The web reads ASCII and several ISO encodings as the code page of Windows that extends them.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Repertoire {
    Whole,
    /// Without what Windows has put at the bytes 0x80 to 0x9F, such as the euro sign.
    Iso,
    Ascii,
}

impl Default for Charset {
    fn default() -> Self {
        Self::unmarked(UTF_8)
    }
}

impl Charset {
    fn unmarked(encoding: &'static Encoding) -> Self {
        Self {
            encoding,
            has_byte_order_mark: false,
            repertoire: Repertoire::Whole,
        }
    }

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

        for label in spellings {
            if let Some(encoding) = Encoding::for_label_no_replacement(label.as_bytes()) {
                let is_read_as_windows = encoding
                    .name()
                    .strip_prefix("windows-")
                    .is_some_and(|page| !name.contains(page));
                let repertoire = if dashed.contains("ascii") {
                    Repertoire::Ascii
                } else if is_read_as_windows {
                    Repertoire::Iso
                } else {
                    Repertoire::Whole
                };
                return Ok(Self {
                    repertoire,
                    ..Self::unmarked(encoding)
                });
            }
        }
        Err(format!(
            "unknown encoding `{name}`; try a name such as `windows-1252`"
        ))
    }

    /// Whether Python and other programs would read the text back from this encoding.
    pub fn holds(self, text: &str) -> bool {
        let Some(bytes) = self.encode(text) else {
            return false;
        };
        match self.repertoire {
            Repertoire::Whole => true,
            Repertoire::Iso => !bytes.iter().any(|byte| (0x80..0xa0).contains(byte)),
            Repertoire::Ascii => text.is_ascii(),
        }
    }

    /// `None` if the encoding cannot hold the text.
    pub fn encode(self, text: &str) -> Option<Vec<u8>> {
        let mut text = text.to_owned();
        if self.has_byte_order_mark {
            text.insert(0, BYTE_ORDER_MARK);
        }
        // encoding_rs reads UTF-16, but does not write it.
        if self.encoding == UTF_16LE {
            return Some(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
        }
        if self.encoding == UTF_16BE {
            return Some(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
        }
        let (bytes, _, is_lossy) = self.encoding.encode(&text);
        if is_lossy {
            None
        } else {
            Some(bytes.into_owned())
        }
    }
}

/// `fallback` is for a file that does not tell its own encoding.
pub fn read(path: &Path, fallback: Charset) -> Result<(String, Charset), Unreadable> {
    let bytes = read_bytes(path).map_err(|message| unreadable_at(path, 1, message))?;
    decode(path, bytes, fallback)
}

/// Why a file gives no text.
#[derive(Debug)]
pub struct Unreadable {
    pub place: Place,
    pub cause: String,
}

fn unreadable_at(path: &Path, line: u32, cause: String) -> Unreadable {
    let place = Place::start_of(path).on_line(line);
    Unreadable { place, cause }
}

fn read_bytes(path: &Path) -> Result<Vec<u8>, String> {
    let unreadable = |cause| format!("cannot read the file: {}", platform::reason_for(&cause));
    let metadata = fs::metadata(path).map_err(unreadable)?;
    if !metadata.is_file() {
        return Err("cannot read the file: it is a folder, a pipe or a device".to_owned());
    }
    let limit = match paths::extension(path).as_str() {
        "ipynb" => MAX_NOTEBOOK_BYTES,
        _ => MAX_BYTES,
    };
    if metadata.len() > limit as u64 {
        return Err(format!(
            "the file is larger than the limit of {} MiB",
            limit >> 20
        ));
    }
    let mut bytes = Vec::with_capacity(metadata.len() as usize + 1);
    File::open(path)
        .and_then(|mut file| file.read_to_end(&mut bytes))
        .map_err(unreadable)?;
    Ok(bytes)
}

pub fn decode(
    path: &Path,
    bytes: Vec<u8>,
    fallback: Charset,
) -> Result<(String, Charset), Unreadable> {
    if bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff") {
        let message = "the file is UTF-32, which docheck does not read; save it as UTF-8";
        return Err(unreadable_at(path, 1, message.to_owned()));
    }
    let charset = own_charset(path, &bytes).unwrap_or(fallback);
    let mut text = to_text(path, bytes, charset)?;
    // All of them: some tools add a mark to a file that has one, which would hide a first fence.
    let marks_length = text.len() - text.trim_start_matches(BYTE_ORDER_MARK).len();
    text.drain(..marks_length);
    check_usable(&text).map_err(|message| unreadable_at(path, 1, message))?;
    Ok((text, charset))
}

fn to_text(path: &Path, mut bytes: Vec<u8>, charset: Charset) -> Result<String, Unreadable> {
    // The usual case needs no second copy of the file.
    if charset.encoding == UTF_8 {
        match String::from_utf8(bytes) {
            Ok(text) => return Ok(text),
            Err(invalid) => bytes = invalid.into_bytes(),
        }
    }
    let mut decoder = charset.encoding.new_decoder_without_bom_handling();
    let room = decoder.max_utf8_buffer_length_without_replacement(bytes.len());
    let mut text = String::with_capacity(room.unwrap_or(0));
    let (result, _) = decoder.decode_to_string_without_replacement(&bytes, &mut text, true);
    if result != DecoderResult::InputEmpty {
        let good_lines = split_lines(&text).filter(|(_, ending)| !ending.is_empty());
        let message = format!(
            "the file is not valid {}; {ADVICE}",
            charset.encoding.name()
        );
        return Err(unreadable_at(path, good_lines.count() as u32 + 1, message));
    }
    Ok(text)
}

/// What the file itself says: by a byte-order mark or, if it is Python, by Python's rules.
fn own_charset(path: &Path, bytes: &[u8]) -> Option<Charset> {
    if let Some((encoding, _)) = Encoding::for_bom(bytes) {
        return Some(Charset {
            has_byte_order_mark: true,
            ..Charset::unmarked(encoding)
        });
    }
    if !matches!(paths::extension(path).as_str(), "py" | "pyi") {
        return None;
    }
    if let Some(declared) = declared_by_python(bytes) {
        return Some(declared);
    }
    if str::from_utf8(bytes).is_ok() {
        return Some(Charset::unmarked(UTF_8));
    }
    None
}

/// A `# coding: name` comment on the first or second line.
fn declared_by_python(bytes: &[u8]) -> Option<Charset> {
    static CODING: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"\A(?:.*\n)??[ \t]*#.*?coding[:=][ \t]*([-\w.]+)").expect("valid")
    });
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(400)]);
    Charset::named(&CODING.captures(&head)?[1]).ok()
}

fn check_usable(text: &str) -> Result<(), String> {
    // UTF-16 without a mark is valid UTF-8, in which no example would be found.
    if memchr::memchr_iter(0, text.as_bytes()).count() > text.len() / 16 {
        return Err(format!(
            "the file is full of NUL bytes, as UTF-16 without a byte-order mark is; {ADVICE}"
        ));
    }
    if text.len() > MAX_LINES && split_lines(text).count() > MAX_LINES {
        return Err(format!(
            "the file is longer than the limit of {MAX_LINES} lines"
        ));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decodes_what_a_file_declares_and_encodes_it_back() {
        let cases: [(&str, &[u8], &str); 5] = [
            ("a.md", b"\xc3\xa9", "é"),
            ("a.md", b"\xef\xbb\xbfa", "a"),
            ("a.md", b"\xff\xfe\xe9\0", "é"),
            ("a.py", b"# coding: latin_1\n\xe9", "# coding: latin_1\né"),
            ("a.pyi", b"# coding: cp1252\n\xe9", "# coding: cp1252\né"),
        ];
        for (name, bytes, expected) in cases {
            let (text, charset) =
                decode(Path::new(name), bytes.to_vec(), Charset::default()).unwrap();
            assert_eq!(text, expected);
            assert_eq!(charset.encode(&text).unwrap(), bytes);
        }
    }

    #[test]
    fn refuses_what_is_not_text_on_the_line_of_the_fault() {
        let cases: [(&[u8], u32, &str); 3] = [
            (b"a\nb\xe9", 2, "not valid UTF-8"),
            (b"a\0b\0", 1, "full of NUL bytes"),
            (b"\xff\xfe\0\0", 1, "UTF-32"),
        ];
        for (bytes, line, words) in cases {
            let problem =
                decode(Path::new("a.md"), bytes.to_vec(), Charset::default()).unwrap_err();
            assert_eq!(problem.place.line, line);
            assert!(problem.cause.contains(words), "{}", problem.cause);
        }
    }
}
