//! What `--init` asks about the imports that pages take for granted, and the answer.

use serde::{Deserialize, Serialize};

#[derive(Debug, Serialize)]
pub struct RunExample<'e> {
    pub source: &'e str,
    /// Whether the example failed on an undefined name.
    pub lacks_name: bool,
}

/// `import MODULE as ALIAS`, or `from MODULE import MEMBER as ALIAS`.
#[derive(Debug, Deserialize)]
pub struct PresumedImport {
    /// The name that the import binds.
    pub name: String,
    pub module: String,
    pub member: Option<String>,
    pub alias: Option<String>,
}
