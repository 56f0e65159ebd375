//! xdoctest's looser grammar, and how it divides a docstring.

mod sections;
mod statements;

pub use sections::scopes;
pub use statements::parse;
