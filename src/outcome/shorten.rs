//! Keeps long output within bounds.

use std::borrow::Cow;

/// The text, or about `most` bytes from its two ends.
pub fn head_and_tail(text: &str, most: usize) -> Cow<'_, str> {
    if text.len() <= most {
        return text.into();
    }
    let head = &text[..text.ceil_char_boundary(most / 2)];
    let tail = &text[text.ceil_char_boundary(text.len() - most / 2)..];
    let left_out = text.len() - head.len() - tail.len();
    format!("{head} [{left_out} bytes left out] {tail}").into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_middle_goes_and_characters_stay_whole() {
        assert_eq!(head_and_tail("abcd", 4), "abcd");
        assert_eq!(head_and_tail("abcdefg", 4), "ab [3 bytes left out] fg");
        assert_eq!(head_and_tail("ééééé", 6), "éé [4 bytes left out] é");
    }
}
