//! Links, signatures and parameter lists.

#![no_main]

use docheck_fuzz::{Format, check_references};

libfuzzer_sys::fuzz_target!(|text: &str| {
    check_references(Format::Markdown, text);
    check_references(Format::Rst, text);
    check_references(
        Format::Python,
        &format!("def f():\n    \"\"\"{text}\"\"\"\n"),
    );
});
