//! Shell transcripts: `$ ` commands, `> ` continuations, then output.
//!
//! They run only on request, since most `$` lines in docs install or delete something.

use super::statement::{Statement, starts_with_prompt};
use crate::extract::end_of;
use crate::text::Line;

pub fn is_shell_language(language: &str) -> bool {
    const LANGUAGES: [&str; 12] = [
        "",
        "console",
        "shell",
        "sh",
        "bash",
        "zsh",
        "shell-session",
        "shellsession",
        "sh-session",
        "terminal",
        "text",
        "none",
    ];
    LANGUAGES.contains(&language)
}

/// A block in one of these may hold commands without prompts.
pub fn is_script_language(language: &str) -> bool {
    matches!(language, "sh" | "bash" | "shell" | "zsh")
}

pub fn is_command(line: &Line<'_>) -> bool {
    starts_with_prompt(line.text, "$")
}

/// `lines` must be dedented.
pub fn parse<'a>(lines: &[Line<'a>]) -> Vec<Statement<'a>> {
    let first_command = end_of(lines, 0, is_command);
    lines[first_command..]
        .chunk_by(|_, next| !is_command(next))
        .map(command)
        .collect()
}

/// `lines` run from one command's prompt to the next.
fn command<'a>(lines: &[Line<'a>]) -> Statement<'a> {
    let mut source = vec![lines[0].skip("$ ".len())];
    for (previous, line) in lines.iter().zip(&lines[1..]) {
        if starts_with_prompt(line.text, ">") {
            source.push(line.skip("> ".len()));
        } else if previous.text.ends_with('\\') {
            source.push(*line);
        } else {
            break;
        }
    }
    let mut output = lines[source.len()..].to_vec();
    while output.last().is_some_and(Line::is_blank) {
        output.pop();
    }
    Statement {
        prompt: lines[0],
        source,
        output,
        run: 0,
        fault: None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plan::testing::parsed_by;

    #[test]
    fn commands_and_their_output() {
        let cases: [(&str, &[&str]); 4] = [
            ("# first\n$ a\n1\n\n2\n\n$ b", &["a => 1||2", "b => "]),
            ("$ a\n> b\n1\n> 2", &["a|b => 1|> 2"]),
            ("$ a \\\n  b\n1", &["a \\|  b => 1"]),
            ("$ a\n$HOME", &["a => $HOME"]),
        ];
        for (text, statements) in cases {
            assert_eq!(parsed_by(parse, text), statements, "{text}");
        }
    }
}
