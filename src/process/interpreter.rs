//! Finds the Python that runs the examples, and gives it its environment.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::error::{Fatal, Result};
use crate::paths;
use crate::platform::VENV_PYTHON;
use crate::settings::Settings;
use crate::settings::variable::Variable;

/// How `python -m docheck` names the interpreter that it was run with.
const DEFAULT_VARIABLE: &str = "DOCHECK_DEFAULT_PYTHON";

/// Set unless the user has set them.
const DEFAULT_ENVIRONMENT: [(&str, &str); 3] = [
    ("PYTHONHASHSEED", "0"),
    ("MPLBACKEND", "Agg"),
    // numpy's idle threads would spin for a tenth of a second, on cores that other documents need.
    ("OPENBLAS_THREAD_TIMEOUT", "20"),
];

const REMOVED_VARIABLES: [&str; 7] = [
    // CI jobs set these for their logs. Docs show output without colour.
    "FORCE_COLOR",
    "CLICOLOR_FORCE",
    "PYTHON_COLORS",
    "PY_COLORS",
    // It would strip the examples' `assert`s.
    "PYTHONOPTIMIZE",
    // It would wait at a prompt.
    "PYTHONINSPECT",
    DEFAULT_VARIABLE,
];

#[derive(Debug, Clone)]
pub struct Interpreter {
    pub program: PathBuf,
    pub arguments: Vec<String>,
    pub environment: Vec<Variable>,
    /// Where it starts. A version manager's shim chooses by the files there.
    folder: PathBuf,
}

impl Interpreter {
    pub fn find(settings: &Settings, write_bytecode: bool) -> Result<Self> {
        let program = match &settings.run.python {
            Some(name) => named_program(name)?,
            None => usual_program(settings)?,
        };
        // Unbuffered, C's stdout reaches the capture in the example that wrote it.
        let mut arguments = vec!["-u".to_owned()];
        if !write_bytecode {
            arguments.push("-B".to_owned());
        }
        let mut folder = settings.root.clone();
        if settings.is_static {
            arguments.extend(["-I".to_owned(), "-S".to_owned()]);
            folder = "/".into();
        }
        arguments.extend_from_slice(&settings.run.python_arguments);
        Ok(Self {
            program: paths::absolute(paths::current(), &program),
            arguments,
            environment: settings.run.environment.clone(),
            folder,
        })
    }

    pub fn command(&self) -> Command {
        let mut command = Command::new(&self.program);
        command.args(&self.arguments).current_dir(&self.folder);
        for (name, value) in DEFAULT_ENVIRONMENT {
            if std::env::var_os(name).is_none() {
                command.env(name, value);
            }
        }
        for name in REMOVED_VARIABLES {
            command.env_remove(name);
        }
        ensure_utf8_locale(&mut command);
        if self.arguments.iter().any(|argument| argument == "-B") {
            command.env("PYTHONDONTWRITEBYTECODE", "1");
        }
        // From 3.13, `-c` imports linecache from the working directory. The worker unsets this.
        if variable("PYTHONSAFEPATH").is_none() {
            command.env("PYTHONSAFEPATH", "docheck");
        }
        for Variable { name, value } in &self.environment {
            command.env(name, value);
        }
        command
    }

    /// The binary that really runs, which for a shim takes a run to learn.
    pub fn real_program(&self) -> PathBuf {
        if !is_script(&self.program) {
            return self.program.clone();
        }
        let mut command = self.command();
        command.args(["-c", "import sys; print(end=sys.executable)"]);
        match command.output() {
            Ok(output) => String::from_utf8_lossy(&output.stdout).into_owned().into(),
            Err(_) => self.program.clone(),
        }
    }
}

/// An empty variable counts as unset.
fn variable(name: &str) -> Option<std::ffi::OsString> {
    std::env::var_os(name).filter(|value| !value.is_empty())
}

/// A command, a file, or a virtual environment's folder.
fn named_program(name: &Path) -> Result<PathBuf> {
    let mut name = name.to_owned();
    if name.is_dir() {
        name = paths::absolute(paths::current(), &name).join(VENV_PYTHON);
    }
    which::which(&name).map_err(|_| {
        let advice = "give --python a path, or a command on PATH";
        Fatal(format!(
            "cannot find the interpreter `{}`; {advice}",
            name.display()
        ))
    })
}

fn usual_program(settings: &Settings) -> Result<PathBuf> {
    let mut candidates = Vec::new();
    candidates.extend(variable(DEFAULT_VARIABLE).map(PathBuf::from));
    if let Some(active) = variable("VIRTUAL_ENV") {
        candidates.push(Path::new(&active).join(VENV_PYTHON));
    }
    if !settings.is_static {
        candidates.push(settings.root.join(".venv").join(VENV_PYTHON));
    }
    // In /usr/bin, the one beside docheck is the system's and not one that it was installed into.
    if let Ok(docheck) = std::env::current_exe()
        && !docheck.starts_with("/usr/bin")
    {
        candidates.push(docheck.with_file_name("python3"));
    }
    candidates.extend(["python3".into(), "python".into()]);

    let found = candidates
        .into_iter()
        .find_map(|candidate| which::which(candidate).ok());
    found.ok_or_else(|| {
        let tried = "no $VIRTUAL_ENV, no .venv and no `python3` on PATH";
        Fatal(format!(
            "cannot find Python: {tried}; name one with --python"
        ))
    })
}

/// A locale, not Python's UTF-8 mode, which spells the encoding otherwise in the reprs that docs
/// show. Where this locale is missing, Python turns that mode on by itself.
fn ensure_utf8_locale(command: &mut Command) {
    let locale = ["LC_ALL", "LC_CTYPE", "LANG"]
        .into_iter()
        .find_map(variable)
        .unwrap_or_default();
    if locale.to_string_lossy().to_lowercase().contains("utf") {
        return;
    }
    let name = if variable("LC_ALL").is_some() {
        "LC_ALL"
    } else {
        "LC_CTYPE"
    };
    command.env(name, "C.UTF-8");
}

fn is_script(program: &Path) -> bool {
    let mut start = [0; 2];
    let read = std::fs::File::open(program).and_then(|mut file| file.read_exact(&mut start));
    read.is_ok() && start == *b"#!"
}
