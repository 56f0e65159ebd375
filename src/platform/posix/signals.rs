//! The signals that interrupt a run.

use std::io;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock};
use std::thread;
use std::time::Duration;

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use signal_hook::flag;

/// The last signal that was caught, or 0.
static CAUGHT: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

/// The first signal asks for an orderly stop; a second Ctrl-C ends docheck at once.
pub fn catch_signals() -> io::Result<()> {
    let had_ctrl_c = Arc::new(AtomicBool::new(false));
    flag::register_conditional_shutdown(SIGINT, 128 + SIGINT, had_ctrl_c.clone())?;
    flag::register(SIGINT, had_ctrl_c)?;

    thread::Builder::new().spawn(exit_soon_after_signal)?;
    catch(SIGINT)?;
    catch(SIGTERM)?;
    // SAFETY: takes plain numbers.
    let is_under_nohup = unsafe { libc::signal(SIGHUP, libc::SIG_IGN) } == libc::SIG_IGN;
    if is_under_nohup {
        return Ok(());
    }
    catch(SIGHUP)
}

/// Ends docheck if the orderly stop does not, as in a phase that never looks for a signal. The
/// workers then end by their lifelines.
fn exit_soon_after_signal() {
    const TICK: Duration = Duration::from_millis(50);
    const PATIENCE: Duration = Duration::from_millis(850);
    let signal = loop {
        match interruption() {
            Some(signal) => break signal,
            None => thread::sleep(TICK),
        }
    };
    thread::sleep(PATIENCE);
    while crate::platform::UNFINISHED.load(Ordering::SeqCst) > 0 {
        thread::sleep(TICK);
    }
    signal_hook::low_level::exit(128 + i32::from(signal));
}

fn catch(signal: i32) -> io::Result<()> {
    flag::register_usize(signal, CAUGHT.clone(), signal as usize)?;
    Ok(())
}

/// The signal that has interrupted the run, if one has.
pub fn interruption() -> Option<u8> {
    match CAUGHT.load(Ordering::Relaxed) {
        0 => None,
        signal => Some(signal as u8),
    }
}

pub fn signal_name(signal: i32) -> String {
    match signal_hook::low_level::signal_name(signal) {
        Some(name) => name.to_owned(),
        None => format!("signal {signal}"),
    }
}
