//! The examples' environment variables: `--env NAME=VALUE`, or the table `env`.

use std::collections::BTreeMap;
use std::str::FromStr;

use serde::de::{Deserializer, Error};
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Hash, Serialize)]
#[serde(into = "String")]
pub struct Variable {
    pub name: String,
    pub value: String,
}

impl Variable {
    fn new(name: &str, value: &str) -> Result<Self, String> {
        if name.is_empty() || name.contains(['=', '\0']) || value.contains('\0') {
            return Err(format!(
                "`{}` cannot be an environment variable",
                name.escape_debug()
            ));
        }
        Ok(Self {
            name: name.to_owned(),
            value: value.to_owned(),
        })
    }
}

impl FromStr for Variable {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        let (name, value) = text.split_once('=').ok_or("a variable is NAME=VALUE")?;
        Self::new(name, value)
    }
}

impl From<Variable> for String {
    fn from(Variable { name, value }: Variable) -> Self {
        format!("{name}={value}")
    }
}

pub fn from_table<'de, D: Deserializer<'de>>(input: D) -> Result<Vec<Variable>, D::Error> {
    let table = BTreeMap::<String, String>::deserialize(input)?;
    table
        .iter()
        .map(|(name, value)| Variable::new(name, value).map_err(D::Error::custom))
        .collect()
}
