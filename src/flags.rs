//! Comparison flags, and the `+FLAG` / `-FLAG` words that change them.

use crate::diagnostic::Message;

bitflags::bitflags! {
    #[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
    pub struct Flags: u64 {
        const DONT_ACCEPT_TRUE_FOR_1 = 1;
        const DONT_ACCEPT_BLANKLINE = 1 << 1;
        const NORMALIZE_WHITESPACE = 1 << 2;
        const ELLIPSIS = 1 << 3;
        const SKIP = 1 << 4;
        const IGNORE_EXCEPTION_DETAIL = 1 << 5;
        const REPORT_UDIFF = 1 << 6;
        const REPORT_CDIFF = 1 << 7;
        const REPORT_NDIFF = 1 << 8;
        const REPORT_ONLY_FIRST_FAILURE = 1 << 9;
        const FAIL_FAST = 1 << 10;
        const NUMBER = 1 << 11;
        const ALLOW_UNICODE = 1 << 12;
        const ALLOW_BYTES = 1 << 13;
        const FLOAT_CMP = 1 << 14;
        const IGNORE_OUTPUT = 1 << 15;
        // Other tools' names for the same flag.
        const IGNORE_OUTPUT_3 = 1 << 15;
        const IGNORE_WANT = 1 << 15;
        const IGNORE_WARNINGS = 1 << 16;
        const SHOW_WARNINGS = 1 << 17;
        const REMOTE_DATA = 1 << 18;
        const FIX = 1 << 19;
        const IGNORE_WHITESPACE = 1 << 20;
        const NORMALIZE_REPR = 1 << 21;
        const ASYNC = 1 << 22;
        const KEEP_TRAILING_WHITESPACE = 1 << 23;
        const SKIPBLOCK = 1 << 24;
        const STDERR = 1 << 25;
        const FD = 1 << 26;
        const IGNORE_STDOUT = 1 << 27;
        const NORMALIZE_QUOTES = 1 << 28;
        const DONT_ELIDE_NUMBERS = 1 << 29;
        const KEEP_SUGGESTIONS = 1 << 30;
        const CELL_OUTPUT = 1 << 31;
        const OPTIONAL_OUTPUT = 1 << 32;
        const SHOW_ASSIGNED = 1 << 33;
        const BY_VALUE = 1 << 34;
        const COMMENT_OUTPUT = 1 << 35;
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct FlagChange {
    on: Flags,
    off: Flags,
}

impl FlagChange {
    pub fn on(flags: Flags) -> Self {
        Self {
            on: flags,
            off: Flags::empty(),
        }
    }

    pub fn off(flags: Flags) -> Self {
        Self {
            on: Flags::empty(),
            off: flags,
        }
    }

    /// Reads `+NAME`, `-NAME` or `NAME`.
    pub fn parse_word(word: &str) -> Result<Self, Message> {
        let name = word.strip_prefix(['+', '-']).unwrap_or(word);
        let Some(flag) = Flags::from_name(name) else {
            return Err(unknown_flag(name, &[]));
        };
        if word.starts_with('-') {
            Ok(Self::off(flag))
        } else {
            Ok(Self::on(flag))
        }
    }

    /// Reads words separated by commas or blanks.
    pub fn parse(text: &str) -> Result<Self, Message> {
        let mut change = Self::default();
        for word in text.replace(',', " ").split_whitespace() {
            change = change.then(Self::parse_word(word)?);
        }
        Ok(change)
    }

    /// Both changes in one. Where they disagree, `later` wins.
    pub fn then(self, later: Self) -> Self {
        Self {
            on: (self.on - later.off) | later.on,
            off: (self.off - later.on) | later.off,
        }
    }

    pub fn apply(self, flags: Flags) -> Flags {
        (flags - self.off) | self.on
    }
}

/// The words of a setting, which may also name flags that the project registers with doctest.
#[derive(Debug, Clone, Default)]
pub struct FlagSetting {
    pub change: FlagChange,
    /// Those that docheck does not know, each with whether it is turned on.
    pub others: Vec<(String, bool)>,
}

impl FlagSetting {
    pub fn parse(text: &str) -> Self {
        let mut setting = Self::default();
        for word in text.replace(',', " ").split_whitespace() {
            if let Ok(change) = FlagChange::parse_word(word) {
                setting.change = setting.change.then(change);
                continue;
            }
            let name = word.strip_prefix(['+', '-']).unwrap_or(word);
            setting
                .others
                .push((name.to_owned(), !word.starts_with('-')));
        }
        setting
    }
}

/// What to say of a name that is neither docheck's nor `registered` by the project.
pub fn unknown_flag(name: &str, registered: &[String]) -> Message {
    let own = <Flags as bitflags::Flags>::FLAGS
        .iter()
        .map(|flag| flag.name());
    let mut known: Vec<&str> = own.collect();
    known.extend(registered.iter().map(String::as_str));
    Message::from(format!("unknown flag `{name}`")).with_nearest(name, known)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_later_word_wins() {
        let cases = [
            ("", Flags::ELLIPSIS),
            (
                "+SKIP, NUMBER",
                Flags::ELLIPSIS | Flags::SKIP | Flags::NUMBER,
            ),
            ("+SKIP -SKIP -ELLIPSIS", Flags::empty()),
            ("-ELLIPSIS +ELLIPSIS", Flags::ELLIPSIS),
        ];
        for (words, expected) in cases {
            let change = FlagChange::parse(words).unwrap();
            assert_eq!(change.apply(Flags::ELLIPSIS), expected, "{words}");
        }
    }

    #[test]
    fn an_unknown_flag_gets_a_suggestion_only_if_one_is_near() {
        let error = |words| FlagChange::parse(words).unwrap_err().to_string();
        assert_eq!(
            error("+ELIPSIS"),
            "unknown flag `ELIPSIS`; did you mean `ELLIPSIS`?"
        );
        assert_eq!(error("+XYZ"), "unknown flag `XYZ`");
    }
}
