//! Tells whether code needs IPython. IPython itself translates the code that does.

use crate::plan::model::cell_run::IpythonNeed;
use crate::python::lexer::{Kind, Lexer, Token};

/// The magics that are often written without `%`, which IPython allows in a cell of one line.
const AUTOMAGICS: [&str; 20] = [
    "cat",
    "cd",
    "conda",
    "cp",
    "env",
    "history",
    "load_ext",
    "ls",
    "matplotlib",
    "mkdir",
    "mv",
    "pip",
    "precision",
    "pwd",
    "rm",
    "run",
    "time",
    "timeit",
    "who",
    "whos",
];
/// Alone on a line, the other automagics are more likely to be variables.
const AUTOMAGICS_WITHOUT_ARGUMENTS: [&str; 4] = ["ls", "pwd", "who", "whos"];
const OPERATOR_WORDS: [&str; 6] = ["and", "if", "in", "is", "not", "or"];

pub fn need_of(source: &str) -> IpythonNeed {
    if is_automagic(source) {
        return IpythonNeed::Syntax;
    }
    let tokens: Vec<_> = Lexer::new(source)
        .filter(|token| token.kind != Kind::Comment)
        .collect();
    let statements = tokens.split(|token| token.kind == Kind::Newline);
    statements
        .map(need_of_statement)
        .fold(IpythonNeed::None, Ord::max)
}

fn need_of_statement(tokens: &[Token<'_>]) -> IpythonNeed {
    let words: Vec<_> = tokens.iter().map(|token| token.text).collect();
    // IPython also takes off the prompts of pasted code.
    let is_escaped = matches!(
        words[..],
        ["%" | "!" | "?", ..] | [.., "?"] | [">", ">", ">", ..]
    );
    let assigns_magic = words
        .windows(2)
        .any(|pair| matches!(pair, ["=", "%" | "!"]));
    if is_escaped || assigns_magic {
        return IpythonNeed::Syntax;
    }
    let calls = |name: &str| {
        (0..words.len()).any(|index| {
            let is_own = index > 0 && matches!(words[index - 1], "." | "def");
            !is_own && words[index..].starts_with(&[name, "("])
        })
    };
    if calls("get_ipython") || calls("display") {
        IpythonNeed::Names
    } else {
        IpythonNeed::None
    }
}

fn is_automagic(source: &str) -> bool {
    let line = source.trim();
    if line.contains('\n') {
        return false;
    }
    let mut words = line.split_whitespace();
    let command = words.next().unwrap_or_default();
    let Some(argument) = words.next() else {
        return AUTOMAGICS_WITHOUT_ARGUMENTS.contains(&command);
    };
    let starts_argument = |first: char| first.is_alphanumeric() || "./~-\"'".contains(first);
    let is_operator = OPERATOR_WORDS.contains(&argument)
        || matches!(argument, "-" | "-=" | "/" | "/=" | "//" | "//=");
    AUTOMAGICS.contains(&command) && argument.starts_with(starts_argument) && !is_operator
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_ipythons_own_syntax_and_names_need_it() {
        let cases: [(IpythonNeed, &[&str]); 3] = [
            (
                IpythonNeed::Syntax,
                &[
                    "%time f()",
                    "%%bash\necho it's",
                    "for a in b:\n    !echo {a}",
                    "files = !ls",
                    "a, b = %sx ls",
                    "len?  # help",
                    "pip install shop",
                    "cd ..",
                    "pwd",
                    ">>> 1",
                ],
            ),
            (IpythonNeed::Names, &["display(a)", "get_ipython().magic"]),
            (
                IpythonNeed::None,
                &[
                    "a = (b\n  % c\n  != d)",
                    "a %= 2",
                    "'''\n%time\n'''",
                    "a  # why?",
                    "f'{a=!r}'",
                    "time",
                    "time = 1",
                    "time - 1",
                    "env in names",
                    "shop.display(a)",
                    "def display(a): pass",
                ],
            ),
        ];
        for (need, sources) in cases {
            for source in sources {
                assert_eq!(need_of(&format!("{source}\n")), need, "{source}");
            }
        }
    }
}
