//! `--watch`: runs again on each save. The cache makes that a run of what the save affects.

mod events;
mod saves;

use std::io::stdout;
use std::path::Path;

use crate::error::{EXIT_SIGNAL_BASE, Result};
use crate::front::console::{print, print_error};
use crate::outcome::Report;
use crate::platform;
use crate::settings::Settings;
use saves::Saves;

pub fn watch(
    load_settings: impl Fn() -> Result<Settings>,
    run: impl Fn(&Settings) -> Result<Report>,
    config: Option<&Path>,
) -> Result<u8> {
    let mut settings = load_settings()?;
    let mut saves = Saves::new(config)?;
    saves.watch_project(&settings)?;
    saves.learn_from(&run(&settings)?, &settings);
    loop {
        if !saves.came_during_run(&settings) && platform::interruption().is_none() {
            print(stdout(), "watching for changes; Ctrl-C stops\n")?;
            saves.wait(&settings);
        }
        if let Some(signal) = platform::interruption() {
            return Ok(EXIT_SIGNAL_BASE + signal);
        }
        print(stdout(), "\n")?;
        let mut run_again = || -> Result<()> {
            settings = load_settings()?;
            saves.watch_project(&settings)?;
            saves.learn_from(&run(&settings)?, &settings);
            Ok(())
        };
        // A half-written settings file or a renamed page must not end the watch.
        if let Err(error) = run_again() {
            print_error(&error);
        }
    }
}
