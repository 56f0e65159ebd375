#![no_main]

use docheck_fuzz::{Format, check};

libfuzzer_sys::fuzz_target!(|text: &str| check(Format::Notebook, text));
