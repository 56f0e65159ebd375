//! Reads Python's text without running Python.

mod fstring;
pub mod lexer;
pub mod likeness;
pub mod literal;
pub mod outline;
mod syntax;
