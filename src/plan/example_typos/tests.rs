//! Whole pages, since what is a near miss depends on where it stands.

use crate::diagnostic::Class;
use crate::plan::testing::planned;

fn near_misses(file_name: &str, text: &str, settings: &str) -> Vec<(u32, String)> {
    let mut found = Vec::new();
    for warning in planned(file_name, text, settings).diagnostics {
        if warning.code.class() == Class::NearMiss {
            found.push((warning.place().line, warning.message.to_string()));
        }
    }
    found
}

/// The page must get one near miss, on `line` and with `words` in its message.
fn assert_warned(file_name: &str, text: &str, settings: &str, line: u32, words: &str) {
    let found = near_misses(file_name, text, settings);
    let is_right = matches!(&found[..], [only] if only.0 == line && only.1.contains(words));
    assert!(is_right, "{text}\ngave {found:?}");
}

fn indented(text: &str) -> String {
    text.lines().map(|line| format!("    {line}\n")).collect()
}

#[test]
fn a_slip_in_a_prompt_is_found_wherever_prompts_run() {
    let slips = [
        (">> f(1)", "`>>` is no prompt"),
        (">>>> f(1)", "`>>>>` is no prompt"),
        (">> > f(1)", "`>> >` is no prompt"),
        ("\u{a0}>>> f(1)", "no-break space"),
        ("...     f(1)", "not right under"),
        ("Example: >>> f(1)", "must start its line"),
        ("Traceback (most recent call last):", "a blank line parts"),
    ];
    for (slip, words) in slips {
        // The slip is on line 5 of each page.
        let body = format!(">>> a = 1\n\n{slip}");
        let pages = [
            ("a.md", format!("\n```pycon\n{body}\n```\n")),
            ("a.md", format!("\n```\n{body}\n```\n")),
            ("a.rst", format!("Text.\n\n{body}\n")),
            ("a.rst", format!("Text::\n\n{}", indented(&body))),
            ("a.rst", format!(".. doctest::\n\n{}", indented(&body))),
            ("a.txt", format!("Text.\n\n{body}\n")),
            ("a.py", format!("'''Text.\n\n{body}\n'''\n")),
        ];
        for (file_name, text) in pages {
            assert_warned(file_name, &text, "", 5, words);
        }
    }
}

#[test]
fn lines_of_a_block_that_no_example_holds() {
    for (body, line, words) in [
        (">>> 1\n1\n\ntotal = 1 / 0", 5, "no `>>>` prompt"),
        ("import os\n>>> 1\n1", 2, "no `>>>` prompt"),
        (">>> a = 1\n\n> f(a)", 4, "`>` is no prompt"),
        (">>> a = f()\n\n42", 4, "a blank line parts"),
        (">>>\nf(1)", 3, "holds no code"),
        (">>> # f(1)\n2", 3, "holds no code"),
    ] {
        assert_warned("a.md", &format!("```pycon\n{body}\n```\n"), "", line, words);
    }
}

#[test]
fn slips_in_rst() {
    let testcode = ".. testcode::\n\n   print(1)\n\n";
    let testoutput = ".. testoutput::\n\n   1\n\n";
    for (text, line, words) in [
        ("a = 1\n>>> a", 1, "no `>>>` prompt"),
        (" >>> f(\n ... )\n1", 1, "one space more than line 3"),
        ("Text::\n\n  >> f(1)\n  2", 3, "`>>` is no prompt"),
        (".. doctest::\n\n   1 + 1", 1, "holds no `>>>` prompt"),
        ("..docheck: ignore", 1, "in no comment"),
        (testoutput, 1, "follows no `testcode`"),
        (
            &format!("{testcode}{testoutput}{testoutput}"),
            9,
            "replaces an earlier one",
        ),
    ] {
        assert_warned("a.rst", text, "", line, words);
    }
}

#[test]
fn a_preset_hides_no_slip() {
    for preset in ["sphinx", "xdoctest"] {
        let settings = format!("compat = '{preset}'");
        assert_warned("a.rst", ">>>\u{a0}f(1)", &settings, 1, "no-break space");
        assert_warned(
            "a.py",
            "'''\n>> f(1)\n'''",
            &settings,
            2,
            "`>>` is no prompt",
        );
    }
}

