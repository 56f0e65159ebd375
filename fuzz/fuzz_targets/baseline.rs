#![no_main]

use docheck::baseline::Baseline;
use docheck::settings::Settings;
use docheck::settings::options::Options;

libfuzzer_sys::fuzz_target!(|content: &[u8]| {
    let folder = docheck_fuzz::save("docheck-baseline.toml", content);
    let settings = Settings::load(folder, None, Options::default(), true).unwrap();
    if let Err(error) = Baseline::load(&settings, false).map(|baseline| baseline.count()) {
        assert!(error.0.contains("docheck-baseline.toml"), "{error}");
    }
});
