//! What can be wrong with a line of the file.

use iec62056_21::wire::Text;

use crate::params::{ClassError, Field, Model};

/// Something in a file that was not taken over, and where.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[error("line {line}: {problem}")]
#[non_exhaustive]
pub struct Finding<'a> {
    /// The line, counted from 1.
    pub line: u32,
    /// What is the matter with it.
    pub problem: Problem<'a>,
}

impl Finding<'_> {
    /// Whether the file is refused because of it. Only [`Problem::NotInAnyClass`] is harmless.
    pub const fn is_error(&self) -> bool {
        !matches!(self.problem, Problem::NotInAnyClass(_))
    }
}

/// What is the matter with a line. No message repeats a value, which may be a password.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Problem<'a> {
    /// The manual lists the key, but no class with known fields carries it.
    #[error("{0} is left out: it is internal to the modem, or in no documented class")]
    NotInAnyClass(Text<'a>),
    /// The section has no such key in this model.
    #[error("unknown key {key} in [{section}] for the {model} model")]
    UnknownKey {
        /// The section, as written.
        section: Text<'a>,
        /// The key, as written.
        key: Text<'a>,
        /// The model that the file was read for.
        model: Model,
    },
    /// A key stands before the first section.
    #[error("{0} stands outside any [SECTION]")]
    NoSection(Text<'a>),
    /// The line is neither a section, a key with a value, nor a comment.
    #[error("expected [SECTION], KEY=VALUE or a comment")]
    Syntax,
    /// The line holds a zero byte.
    #[error("the file is UTF-16 or not text; save it as UTF-8")]
    NotText,
    /// The field does not allow the value.
    #[error(transparent)]
    Value(ClassError),
    /// A `;` right after a text, or a `#` beside a space, could be part of it or start a comment.
    #[error("{0}: put the value in double quotes, or a space and ; before its comment")]
    AmbiguousComment(Field),
    /// A quoted value is not closed, or something follows it.
    #[error("{0}: expected a closing \" at the end of the value")]
    Quotes(Field),
    /// The value is the mask of a file that was written without its passwords.
    #[error("{0} is masked: give the value, or remove the line to keep the modem's")]
    Masked(Field),
    /// The key stands a second time, with another value.
    #[error("{0} was already given another value")]
    Repeated(Field),
}
