//! The RST scanner against the `rst_parser` crate, on generated documents of `code-block` directives.

use std::path::Path;

use docheck::extract::{Form, Format, Item, ReadOptions, Scanner};
use docheck::text::{Texts, join};
use document_tree::element_categories::{
    BodyElement, StructuralSubElement, SubStructure, TextOrInlineElement,
};
use document_tree::{Element, HasChildren};
use fastrand::Rng;

type Code = (String, String);

fn page(rng: &mut Rng) -> String {
    let mut text = String::new();
    for number in 0..rng.usize(1..8) {
        match rng.u8(..5) {
            0 => text.push_str(&format!("Title {number}\n=======\n\n")),
            1 => text.push_str("Some text\nthat runs on.\n\n"),
            2 => text.push_str("- one\n- two\n\nAfter the list.\n\n"),
            _ => {}
        }
        let (name, language) = (
            rng.choice(["code", "code-block"]).unwrap(),
            rng.choice(["python", "c"]).unwrap(),
        );
        // The only indentation that `rst_parser` reads.
        let margin = "   ";
        text.push_str(&format!(
            ".. {name}:: {language}\n\n{margin}first_{number} = 1\n"
        ));
        for _ in 0..rng.usize(..5) {
            let line = rng.choice([
                "if é:",
                "    deeper()",
                ".. code:: python",
                "- x",
                "=====",
                ">>> y",
                "z::",
            ]);
            text.extend([
                rng.choice(["", "", "\n"]).unwrap(),
                margin,
                line.unwrap(),
                "\n",
            ]);
        }
        text.push('\n');
    }
    text
}

fn collect(elements: &[StructuralSubElement], found: &mut Vec<Code>) {
    for element in elements {
        let StructuralSubElement::SubStructure(part) = element else {
            continue;
        };
        match &**part {
            SubStructure::Section(section) => collect(section.children(), found),
            SubStructure::BodyElement(body) => {
                let BodyElement::LiteralBlock(block) = &**body else {
                    continue;
                };
                let texts = block.children().iter().map(|child| match child {
                    TextOrInlineElement::String(text) => text.as_str(),
                    other => panic!("{other:?} in a code block"),
                });
                found.push((
                    block.classes().last().unwrap().clone(),
                    texts.collect::<String>().trim_end().to_owned(),
                ));
            }
            _ => {}
        }
    }
}

fn scanned(text: &str) -> Vec<Code> {
    let (sources, context) = (Texts::default(), ReadOptions::default());
    let mut scanner = Scanner::new(&sources, &context);
    scanner.scan(Format::Rst, sources.lines(Path::new("page.rst"), text));
    let blocks = scanner.items.into_iter().filter_map(|item| match item {
        Item::Block(block) if block.form == Form::CodeDirective => Some(block),
        _ => None,
    });
    blocks
        .map(|block| (block.language, join(&block.lines).trim_end().to_owned()))
        .collect()
}

#[test]
fn code_blocks_have_the_same_language_and_text() {
    for seed in 0..200 {
        let text = page(&mut Rng::with_seed(seed));
        let mut theirs = Vec::new();
        collect(rst_parser::parse(&text).unwrap().children(), &mut theirs);
        assert!(!theirs.is_empty(), "{text}");
        assert_eq!(scanned(&text), theirs, "{text}");
    }
}
