//! `--rename`: the user's word makes the fix for a finding certain.

use std::str::FromStr;

use crate::diagnostic::{Edit, Fix};
use crate::outcome::Report;

#[derive(Debug, Clone)]
pub struct Rename {
    /// As findings spell it.
    pub old: String,
    /// Only the last part.
    new: String,
}

impl FromStr for Rename {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let advice = "write it as in shop.Basket.empty=clear";
        let (old, new) = text.rsplit_once('=').ok_or(advice)?;
        let (owner, _) = old.rsplit_once('.').ok_or(advice)?;
        let without_owner = new.strip_prefix(owner).and_then(|it| it.strip_prefix('.'));
        let new = without_owner.unwrap_or(new);
        if new.is_empty() || !new.chars().all(|it| it.is_alphanumeric() || it == '_') {
            return Err(format!("only the last part of a name can change; {advice}"));
        }
        Ok(Self {
            old: old.to_owned(),
            new: new.to_owned(),
        })
    }
}

impl Rename {
    /// Gives each finding of the old name its fix. Returns whether there was one.
    pub fn offer(&self, report: &mut Report) -> bool {
        let mut is_found = false;
        let documents = report.documents.iter_mut();
        for finding in documents.flat_map(|checked| &mut checked.diagnostics) {
            // A keyword's finding is named as in `shop.total(tax=)`.
            let last_part = self.old.trim_end_matches("=)").rsplit(['.', '(']).next();
            if finding.subject.as_ref() == Some(&self.old) && Some(finding.quoted()) == last_part {
                let edit = Edit::new(finding.place().clone(), finding.quoted(), &self.new);
                finding.fix = Some(Fix {
                    edits: vec![edit],
                    is_certain: true,
                });
                is_found = true;
            }
        }
        is_found
    }
}
