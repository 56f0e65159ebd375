//! Finds the Python that runs the examples, and gives it its environment.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::error::{Fatal, Result};
use crate::paths;
use crate::platform::{self, ENVIRONMENT_PYTHONS};
use crate::settings::Settings;
use crate::settings::variable::Variable;

/// How `python -m docheck` names the interpreter that it was run with.
const DEFAULT_VARIABLE: &str = "DOCHECK_DEFAULT_PYTHON";

/// Set unless the user has set them.
const DEFAULT_ENVIRONMENT: [(&str, &str); 4] = [
    ("PYTHONHASHSEED", "0"),
    ("MPLBACKEND", "Agg"),
    // numpy's idle threads would spin for a tenth of a second, on cores that other documents need.
    ("OPENBLAS_THREAD_TIMEOUT", "20"),
    // OpenMP's would spin while the thread that they wait for has no core.
    ("OMP_WAIT_POLICY", "PASSIVE"),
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
        let mut interpreter = Self {
            program: paths::absolute(paths::current(), &program),
            arguments,
            environment: settings.run.environment.clone(),
            folder,
        };
        if platform::is_launcher(&interpreter.program) {
            interpreter.program = interpreter.ask_for_program();
        }
        Ok(interpreter)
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
        platform::ensure_utf8(&mut command);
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
        self.ask_for_program()
    }

    /// If it does not answer, starting it for a document will show why.
    fn ask_for_program(&self) -> PathBuf {
        const QUESTION: &str = "import os, sys; os.write(1, os.fsencode(sys.executable))";
        match self.command().args(["-c", QUESTION]).output() {
            Ok(output) if output.status.success() => {
                let printed = String::from_utf8_lossy(&output.stdout);
                // A batch file may have echoed its commands first.
                let answer = printed.lines().last();
                answer.map_or_else(|| self.program.clone(), PathBuf::from)
            }
            _ => self.program.clone(),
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
        name = python_in(&paths::absolute(paths::current(), &name));
    }
    which::which(&name).map_err(|_| {
        let advice = "give --python a path, or a command on PATH";
        Fatal(format!(
            "cannot find the interpreter `{}`; {advice}",
            name.display()
        ))
    })
}

/// An environment's interpreter, or where that usually is.
fn python_in(environment: &Path) -> PathBuf {
    let mut files = ENVIRONMENT_PYTHONS
        .iter()
        .map(|name| environment.join(name));
    let found = files.find(|file| file.is_file());
    found.unwrap_or_else(|| environment.join(ENVIRONMENT_PYTHONS[0]))
}

fn usual_program(settings: &Settings) -> Result<PathBuf> {
    let mut candidates = Vec::new();
    candidates.extend(variable(DEFAULT_VARIABLE).map(PathBuf::from));
    if let Some(active) = variable("VIRTUAL_ENV") {
        candidates.push(python_in(Path::new(&active)));
    }
    if !settings.is_static {
        candidates.push(python_in(&settings.root.join(".venv")));
    }
    candidates.extend(platform::usual_pythons());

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

fn is_script(program: &Path) -> bool {
    let mut start = [0; 2];
    let read = std::fs::File::open(program).and_then(|mut file| file.read_exact(&mut start));
    read.is_ok() && start == *b"#!"
}
