//! What tells one group of a document from the others.

use std::fmt;
use std::sync::Arc;

/// The default value is a page's own group.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct GroupId {
    /// The Python name of the docstring that holds the group; `None` on a page.
    pub docstring: Option<Arc<str>>,
    pub kind: GroupKind,
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub enum GroupKind {
    /// The blocks that ask for no other group.
    #[default]
    Own,
    /// The same, after the namespace has been cleared this many times.
    Cleared(usize),
    Named(Arc<str>),
    /// One block alone, told by how many blocks come before it.
    Isolated(usize),
}

/// The `group` of the JSON report, so its spelling is a promise.
impl fmt::Display for GroupId {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let docstring = self.docstring.as_deref().unwrap_or_default();
        let kind = match &self.kind {
            GroupKind::Own => return out.write_str(docstring),
            GroupKind::Cleared(times) => format!("(namespace {})", times + 1),
            GroupKind::Named(name) => name.to_string(),
            GroupKind::Isolated(blocks_before) => format!("(isolated {blocks_before})"),
        };
        out.write_str(format!("{docstring} {kind}").trim())
    }
}
