//! Reads Python's text without running Python.

mod fstring;
pub mod lexer;
pub mod literal;
pub mod outline;
pub mod syntax;
