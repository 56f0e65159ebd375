//! Which name a misspelt one stands for.

use std::sync::LazyLock;

use strsim::osa_distance;

use crate::extract::item::is_python;
use crate::python::likeness;

/// Nothing longer is near a name, so it need not be compared.
const MAX_NAME_LENGTH: usize = 32;

/// The directives that give examples.
const DIRECTIVES: [(&str, Argument); 12] = [
    ("code-block", Argument::Language),
    ("sourcecode", Argument::Language),
    ("code", Argument::Language),
    ("code-cell", Argument::Language),
    ("literalinclude", Argument::PythonFile),
    ("include", Argument::File),
    ("doctest", Argument::Groups),
    ("testcode", Argument::Groups),
    ("testoutput", Argument::Groups),
    ("testsetup", Argument::Groups),
    ("testcleanup", Argument::Groups),
    ("eval-rst", Argument::Nothing),
];

#[derive(Clone, Copy)]
enum Argument {
    Language,
    PythonFile,
    File,
    Groups,
    Nothing,
}

impl Argument {
    fn fits(self, text: &str) -> bool {
        let is_one_word = !text.contains(' ');
        let is_file = is_one_word && text.trim_end_matches('.').contains('.');
        match self {
            Self::Language => is_one_word && meant_language(text).is_some(),
            Self::PythonFile => is_file && text.ends_with(".py"),
            // Those in angle brackets come with docutils.
            Self::File => is_file && !text.starts_with('<'),
            Self::Groups => !is_file && text.split(',').all(|group| !group.trim().contains(' ')),
            Self::Nothing => text.is_empty(),
        }
    }
}

/// Lower case, without marks or blanks, so that `Code_Block` is `code-block`.
pub(super) fn letters(name: &str) -> String {
    let letters = name.chars().filter(|letter| letter.is_alphanumeric());
    letters
        .take(MAX_NAME_LENGTH)
        .flat_map(char::to_lowercase)
        .collect()
}

/// The Python language that `word` is, or is a misspelling of.
pub(super) fn meant_language(word: &str) -> Option<&'static str> {
    /// Languages and programs in their own right.
    const LOOKALIKES: [&str; 14] = [
        "bpython", "bython", "cython", "gpython", "ipython", "jython", "lpython", "mython",
        "ptpython", "pylon", "pythran", "rpython", "typhon", "xython",
    ];
    // Each spelling below keeps one of these. Most words end here, before any comparing.
    if !word.contains(['p', 'P', 'y', 'Y']) {
        return None;
    }
    let word = letters(word);
    let word = ["language", "lang"]
        .iter()
        .find_map(|prefix| word.strip_prefix(prefix))
        .unwrap_or(&word);
    let name = word.trim_end_matches(|digit: char| digit.is_ascii_digit());
    let is_python_2 = word[name.len()..].starts_with('2');
    if is_python_2 || LOOKALIKES.contains(&name) {
        return None;
    }

    let starts_right = name.starts_with('p');
    if matches!(
        name,
        "py" | "yp" | "pyy" | "ppy" | "pyt" | "pyth" | "py3k" | "python3x"
    ) {
        return Some("python");
    }
    if osa_distance(name, "python") <= 1 {
        return Some("python");
    }
    let transcripts = ["pycon", "pyconsole", "pythonrepl"];
    if starts_right
        && transcripts
            .iter()
            .any(|known| osa_distance(name, known) <= 1)
    {
        return Some("pycon");
    }
    if starts_right
        && name.ends_with('n')
        && name.contains('y')
        && osa_distance(name, "python") == 2
    {
        return Some("python");
    }
    None
}

/// As `meant_language`, but only for a word that docheck does not already take for Python.
pub(super) fn misspelt_language(word: &str) -> Option<&'static str> {
    if is_python(word) {
        None
    } else {
        meant_language(word)
    }
}

/// The directive that `name` is, or is a misspelling of, if with that argument it gives an example.
pub(super) fn meant_directive(name: &str, argument: &str) -> Option<&'static str> {
    static SPELLINGS: LazyLock<Vec<String>> =
        LazyLock::new(|| DIRECTIVES.iter().map(|(name, _)| letters(name)).collect());
    let name = letters(name);
    for ((known, takes), spelling) in DIRECTIVES.iter().zip(&*SPELLINGS) {
        let allowed_slips = if spelling.len() > 9 { 2 } else { 1 };
        let is_near = name.len().abs_diff(spelling.len()) <= allowed_slips
            && takes.fits(argument.trim())
            && osa_distance(&name, spelling) <= allowed_slips;
        if is_near {
            return Some(known);
        }
    }
    None
}

/// What `text` would open if its blanks and marks stood in the right places, as in
/// `{code block} python`.
pub(super) fn scrambled_opening(text: &str) -> Option<&'static str> {
    if text.len() > MAX_NAME_LENGTH {
        return None;
    }
    let text = letters(text);
    // Scrambled, the other names are ordinary words.
    if !["code", "sourcecode", "test"]
        .iter()
        .any(|start| text.starts_with(start))
    {
        return None;
    }
    for (name, takes) in DIRECTIVES {
        let Some(argument) = text.strip_prefix(&name.replace('-', "")) else {
            continue;
        };
        let is_whole = match takes {
            Argument::Language => is_python(argument),
            _ => argument.is_empty(),
        };
        if is_whole {
            return Some(name);
        }
    }
    None
}

pub(super) fn looks_like_code(text: &str) -> bool {
    text.trim_start().starts_with(">>> ") || likeness::is_program(text)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tells_a_misspelt_language_from_another_one() {
        for word in [
            "pyhton",
            "pyton",
            "phyton",
            "ython",
            "python3.12",
            "python;",
            "language-py",
        ] {
            assert_eq!(misspelt_language(word), Some("python"), "{word}");
        }
        for word in ["pycno", "py-console"] {
            assert_eq!(misspelt_language(word), Some("pycon"), "{word}");
        }
        let others =
            "python py3 cython ipython3 python2.7 pytb py3tb pyi pytest mypy rbcon python-console";
        for word in others.split(' ') {
            assert_eq!(misspelt_language(word), None, "{word}");
        }
    }

    #[test]
    fn a_directive_is_meant_only_with_a_fitting_argument() {
        let cases = [
            ("code_block", "python", Some("code-block")),
            ("code_block", "json", None),
            ("testcod", "a, b", Some("testcode")),
            ("testcode", "is explained below", None),
            ("testcase", "", None),
            ("inculde", "a.rst", Some("include")),
            ("mdinclude", "a.md", None),
            ("code-tab", "py", None),
        ];
        for (name, argument, meant) in cases {
            assert_eq!(meant_directive(name, argument), meant, "{name} {argument}");
        }
    }
}
