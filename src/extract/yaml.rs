//! A YAML document as a tree that keeps its tags. An alias is no copy, so it costs nothing.

use std::collections::HashMap;

use saphyr_parser::{Event, Parser, Tag};

pub(super) struct Yaml {
    /// The first is the root.
    nodes: Vec<Stored>,
}

struct Stored {
    shape: Shape,
    tag: String,
    /// A mapping has its keys and values in turn.
    children: Vec<usize>,
}

#[derive(PartialEq, Eq)]
enum Shape {
    Scalar(String),
    List,
    Mapping,
}

#[derive(Clone, Copy)]
pub(super) struct Node<'y> {
    yaml: &'y Yaml,
    stored: &'y Stored,
}

impl Yaml {
    /// Reads the first document. An error is its line and its cause.
    pub fn parse(text: &str) -> Result<Self, (usize, String)> {
        let mut nodes: Vec<Stored> = Vec::new();
        let mut anchors = HashMap::new();
        let mut open: Vec<usize> = Vec::new();
        for event in Parser::new_from_str(text) {
            let (event, _) =
                event.map_err(|error| (error.marker().line(), error.info().to_owned()))?;
            let (shape, anchor, tag) = match event {
                Event::Scalar(text, _, anchor, tag) => (Shape::Scalar(text.into()), anchor, tag),
                Event::SequenceStart(anchor, tag) => (Shape::List, anchor, tag),
                Event::MappingStart(anchor, tag) => (Shape::Mapping, anchor, tag),
                Event::Alias(anchor) => {
                    if let Some(&parent) = open.last() {
                        nodes[parent].children.extend(anchors.get(&anchor));
                    }
                    continue;
                }
                Event::SequenceEnd | Event::MappingEnd => {
                    open.pop();
                    continue;
                }
                Event::DocumentEnd => break,
                _ => continue,
            };
            let index = nodes.len();
            anchors.insert(anchor, index);
            if let Some(&parent) = open.last() {
                nodes[parent].children.push(index);
            }
            if !matches!(shape, Shape::Scalar(_)) {
                open.push(index);
            }
            nodes.push(Stored {
                shape,
                tag: tag.as_deref().map(spelt).unwrap_or_default(),
                children: Vec::new(),
            });
        }
        Ok(Self { nodes })
    }

    pub fn root(&self) -> Option<Node<'_>> {
        let stored = self.nodes.first()?;
        Some(Node { yaml: self, stored })
    }
}

fn spelt(tag: &Tag) -> String {
    format!("{}{}", tag.handle, tag.suffix)
}

impl<'y> Node<'y> {
    /// Such as `!ENV`; empty if it has none.
    pub fn tag(self) -> &'y str {
        &self.stored.tag
    }

    pub fn text(self) -> Option<&'y str> {
        match &self.stored.shape {
            Shape::Scalar(text) => Some(text),
            Shape::List | Shape::Mapping => None,
        }
    }

    pub fn is_mapping(self) -> bool {
        self.stored.shape == Shape::Mapping
    }

    /// The items of a list. Anything else is its own only item.
    pub fn items(self) -> Vec<Self> {
        if self.stored.shape != Shape::List {
            return vec![self];
        }
        let children = self.stored.children.iter();
        children.map(|&index| self.node(index)).collect()
    }

    /// A mapping's value, which may come from one that `<<` merges into it.
    pub fn get(self, key: &str) -> Option<Self> {
        if let Some(value) = self.own_value(key) {
            return Some(value);
        }
        let mut merged = self.own_value("<<")?.items().into_iter();
        merged.find_map(|mapping| mapping.own_value(key))
    }

    /// Of a repeated key the last counts, as in PyYAML.
    fn own_value(self, key: &str) -> Option<Self> {
        if !self.is_mapping() {
            return None;
        }
        let mut pairs = self.stored.children.chunks_exact(2);
        let pair = pairs.rfind(|pair| self.node(pair[0]).text() == Some(key))?;
        Some(self.node(pair[1]))
    }

    fn node(self, index: usize) -> Self {
        Self {
            yaml: self.yaml,
            stored: &self.yaml.nodes[index],
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn follows_aliases_and_merges_and_keeps_tags() {
        let text = "a: &x {b: !ENV c}\nd: !!python/name:e.f\ng: 1\ng:\n  <<: *x\n";
        let yaml = Yaml::parse(text).unwrap();
        let value = yaml.root().unwrap().get("g").unwrap().get("b").unwrap();
        assert_eq!((value.tag(), value.text()), ("!ENV", Some("c")));
    }

    #[test]
    fn an_error_has_its_line() {
        assert_eq!(Yaml::parse("a: 1\nb: c: d\n").err().unwrap().0, 2);
    }
}
