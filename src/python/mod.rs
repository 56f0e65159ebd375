//! Reads Python's text without running Python.

pub mod bindings;
mod fstring;
pub mod lexer;
pub mod likeness;
pub mod literal;
pub mod outline;
pub mod statements;
mod syntax;
