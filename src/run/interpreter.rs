//! Finds the Python that runs the examples.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::error::{Fatal, Result};
use crate::paths;
use crate::platform::VENV_PYTHON;
use crate::settings::Settings;

/// How `python -m docheck` names the interpreter that it was run with.
const DEFAULT_VARIABLE: &str = "DOCHECK_DEFAULT_PYTHON";

#[derive(Debug, Clone)]
pub struct Interpreter {
    pub program: PathBuf,
    pub arguments: Vec<String>,
    /// Where it starts. A version manager's shim chooses by the files there.
    folder: PathBuf,
}

impl Interpreter {
    pub fn find(settings: &Settings, write_bytecode: bool) -> Result<Self> {
        let general = settings.general();
        let program = match general.last(|source| source.python.as_ref()) {
            Some(named) => {
                let named = if named.is_dir() {
                    paths::absolute(paths::current(), named).join(VENV_PYTHON)
                } else {
                    named.clone()
                };
                which::which(&named).map_err(|_| {
                    let name = named.display();
                    Fatal(format!("cannot find the interpreter `{name}`; give --python a path, or a command on PATH"))
                })?
            }
            None => Self::usual(settings)?,
        };
        // Unbuffered, C's stdout reaches the capture in the example that wrote it.
        let mut arguments = vec!["-u".to_owned()];
        arguments.extend((!write_bytecode).then(|| "-B".to_owned()));
        arguments.extend(
            ["-I", "-S"]
                .iter()
                .filter(|_| settings.is_static)
                .map(|flag| (*flag).to_owned()),
        );
        arguments.extend(general.joined(|source| &source.python_arg));
        let folder = if settings.is_static {
            Path::new("/")
        } else {
            &settings.root
        }
        .to_owned();
        Ok(Self {
            program: paths::absolute(paths::current(), &program),
            arguments,
            folder,
        })
    }

    fn usual(settings: &Settings) -> Result<PathBuf> {
        let active = std::env::var_os("VIRTUAL_ENV").filter(|folder| !folder.is_empty());
        let beside = std::env::current_exe()
            .ok()
            .map(|own| own.with_file_name("python3"));
        let candidates = [
            std::env::var_os(DEFAULT_VARIABLE).map(PathBuf::from),
            active.map(|folder| Path::new(&folder).join(VENV_PYTHON)),
            (!settings.is_static).then(|| settings.root.join(".venv").join(VENV_PYTHON)),
            // In /usr/bin, that is the system's Python and not one that docheck was installed into.
            beside.filter(|python| !python.starts_with("/usr/bin")),
            Some("python3".into()),
            Some("python".into()),
        ];
        candidates.into_iter().flatten().find_map(|candidate| which::which(candidate).ok()).ok_or_else(|| {
            Fatal(
                "cannot find Python: no $VIRTUAL_ENV, no .venv and no `python3` on PATH; name one with --python"
                    .to_owned(),
            )
        })
    }

    pub fn command(&self) -> Command {
        let mut command = Command::new(&self.program);
        command.args(&self.arguments).current_dir(&self.folder);
        // numpy's idle threads would spin for a tenth of a second, on cores that other documents need.
        for (name, value) in [
            ("PYTHONHASHSEED", "0"),
            ("MPLBACKEND", "Agg"),
            ("OPENBLAS_THREAD_TIMEOUT", "20"),
        ] {
            if std::env::var_os(name).is_none() {
                command.env(name, value);
            }
        }
        // A locale, not Python's UTF-8 mode, which spells the encoding otherwise in the reprs that docs show.
        // Where this locale is missing, Python turns that mode on by itself.
        let locale = |name| {
            Some((
                name,
                std::env::var(name).ok().filter(|value| !value.is_empty())?,
            ))
        };
        let (name, value) = ["LC_ALL", "LC_CTYPE", "LANG"]
            .into_iter()
            .find_map(locale)
            .unwrap_or_default();
        if !value.to_lowercase().contains("utf") {
            command.env(if name == "LC_ALL" { name } else { "LC_CTYPE" }, "C.UTF-8");
        }
        if self.arguments.iter().any(|argument| argument == "-B") {
            command.env("PYTHONDONTWRITEBYTECODE", "1");
        }
        // From 3.13, `-c` imports linecache from the working directory. The worker removes this again.
        if std::env::var_os("PYTHONSAFEPATH").is_none_or(|value| value.is_empty()) {
            command.env("PYTHONSAFEPATH", "docheck");
        }
        // One would strip the examples' `assert`s, and the other would wait at a prompt.
        command
            .env_remove("PYTHONOPTIMIZE")
            .env_remove("PYTHONINSPECT");
        command.env_remove(DEFAULT_VARIABLE);
        command
    }

    /// The binary that really runs, which for a shim takes a run to learn.
    pub fn real_program(&self) -> PathBuf {
        use std::io::Read;
        let mut start = [0; 2];
        let is_script = std::fs::File::open(&self.program)
            .and_then(|mut file| file.read_exact(&mut start))
            .is_ok()
            && start == *b"#!";
        let asked = is_script
            .then(|| {
                self.command()
                    .args(["-c", "import sys; print(end=sys.executable)"])
                    .output()
                    .ok()
            })
            .flatten();
        asked.map_or_else(
            || self.program.clone(),
            |output| String::from_utf8_lossy(&output.stdout).into_owned().into(),
        )
    }
}
