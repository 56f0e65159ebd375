#![no_main]

use docheck::extract::notebook::quarto::is_left_out_by_project;
use docheck_fuzz::{Format, plan_only, save};

libfuzzer_sys::fuzz_target!(|content: &[u8]| {
    save("_environment", content);
    let folder = save("_quarto.yml", content);
    is_left_out_by_project(&folder.join("page.qmd"));
    plan_only(Format::Quarto, "```{python}\n1\n```\n");
});
