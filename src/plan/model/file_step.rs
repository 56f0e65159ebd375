//! What an example does in the page's temporary folder.

use serde::Serialize;

#[derive(Debug, Default, Serialize)]
pub struct FileStep {
    /// The file to write first, from that folder. It never leads out of it.
    pub name: Option<String>,
    pub text: String,
    /// For a command: the arguments to start Python with.
    pub arguments: Option<Vec<String>>,
}
