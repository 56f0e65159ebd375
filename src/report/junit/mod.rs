//! The JUnit XML report.

mod suites;
pub mod xml;
