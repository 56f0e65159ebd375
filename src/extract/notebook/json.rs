//! nbformat's JSON. Long values stay slices of the file's text, so that an image costs nothing.

use serde::Deserialize;
use serde::de::{self, Deserializer, IgnoredAny};
use serde_json::Value;
use serde_json::value::RawValue;

#[derive(Deserialize)]
pub(crate) struct Notebook<'t> {
    pub nbformat: Option<u64>,
    #[serde(borrow)]
    pub cells: Option<Vec<JsonCell<'t>>>,
    #[serde(default)]
    pub metadata: Metadata,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(crate) struct Metadata {
    kernelspec: Option<Kernel>,
    language_info: Option<LanguageInfo>,
    // The rest may hold the state of widgets, which is large.
    execution: Value,
    nbsphinx: Value,
    mystnb: Value,
    execute: Value,
    skip_execution: Value,
    nbdev: Value,
}

#[derive(Deserialize)]
struct Kernel {
    language: Option<String>,
}

#[derive(Deserialize)]
struct LanguageInfo {
    name: Option<String>,
}

impl Metadata {
    pub fn language(&self) -> Option<&str> {
        let of_kernel = self.kernelspec.iter().map(|kernel| &kernel.language);
        let of_last_run = self.language_info.iter().map(|info| &info.name);
        let mut names = of_kernel.chain(of_last_run).flatten();
        names.find(|name| !name.is_empty()).map(String::as_str)
    }

    pub fn value_at(&self, dotted_key: &str) -> Option<String> {
        let mut keys = dotted_key.split('.');
        let table = match keys.next()? {
            "execution" => &self.execution,
            "nbsphinx" => &self.nbsphinx,
            "mystnb" => &self.mystnb,
            "execute" => &self.execute,
            "skip_execution" => &self.skip_execution,
            "skip_exec" => &self.nbdev["skip_exec"],
            _ => return None,
        };
        text_of(keys.try_fold(table, |value, key| value.get(key))?)
    }
}

fn text_of(value: &Value) -> Option<String> {
    match value {
        Value::Null => None,
        Value::String(text) => Some(text.clone()),
        other => Some(other.to_string()),
    }
}

#[derive(Deserialize)]
pub(crate) struct JsonCell<'t> {
    pub cell_type: String,
    #[serde(borrow)]
    pub source: Multiline<'t>,
    #[serde(default)]
    pub metadata: CellMetadata,
    pub execution_count: Option<IgnoredAny>,
    #[serde(borrow, default)]
    pub outputs: Vec<Output<'t>>,
}

#[derive(Default, Deserialize)]
pub(crate) struct CellMetadata {
    pub tags: Option<Vec<String>>,
    nbmake: Option<Nbmake>,
    #[serde(default)]
    nbdev: Value,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Nbmake {
    mock: serde_json::Map<String, Value>,
    post_cell_execute: Vec<String>,
}

impl CellMetadata {
    pub fn eval_for_nbdev(&self) -> Option<String> {
        text_of(&self.nbdev["eval"])
    }

    /// The Python that nbmake runs after the cell.
    pub fn code_after(&self) -> Option<String> {
        let nbmake = self.nbmake.as_ref()?;
        let mut lines = Vec::new();
        for (name, value) in &nbmake.mock {
            let literal = Value::from(value.to_string());
            lines.push(format!("{name} = __import__('json').loads({literal})"));
        }
        lines.extend_from_slice(&nbmake.post_cell_execute);
        Some(lines.join("\n"))
    }
}

#[derive(Deserialize)]
pub(crate) struct Output<'t> {
    pub output_type: String,
    /// Of a stream.
    pub name: Option<String>,
    #[serde(borrow)]
    pub text: Option<Multiline<'t>>,
    #[serde(borrow)]
    pub data: Option<Representations<'t>>,
    pub ename: Option<String>,
}

#[derive(Deserialize)]
pub(crate) struct Representations<'t> {
    #[serde(borrow, rename = "text/plain")]
    pub plain: Option<Multiline<'t>>,
}

/// A string, or a list of strings that are to be joined. Each is as the file spells it.
pub(crate) struct Multiline<'t>(pub Vec<&'t str>);

impl<'de: 't, 't> Deserialize<'de> for Multiline<'t> {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let value = <&RawValue>::deserialize(input)?;
        let parts = serde_json::from_str(value.get()).unwrap_or_else(|_| vec![value]);
        let strings: Vec<_> = parts.into_iter().map(RawValue::get).collect();
        if strings.iter().any(|string| !string.starts_with('"')) {
            return Err(de::Error::custom("expected a string or a list of strings"));
        }
        Ok(Self(strings))
    }
}

impl Multiline<'_> {
    pub fn joined(&self) -> String {
        self.0.iter().map(|string| unquote(string)).collect()
    }
}

/// The value of a JSON string. Python writes half a surrogate pair if it is given one.
pub(crate) fn unquote(string: &str) -> String {
    struct Lossy;
    impl de::Visitor<'_> for Lossy {
        type Value = String;

        fn expecting(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            out.write_str("a string")
        }

        fn visit_bytes<E>(self, bytes: &[u8]) -> Result<String, E> {
            Ok(String::from_utf8_lossy(bytes).into_owned())
        }
    }
    let mut input = serde_json::Deserializer::from_str(string);
    input
        .deserialize_bytes(Lossy)
        .unwrap_or_else(|_| string.to_owned())
}

/// Python's `json` writes `NaN` and `Infinity`, which are no JSON. Returns the text with a number
/// of the same length for each, or `None` if it has none.
pub(crate) fn with_finite_numbers(text: &str) -> Option<String> {
    let mut mended: Option<String> = None;
    let mut is_in_string = false;
    let mut bytes = text.bytes().enumerate();
    while let Some((offset, byte)) = bytes.next() {
        let (word, number) = match byte {
            b'"' => {
                is_in_string = !is_in_string;
                continue;
            }
            b'\\' => {
                bytes.next();
                continue;
            }
            b'N' => ("NaN", "0.0"),
            b'I' => ("Infinity", "0.000000"),
            _ => continue,
        };
        if !is_in_string && text[offset..].starts_with(word) {
            let mended = mended.get_or_insert_with(|| text.to_owned());
            mended.replace_range(offset..offset + word.len(), number);
        }
    }
    mended
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_words_outside_strings_become_numbers() {
        assert_eq!(
            with_finite_numbers(r#"[NaN, "\" NaN \\", -Infinity]"#).unwrap(),
            r#"[0.0, "\" NaN \\", -0.000000]"#
        );
        assert_eq!(with_finite_numbers(r#"["NaN"]"#), None);
    }

    #[test]
    fn half_a_surrogate_pair_is_replaced() {
        assert_eq!(unquote(r#""\u00e9\ud83d\ude00\n""#), "é😀\n");
        assert!(unquote(r#""a\ud83d""#).starts_with("a\u{fffd}"));
    }
}
