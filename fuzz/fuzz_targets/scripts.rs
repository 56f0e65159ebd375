//! Saved files, the commands that run them, and results in comments.

#![no_main]

use docheck_fuzz::{Format, check_scripts_and_comments};

libfuzzer_sys::fuzz_target!(|text: &str| {
    check_scripts_and_comments(Format::Markdown, text);
    check_scripts_and_comments(Format::Rst, text);
});
