#![no_main]

use docheck::settings::adopted::pytest::PytestSettings;

libfuzzer_sys::fuzz_target!(|content: &[u8]| {
    let folder = docheck_fuzz::save("tox.ini", content);
    let mut warnings = Vec::new();
    if let Some(settings) = PytestSettings::above(folder, folder, |_| true, &mut warnings) {
        settings.flags(&mut warnings);
    }
});
