//! The Python that runs the examples, and the environment that it is given.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::environments::{self, DEFAULT_VARIABLE, variable};
use crate::error::Result;
use crate::paths;
use crate::platform;
use crate::settings::Settings;
use crate::settings::variable::Variable;

/// Set unless the user has set them.
const DEFAULT_ENVIRONMENT: [(&str, &str); 4] = [
    ("PYTHONHASHSEED", "0"),
    ("MPLBACKEND", "Agg"),
    // numpy's idle threads would spin for a tenth of a second, on cores that other documents need.
    ("OPENBLAS_THREAD_TIMEOUT", "20"),
    // OpenMP's threads would spin while the thread that they wait for has no core.
    ("OMP_WAIT_POLICY", "PASSIVE"),
];

const REMOVED_VARIABLES: [&str; 7] = [
    // CI jobs set these for their logs. Docs show output without colour.
    "FORCE_COLOR",
    "CLICOLOR_FORCE",
    "PYTHON_COLORS",
    "PY_COLORS",
    // Optimising would strip the examples' `assert`s.
    "PYTHONOPTIMIZE",
    // Python would wait at a prompt instead of exiting.
    "PYTHONINSPECT",
    DEFAULT_VARIABLE,
];

#[derive(Debug, Clone)]
pub struct Interpreter {
    pub program: PathBuf,
    pub arguments: Vec<String>,
    pub environment: Vec<Variable>,
    /// The working directory at start-up. A version manager's shim chooses a Python by the files
    /// there.
    folder: PathBuf,
}

impl Interpreter {
    pub fn find(settings: &Settings, write_bytecode: bool) -> Result<Self> {
        let program = environments::choose_python(settings)?;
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
        if let Some(path) = environments::path_with_programs_of(&self.program) {
            command.env("PATH", path);
        }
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

    /// The binary that really runs. If `program` is a shim, this starts Python to ask.
    pub fn real_program(&self) -> PathBuf {
        if !is_script(&self.program) {
            return self.program.clone();
        }
        self.ask_for_program()
    }

    /// Falls back to `program` if Python does not answer, since the first document will report why.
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

fn is_script(program: &Path) -> bool {
    let mut start = [0; 2];
    let read = std::fs::File::open(program).and_then(|mut file| file.read_exact(&mut start));
    read.is_ok() && start == *b"#!"
}
