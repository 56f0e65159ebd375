//! Reads a `$` command that only starts Python on a script or a module.

use super::naming::inside_folder;

#[derive(Debug, PartialEq, Eq)]
pub enum Target {
    Script(String),
    Module(String),
    /// One of `--script-command`.
    Program(String),
}

#[derive(Debug, PartialEq, Eq)]
pub struct Command {
    pub target: Target,
    pub arguments: Vec<String>,
}

/// `None` for any other command, and for one that needs a shell.
pub fn read(text: &str, script_commands: &[String]) -> Option<Command> {
    if needs_shell(text) {
        return None;
    }
    let words = shlex::split(&text.replace("\\\n", ""))?;
    let mut words: &[String] = &words;
    let command = |target, arguments: &[String]| {
        let arguments = arguments.to_vec();
        Some(Command { target, arguments })
    };
    for name in script_commands {
        let own: Vec<_> = name.split_whitespace().map(str::to_owned).collect();
        if let Some(arguments) = words.strip_prefix(&own[..]) {
            return command(Target::Program(inside_folder(own.first()?)?), arguments);
        }
    }
    let mut has_starter = false;
    if let [uv, run, rest @ ..] = words
        && uv == "uv"
        && run == "run"
    {
        (words, has_starter) = (rest, true);
    }
    if let [python, rest @ ..] = words
        && is_python(python)
    {
        (words, has_starter) = (rest, true);
    }
    match words {
        [option, module, arguments @ ..] if has_starter && option == "-m" => {
            command(Target::Module(module.clone()), arguments)
        }
        [script, arguments @ ..] if script.ends_with(".py") && !script.starts_with('-') => {
            let is_started = has_starter || script.starts_with("./");
            command(
                Target::Script(inside_folder(script).filter(|_| is_started)?),
                arguments,
            )
        }
        _ => None,
    }
}

fn is_python(word: &str) -> bool {
    let is_version = |text: &str| text.chars().all(|it| it.is_ascii_digit() || it == '.');
    word == "py" || word.strip_prefix("python").is_some_and(is_version)
}

/// Whether it has a pipe, a redirection, a substitution, a pattern or a second command.
fn needs_shell(text: &str) -> bool {
    let mut quote = None;
    let mut characters = text.trim_end().chars();
    while let Some(character) = characters.next() {
        match (quote, character) {
            (Some('\''), '\'') | (Some('"'), '"') => quote = None,
            (Some('\''), _) => {}
            (_, '\\') => _ = characters.next(),
            (_, '$' | '`') => return true,
            (None, '\'' | '"') => quote = Some(character),
            (None, '#') => return false,
            (None, '|' | '&' | ';' | '<' | '>' | '(' | '*' | '~' | '\n') => return true,
            _ => {}
        }
    }
    false
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_starts_python_without_a_shell_is_read() {
        let script = |name: &str| Some(Target::Script(name.to_owned()));
        for (text, target) in [
            ("python3.12 a.py 'x | y' \\\n z\n", script("a.py")),
            ("./a.py", script("a.py")),
            ("uv run a.py # and > more", script("a.py")),
            ("uv run python -m a", Some(Target::Module("a".to_owned()))),
            ("tool run x", Some(Target::Program("tool".to_owned()))),
            ("tool x", None),
            ("a.py", None),
            ("python a.py > out", None),
            ("python a.py \"$HOME\"", None),
            ("python ../a.py", None),
            ("python -c a.py", None),
            ("rm a.py", None),
        ] {
            let command = read(text, &["tool run".to_owned()]);
            assert_eq!(command.map(|it| it.target), target, "{text}");
        }
    }
}
