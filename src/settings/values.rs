//! Values that are checked as they are read, so that an error has its line or its option.

use std::collections::BTreeMap;
use std::marker::PhantomData;
use std::str::FromStr;
use std::time::Duration;

use serde::de::value::{SeqAccessDeserializer, StrDeserializer};
use serde::de::{self, Deserializer};
use serde::{Deserialize, Serialize};

use crate::also::AlsoSet;
use crate::diagnostic::{Class, Code};
use crate::flags::FlagSetting;
use crate::text::Place;
use crate::text::decode::Charset;

/// Environment variables for the examples. `None` removes one.
pub type Variables = BTreeMap<String, Option<String>>;

/// A setting kept as it was written, beside what it means.
macro_rules! parsed_text {
    ($name:ident, $meaning:ty, $parse:expr) => {
        #[derive(Debug, Clone, Serialize, Deserialize)]
        #[serde(try_from = "String", into = "String")]
        pub struct $name {
            text: String,
            pub value: $meaning,
        }

        impl FromStr for $name {
            type Err = String;
            fn from_str(text: &str) -> Result<Self, String> {
                Ok(Self {
                    value: $parse(text)?,
                    text: text.to_owned(),
                })
            }
        }

        impl TryFrom<String> for $name {
            type Error = String;
            fn try_from(text: String) -> Result<Self, String> {
                text.parse()
            }
        }

        impl From<$name> for String {
            fn from(setting: $name) -> String {
                setting.text
            }
        }
    };
}

parsed_text!(AlsoWords, AlsoSet, AlsoSet::parse);
parsed_text!(FlagWords, FlagSetting, flag_setting);
parsed_text!(CodeWords, Vec<Code>, codes_with_a_choice);
parsed_text!(Encoding, Charset, Charset::named);

/// Which names are flags is known only once the project's own code has been loaded.
fn flag_setting(text: &str) -> Result<FlagSetting, String> {
    Ok(FlagSetting::parse(text))
}

/// Reads codes separated by commas. Nothing can keep a failure or a problem from failing the run.
fn codes_with_a_choice(text: &str) -> Result<Vec<Code>, String> {
    let mut codes = Vec::new();
    for name in text.split(',').map(str::trim) {
        let code = Code::named(name).map_err(|message| message.to_string())?;
        if matches!(code.class(), Class::Failure | Class::Problem) {
            return Err(format!(
                "`{code}` always fails the run; to accept one, use the baseline or a marker"
            ));
        }
        codes.push(code);
    }
    Ok(codes)
}

/// Code that a setting adds to every group.
#[derive(Debug, Clone, PartialEq)]
pub struct Snippet {
    pub code: String,
    /// The setting's name.
    pub name: &'static str,
    pub place: Option<Place>,
}

/// `I/N`: one of several shares of the documents.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub struct Shard {
    /// Counts from 1.
    pub number: usize,
    pub count: usize,
}

impl FromStr for Shard {
    type Err = &'static str;
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (number, count) = text.split_once('/').unwrap_or_default();
        match (number.parse(), count.parse()) {
            (Ok(number), Ok(count)) if (1..=count).contains(&number) => Ok(Self { number, count }),
            _ => Err("a shard is I/N with I from 1 to N, such as 1/4"),
        }
    }
}

impl TryFrom<String> for Shard {
    type Error = &'static str;
    fn try_from(text: String) -> Result<Self, Self::Error> {
        text.parse()
    }
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[serde(try_from = "f64")]
pub struct Seconds(f64);

const NOT_SECONDS: &str = "a time-out is a number of seconds above 0";

impl Seconds {
    pub fn duration(self) -> Duration {
        const YEAR: f64 = 365.0 * 86_400.0;
        Duration::from_secs_f64(self.0.min(YEAR))
    }
}

impl TryFrom<f64> for Seconds {
    type Error = &'static str;
    fn try_from(seconds: f64) -> Result<Self, Self::Error> {
        if seconds > 0.0 {
            Ok(Self(seconds))
        } else {
            Err(NOT_SECONDS)
        }
    }
}

impl FromStr for Seconds {
    type Err = &'static str;
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        text.parse::<f64>().map_err(|_| NOT_SECONDS)?.try_into()
    }
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[serde(try_from = "f64")]
pub struct Percent(pub f64);

const NOT_PERCENT: &str = "a percentage is a number from 0 to 100";

impl TryFrom<f64> for Percent {
    type Error = &'static str;
    fn try_from(number: f64) -> Result<Self, Self::Error> {
        if (0.0..=100.0).contains(&number) {
            Ok(Self(number))
        } else {
            Err(NOT_PERCENT)
        }
    }
}

impl FromStr for Percent {
    type Err = &'static str;
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        text.parse::<f64>().map_err(|_| NOT_PERCENT)?.try_into()
    }
}

/// Lets a list of one be written as a plain string.
pub fn one_or_many<'de, D: Deserializer<'de>, T: Deserialize<'de>>(
    input: D,
) -> Result<Vec<T>, D::Error> {
    struct Visitor<T>(PhantomData<T>);

    impl<'de, T: Deserialize<'de>> de::Visitor<'de> for Visitor<T> {
        type Value = Vec<T>;

        fn expecting(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            out.write_str("a string or a list of strings")
        }

        fn visit_str<E: de::Error>(self, text: &str) -> Result<Vec<T>, E> {
            T::deserialize(StrDeserializer::new(text)).map(|one| vec![one])
        }

        fn visit_seq<A: de::SeqAccess<'de>>(self, items: A) -> Result<Vec<T>, A::Error> {
            Vec::deserialize(SeqAccessDeserializer::new(items))
        }
    }

    input.deserialize_any(Visitor(PhantomData))
}

/// `MODULE:CLASS`.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub struct ClassName(pub String);

impl FromStr for ClassName {
    type Err = &'static str;
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.split_once(':') {
            Some((module, class)) if !module.is_empty() && !class.is_empty() => {
                Ok(Self(text.to_owned()))
            }
            _ => Err("a checker is MODULE:CLASS, such as checks:AnyCase"),
        }
    }
}

impl TryFrom<String> for ClassName {
    type Error = &'static str;
    fn try_from(text: String) -> Result<Self, Self::Error> {
        text.parse()
    }
}
