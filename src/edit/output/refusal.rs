//! Why `--update` leaves wrong output as it is.

use std::fmt;

use super::prose::Writing;
use crate::text::Place;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Refusal {
    /// The line at this place would be lost, and may not be output. It may look like some writing.
    Unproven(Place, Option<Writing>),
    /// The paragraph at this place is partly like the end of the output.
    StrayOutput(Place),
    OtherStream,
    ControlCharacter(char),
    Address,
    /// The example at this place did not do its part.
    AfterException(Place),
    AfterSkip(Place),
    RunsDisagree,
    Unsteady,
    NotInFile,
    FromIpython,
    Encoding,
    Template,
    UnpairedComments,
    Unwritable,
}

impl Refusal {
    pub fn place_mut(&mut self) -> Option<&mut Place> {
        match self {
            Self::Unproven(place, _)
            | Self::AfterSkip(place)
            | Self::StrayOutput(place)
            | Self::AfterException(place) => Some(place),
            _ => None,
        }
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let words = match self {
            Self::Unproven(place, Some(writing)) => {
                let (what, remedy) = describe(*writing);
                &format!(
                    "{place} looks like {what}, which would be lost. \
                     If it is, {remedy}; if it is old output, --force replaces it"
                )
            }
            Self::Unproven(place, None) => &format!(
                "{place} would be lost, and is like nothing that the example prints. \
                 If it is old output, --force replaces it"
            ),
            Self::StrayOutput(place) => &format!(
                "{place} may be more of this output, after an empty line. \
                 If it is, write that line as `<BLANKLINE>`"
            ),
            Self::OtherStream => {
                "the docs show output that was printed to a stream that is not compared"
            }
            Self::ControlCharacter(character) => {
                let code = u32::from(*character);
                &format!("the output holds U+{code:04X}, which is no text to write into a page")
            }
            Self::Address => "the output holds an address, so the next run would fail again",
            Self::AfterException(place) => {
                &format!("the output may be wrong only because {place} raised; mend that first")
            }
            Self::AfterSkip(place) => &format!(
                "the output may be wrong only because {place} was skipped; --force writes it anyway"
            ),
            Self::Unsteady => {
                "the output differs from run to run; write `...` for the part that varies"
            }
            Self::RunsDisagree => "it runs more than once, with different results",
            Self::NotInFile => "the module makes this docstring as it runs, from other text",
            Self::FromIpython => "it does not rewrite notebooks and IPython transcripts",
            Self::Encoding => "the file's encoding cannot hold this output",
            Self::Template => "the module formats this docstring, which would change the output",
            Self::UnpairedComments => "its comments cannot be paired with the printed lines",
            Self::Unwritable => "this output cannot be written here and read back the same",
        };
        out.write_str(words)
    }
}

/// What it is, and how to keep it from being taken for output.
fn describe(writing: Writing) -> (&'static str, &'static str) {
    const SET_APART: &str = "put an empty line before it";
    match writing {
        Writing::Sentence | Writing::Phrase => ("prose", SET_APART),
        Writing::Field => ("a field or directive", SET_APART),
        Writing::Heading => ("a section's heading", SET_APART),
        Writing::Comment => ("a comment", SET_APART),
        Writing::ClosingQuotes => ("the end of a string", SET_APART),
        Writing::Code => ("code", "give it a prompt"),
        Writing::Remark => (
            "a value with a remark",
            "move the remark to a comment in the code",
        ),
    }
}
