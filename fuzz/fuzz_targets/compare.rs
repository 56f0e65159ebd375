#![no_main]

use docheck::compare::{exception, text};
use docheck::flags::Flags;

libfuzzer_sys::fuzz_target!(|input: (u64, &str, &str)| {
    let (bits, want, got) = input;
    let flags = Flags::from_bits_truncate(bits) - Flags::IGNORE_OUTPUT;
    let matched = text::matches(want, got, flags, 0);
    assert!(
        matched || want != got || want.contains('\t'),
        "a text differs from itself"
    );
    text::loose_match(want, got, flags, 0);
    text::printed_match(want, got, flags);
    text::commented_match(want, got, flags);
    if let Some(shown) = exception::shown_in(want) {
        shown.matches(
            &exception::Raised {
                message: got.to_owned(),
                ..Default::default()
            },
            flags,
            0,
        );
    }
});