#[test]
fn what_a_preset_reads_differently_is_no_slip() {
    for (file_name, text) in [
        ("a.rst", ">>> f()  # doctest: +LINUX"),
        (
            "a.md",
            "```python\ndef f():\n    '''\n    >>> f()\n\n    '''\n\nimport os\n```",
        ),
        (
            "a.py",
            "'''\n>>> f()\n\nNot run::\n\n  >> f()\n  >> f()\n'''",
        ),
    ] {
        assert_eq!(
            near_misses(file_name, text, "compat = 'xdoctest'"),
            [],
            "{text}"
        );
    }
}

#[test]
fn misspelt_marker_comments() {
    for (comment, meant) in [
        ("docheck raises", "docheck: raises"),
        ("dochek: timeout=5", "docheck: timeout=5"),
        ("doc-check; +SKIP", "docheck: +SKIP"),
        ("docheck-flie: no_run", "docheck-file: no_run"),
        ("docheckfile: no_run", "docheck-file: no_run"),
        ("skip: edn", "skip: end"),
        (
            "invisble-code-block: python",
            "invisible-code-block: python",
        ),
        ("invisible-code-block: py", "invisible-code-block: python"),
    ] {
        let words = format!("did you mean `{meant}`?");
        assert_warned("a.md", &format!("<!-- {comment} -->"), "", 1, &words);
    }
}

#[test]
fn misspelt_words_of_a_fence() {
    for (block, words) in [
        ("console rnu\n$ ls", "`run`"),
        ("console run=true\n$ ls", "`run`"),
        ("text ouput\n1", "`output`"),
        ("outptu\n1", "`output`"),
        ("python raises(KeyError)\nf()", "`raises=KeyError`"),
    ] {
        assert_warned(
            "a.md",
            &format!("```py\nf()\n```\n```{block}\n```"),
            "",
            4,
            words,
        );
    }
    assert_warned(
        "a.md",
        "```console\n$ls -l\n```",
        "shell = true",
        2,
        "follow `$`",
    );
    assert_warned(
        "a.md",
        "```sh run raises=OSError\nls\n```",
        "",
        2,
        "no class",
    );
}

#[test]
fn misspelt_comments_in_code() {
    for (comment, words) in [
        ("# doctest -ELLIPSIS", "`# doctest: -ELLIPSIS`"),
        ("# doctets: +SKIP", "`# doctest: +SKIP`"),
        ("# +SKIP", "`# doctest: +SKIP`"),
        ("# Doctest: +SKPI", "unknown flag `SKPI`"),
        ("# doctest: +SKIP  # it's slow", "a quote follows"),
        ("#>1", "`#> `"),
        ("# > 1", "`#> `"),
    ] {
        assert_warned(
            "a.md",
            &format!("```py\nprint(1)\n{comment}\n```"),
            "",
            3,
            words,
        );
    }
}

#[test]
fn correct_pages_get_none() {
    for (file_name, text) in [
        (
            "a.md",
            ">> nested\n\nType `>>> f(1)`, or `docheck: ignore`.",
        ),
        (
            "a.md",
            "<!-- docheck ignores this remark -->\n<!-- skip this -->",
        ),
        ("a.md", "```text\n>> f(1)\n<!- docheck: ignore\n```"),
        ("a.md", "```\n>> a = zeros(3)\n>> size(a)\n```"),
        ("a.md", "```sh Run this\nls\n```\n```rust no-run\nf()\n```"),
        (
            "a.md",
            "```py\na = -1  # -INF is less\nprint(a)\n#> -1\n'# doctest +SKIP'\n```",
        ),
        (
            "a.md",
            "```pycon\n>>> a = 1\n\n# Now a is\n1\n\nAnd so on.\n```",
        ),
        ("a.md", "```pycon ignore\n>>> a\n\nb = 1\n```"),
        ("a.rst", ".. docheck-file: ignore\n\n>> f(1)"),
        (
            "a.rst",
            "... and so on.\n\n- Item:\n\n  >>> a = 1\n- Next item.",
        ),
        (
            "a.rst",
            "A file, and its use::\n\n  import os\n\n  >>> 1\n  1",
        ),
    ] {
        assert_eq!(near_misses(file_name, text, ""), [], "{text}");
    }
}
