#![no_main]

use docheck::settings::Settings;

libfuzzer_sys::fuzz_target!(|content: &[u8]| {
    let folder = docheck_fuzz::save("docheck.toml", content);
    if let Ok(settings) = Settings::load(folder, None, Default::default(), true) {
        settings.rules_for(&folder.join("page.md"), Default::default());
    }
});
