//! Why a recording cannot be read.

/// Why a recording cannot be read. Any text from the file has been escaped and shortened.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input failed.
    #[error(transparent)]
    Io(#[from] std::io::Error),
    /// The file leaves something open, or contradicts itself, and an option settles it.
    #[error("{cause}; settle it with {option}")]
    Unsettled {
        /// What the file leaves open.
        cause: String,
        /// The command-line option that settles it.
        option: &'static str,
    },
    /// One line is at fault.
    #[error("line {line}: {cause}")]
    Line {
        /// The line's number, counted from 1.
        line: u64,
        /// What is wrong with it.
        cause: String,
    },
    /// The file as a whole is at fault.
    #[error("{0}")]
    File(String),
}

impl Error {
    pub(crate) fn at(line: u64, cause: impl Into<String>) -> Self {
        Self::Line { line, cause: cause.into() }
    }

    pub(crate) fn unsettled(cause: impl Into<String>, option: &'static str) -> Self {
        Self::Unsettled { cause: cause.into(), option }
    }
}

/// An excerpt of this length is enough to recognise a heading or a cell.
const EXCERPT_CHARACTERS: usize = 48;

/// Shortens text from a file, and escapes anything in it that a terminal would obey.
pub(crate) fn excerpt(text: &str) -> String {
    let mut characters = text.chars();
    let mut shown = String::new();
    for character in characters.by_ref().take(EXCERPT_CHARACTERS) {
        match character {
            '\'' => shown.push(character),
            _ => shown.extend(character.escape_debug()),
        }
    }
    if characters.next().is_some() {
        shown.push('…');
    }
    shown
}
