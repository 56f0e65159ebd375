#![no_main]

use docheck_fuzz::{Format, check_all_kinds};

libfuzzer_sys::fuzz_target!(|text: &str| check_all_kinds(Format::Quarto, text));
