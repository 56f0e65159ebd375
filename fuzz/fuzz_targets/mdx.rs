#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| docheck_fuzz::check_mdx(text));
