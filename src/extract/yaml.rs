//! YAML as PyYAML reads it, which the doc tools use: with `<<` merges, and with tags kept.

use saphyr::{YamlLoader, YamlOwned};
use saphyr_parser::{Event, Parser, ScanError, SpannedEventReceiver};

/// A tree is copied and dropped by recursion.
const MAX_DEPTH: usize = 100;

pub(super) struct Yaml(Option<YamlOwned>);

#[derive(Clone, Copy)]
pub(super) struct Node<'y>(&'y YamlOwned);

impl Yaml {
    /// Reads the first document. An error is its line and its cause.
    pub fn parse(text: &str) -> Result<Self, (usize, String)> {
        match first_document(text) {
            Ok(root) => Ok(Self(root)),
            Err(error) => Err((error.marker().line(), error.info().to_owned())),
        }
    }

    pub fn root(&self) -> Option<Node<'_>> {
        self.0.as_ref().map(Node)
    }
}

fn first_document(text: &str) -> Result<Option<YamlOwned>, ScanError> {
    let mut loader = YamlLoader::<YamlOwned>::default();
    // Each tool has its own idea of `yes` and `3.10`, so scalars stay text.
    loader.early_parse(false);
    loader.allow_duplicate_keys(true);
    let mut depth = 0;
    for event in Parser::new_from_str(text) {
        let (event, span) = event?;
        match event {
            Event::SequenceStart(..) | Event::MappingStart(..) => depth += 1,
            Event::SequenceEnd | Event::MappingEnd => depth -= 1,
            _ => {}
        }
        if depth > MAX_DEPTH {
            return Err(ScanError::new_str(span.start, "it is nested too deeply"));
        }
        let is_last = event == Event::DocumentEnd;
        loader.on_event(event, span);
        if is_last {
            break;
        }
    }
    if let Some(error) = loader.error() {
        return Err(error.clone());
    }
    Ok(loader
        .into_documents()
        .pop()
        .filter(|root| !root.is_badvalue()))
}

impl<'y> Node<'y> {
    /// Such as `!ENV`; empty if it has none.
    pub fn tag(self) -> String {
        match self.0 {
            YamlOwned::Tagged(tag, _) | YamlOwned::Representation(_, _, Some(tag)) => {
                format!("{}{}", tag.handle, tag.suffix)
            }
            _ => String::new(),
        }
    }

    fn untagged(self) -> &'y YamlOwned {
        match self.0 {
            YamlOwned::Tagged(_, inner) => inner,
            other => other,
        }
    }

    pub fn text(self) -> Option<&'y str> {
        match self.untagged() {
            YamlOwned::Representation(text, ..) => Some(text),
            _ => None,
        }
    }

    pub fn is_mapping(self) -> bool {
        self.untagged().is_mapping()
    }

    pub fn keys(self) -> Vec<&'y str> {
        let keys = self
            .untagged()
            .as_mapping()
            .into_iter()
            .flat_map(|it| it.keys());
        keys.filter_map(|key| Node(key).text()).collect()
    }

    /// The items of a list. Anything else is its own only item.
    pub fn items(self) -> Vec<Self> {
        match self.untagged().as_sequence() {
            Some(items) => items.iter().map(Node).collect(),
            None => vec![self],
        }
    }

    /// A mapping's value, which may come from one that `<<` merges into it.
    pub fn get(self, key: &str) -> Option<Self> {
        if let Some(value) = self.own_value(key) {
            return Some(value);
        }
        let mut merged = self.own_value("<<")?.items().into_iter();
        merged.find_map(|mapping| mapping.own_value(key))
    }

    /// Of a repeated key the last counts, whether or not it is quoted.
    fn own_value(self, key: &str) -> Option<Self> {
        let mut pairs = self.untagged().as_mapping()?.iter();
        let (_, value) = pairs.rfind(|(other, _)| Node(other).text() == Some(key))?;
        Some(Node(value))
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
        assert_eq!((&*value.tag(), value.text()), ("!ENV", Some("c")));
    }

    #[test]
    fn a_document_that_would_take_all_memory_or_stack_is_refused() {
        let mut doubling = "a0: &a0 [x, x]\n".to_owned();
        for level in 1..60 {
            doubling += &format!("a{level}: &a{level} [*a{0}, *a{0}]\n", level - 1);
        }
        assert!(Yaml::parse(&doubling).is_err());
        assert!(Yaml::parse(&"- ".repeat(100_000)).is_err());
    }

    #[test]
    fn an_error_has_its_line() {
        assert_eq!(Yaml::parse("a: 1\nb: c: d\n").err().unwrap().0, 2);
    }
}
