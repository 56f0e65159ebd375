//! How results reach a reporter before the run has ended.

use super::document::CheckedDocument;
use crate::compare::capture::Stream;

/// Hears of a run while it goes on, from any thread.
pub trait Observer: Sync {
    fn starting(&self, documents: usize);
    fn output(&self, stream: Stream, bytes: &[u8]);
    /// Explains a choice that changes no verdict, for `--verbose`.
    fn note(&self, message: &str);
    fn debugger_says(&self, text: &str);
    /// A line from the user; empty if there are no more.
    fn debugger_asks(&self) -> String;
    fn finished(&self, checked: &CheckedDocument);
}
