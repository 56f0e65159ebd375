//! What the API check reports.

use std::ops::Range;

use crate::text::Place;

/// A use of a name or an argument that the library, as installed, does not have.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Finding {
    /// Of the name itself.
    pub place: Place,
    /// What is used, such as `shop.Basket.claer` or `shop.Basket(sise=)`. It holds no line and no
    /// suggestion, so with its document's path it identifies the finding from run to run.
    pub name: String,
    pub message: String,
    /// The whole line, and the bytes of it that hold the name.
    pub excerpt: String,
    pub marked: Range<usize>,
    /// The baseline holds it, so it is counted as `known` and does not fail the run.
    pub is_known: bool,
}

impl Finding {
    /// Findings are reported in this order, and once for each value of it.
    pub fn order(&self) -> (&Place, &str) {
        (&self.place, &self.name)
    }
}
