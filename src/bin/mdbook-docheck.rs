//! The name under which mdBook looks for the preprocessor. It only starts `docheck`, so that the
//! program is built and shipped once.

use std::env;
use std::io;
use std::path::PathBuf;
use std::process::{Command, ExitCode};

/// As `front::cli` expects it. Taking it from the library would link all of that.
const AS_PREPROCESSOR: &str = "--mdbook-preprocessor";
const EXIT_FATAL: u8 = 2;

fn main() -> ExitCode {
    let program = find_docheck();
    let mut command = Command::new(&program);
    command.arg(AS_PREPROCESSOR).args(env::args_os().skip(1));
    run(command).unwrap_or_else(|cause| {
        eprintln!(
            "mdbook-docheck: error: cannot start `{}`: {cause}; install it beside mdbook-docheck",
            program.display()
        );
        ExitCode::from(EXIT_FATAL)
    })
}

/// The one beside this program is from the same release. Otherwise `PATH` is searched.
fn find_docheck() -> PathBuf {
    let name = format!("docheck{}", env::consts::EXE_SUFFIX);
    match env::current_exe().map(|own| own.with_file_name(&name)) {
        Ok(beside) if beside.is_file() => beside,
        _ => name.into(),
    }
}

/// `docheck` takes this process over, so that signals reach it.
#[cfg(unix)]
fn run(mut command: Command) -> io::Result<ExitCode> {
    Err(std::os::unix::process::CommandExt::exec(&mut command))
}

#[cfg(not(unix))]
fn run(mut command: Command) -> io::Result<ExitCode> {
    let code = command.status()?.code();
    let code = code.and_then(|code| u8::try_from(code).ok());
    Ok(ExitCode::from(code.unwrap_or(EXIT_FATAL)))
}
