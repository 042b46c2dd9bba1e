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
        /// What is open.
        cause: String,
        /// The command-line option that settles it.
        option: &'static str,
    },
    /// One line is at fault.
    #[error("line {line}: {cause}")]
    Line {
        /// Counted from 1.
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

/// Enough to recognise a heading or a cell by.
const EXCERPT_CHARACTERS: usize = 48;

/// Text from a file, short and with nothing in it that a terminal would obey.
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
