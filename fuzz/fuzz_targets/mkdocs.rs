#![no_main]

use docheck_fuzz::{Format, check_all_kinds, save};

libfuzzer_sys::fuzz_target!(|content: &[u8]| {
    save("mkdocs.yml", content);
    check_all_kinds(Format::Markdown, "```python\n--8<-- \"part.py:2:4\"\n```\n");
});
