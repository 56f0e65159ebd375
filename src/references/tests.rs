use std::path::Path;

use super::read;
use crate::document::{Document, Module};
use crate::extract::{Format, ReadOptions};
use crate::text::Drafts;

/// Each claim as `line:column Kind module|owner text`.
fn claims(name: &str, text: &str) -> Vec<String> {
    let path = Path::new(name);
    let mut document = Document::new(path.to_owned(), Format::of(path));
    document.drafts = Drafts::default().with(path, text);
    if document.format == Format::Python {
        let (name, import_root) = ("m".to_owned(), None);
        document.module = Some(Module { name, import_root });
    }
    let found = read(&document.texts(), &document, &ReadOptions::default());
    let describe = |claim: &super::Claim| {
        let (place, it) = (claim.place_of(0), &claim.reference);
        let module = it.module.as_deref().unwrap_or_default();
        let context = format!("{module}|{}", it.owner.join("."));
        let (line, column) = (place.line, place.column);
        format!("{line}:{column} {:?} {context} {}", it.kind, it.text)
    };
    let claims = found.claims.iter();
    claims
        .filter(|it| !it.is_told_as_history())
        .map(describe)
        .collect()
}

#[test]
fn a_link_has_the_place_of_its_target() {
    for (name, text, expected) in [
        ("a.rst", "é :func:`~a.b()`", "1:11 Link | a.b"),
        (
            "a.rst",
            "- :py:class:`the\n  box <.Box>`",
            "2:8 Link | .Box",
        ),
        ("a.rst", ".. note:: ``:mod:`x``` :mod:`a`", "1:30 Link | a"),
        ("a.md", "> {func}`a.b` `{func}` `c`", "1:10 Link | a.b"),
        ("a.md", "[`x`][a.b] [y][z] `[u][v.w]`", "1:7 Absolute | a.b"),
        ("a.mdx", "<Tip>\n[`a.b`][]\n</Tip>", "2:3 Absolute | a.b"),
        ("a.md", "::: a.b\n    options: {}", "1:5 Absolute | a.b"),
    ] {
        assert_eq!(claims(name, text), [expected], "{text}");
    }
}

#[test]
fn code_comments_history_and_other_domains_hold_no_link() {
    for (name, text) in [
        ("a.rst", "So::\n\n  :func:`a.b`"),
        ("a.rst", ".. :func:`a.b`"),
        (
            "a.rst",
            ":c:func:`a.b` :func:`!a.b` :ref:`a.b` x:func:`a.b`",
        ),
        ("a.rst", ".. default-domain:: js\n\n:func:`a.b`"),
        ("a.rst", ".. deprecated:: 2\n   :func:`a.b`"),
        ("a.rst", "Upgrading\n=========\n\n:func:`a.b`"),
        ("a.md", "{func}`a.b` was\nremoved."),
        ("a.md", "```\n{func}`a.b`\n```\n\n    [x][a.b]"),
    ] {
        assert_eq!(claims(name, text), [""; 0], "{text}");
    }
}

#[test]
fn a_directive_gives_its_body_a_context() {
    let page = "\
.. module:: a
.. class:: B(x, \\
             y=1)

   :param z: text

   .. method:: B.c()

:meth:`d`
";
    let expected = [
        "2:12 Signature a| B(x, y=1)",
        "5:11 Parameter a|B z",
        "7:16 Signature a| B.c()",
        "9:8 Link a| d",
    ];
    assert_eq!(claims("a.rst", page), expected);
}

#[test]
fn a_remark_in_a_list_is_no_parameter() {
    let module = r#"
def f():
    """Text.

    Args:
        a (int): A sentence that
        goes on: here.

    Parameters
    ----------
    b, *c : int
    Note: text
        more
    """
"#;
    assert_eq!(claims("m.py", module), ["11:5 Parameter m|f b"]);
}
