//! Shell transcripts: `$ ` commands, `> ` continuations, then output.

use super::prompts::Statement;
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

fn starts_with_prompt(line: &Line<'_>, prompt: &str) -> bool {
    line.text
        .strip_prefix(prompt)
        .is_some_and(|rest| rest.is_empty() || rest.starts_with(' '))
}

pub fn is_command(line: &Line<'_>) -> bool {
    starts_with_prompt(line, "$")
}

/// `lines` must be dedented.
pub fn parse<'a>(lines: &[Line<'a>]) -> Vec<Statement<'a>> {
    let commands = lines[end_of(lines, 0, is_command)..].chunk_by(|_, next| !is_command(next));
    commands
        .map(|own| {
            let mut source = vec![own[0].skip("$ ".len())];
            for pair in own.windows(2) {
                match pair[1] {
                    line if starts_with_prompt(&line, ">") => source.push(line.skip("> ".len())),
                    line if pair[0].text.ends_with('\\') => source.push(line),
                    _ => break,
                }
            }
            let end = own
                .iter()
                .rposition(|line| !line.is_blank())
                .map_or(0, |last| last + 1);
            let want = own[source.len()..end.max(source.len())].to_vec();
            Statement {
                prompt: own[0],
                source,
                want,
                run: 0,
                fault: None,
            }
        })
        .collect()
}
