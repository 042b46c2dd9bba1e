//! Splits a line into cells.

use super::clock::Stamp;
use super::lines::Line;
use super::number::DecimalMark;
use crate::{Error, MAX_COLUMNS};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Separator {
    Character(char),
    /// Any run of spaces and tabs.
    Spaces,
}

impl Separator {
    pub(super) const TAB: Self = Self::Character('\t');

    /// Finds the separator that splits the lines into the most numbers.
    pub(super) fn detect(head: &[Line]) -> Self {
        let numbers = |separator: &Self| {
            let counts = head
                .iter()
                .filter(|line| !line.is_comment())
                .map(|line| separator.count_values(&line.text));
            let numbers: usize = counts.filter(|count| *count >= 2).sum();
            // With no numbers at all, a header can still be recognised.
            (
                numbers,
                numbers == 0
                    && head.first().is_some_and(|line| separator.cells(&line.text).count() > 1),
            )
        };
        // The last wins a tie, since commas and spaces also occur within cells.
        let candidates = [
            Self::Spaces,
            Self::Character(','),
            Self::Character('|'),
            Self::Character(';'),
            Self::TAB,
        ];
        candidates.into_iter().max_by_key(numbers).unwrap_or(Self::TAB)
    }

    /// The cells, without their quotes or the spaces around them.
    pub(super) fn cells(self, text: &str) -> impl Iterator<Item = &str> {
        let mut rest = Some(text);
        std::iter::from_fn(move || {
            let (cell, after) = match self {
                Self::Character(separator) => split_at_character(rest?, separator),
                Self::Spaces => split_at_spaces(rest?)?,
            };
            rest = after;
            let cell = cell.trim();
            Some(
                cell.strip_prefix('"')
                    .and_then(|cell| cell.strip_suffix('"'))
                    .map_or(cell, str::trim),
            )
        })
    }

    /// How many cells hold a number or a time.
    pub(super) fn count_values(self, text: &str) -> usize {
        self.cells(text)
            .filter(|cell| {
                DecimalMark::Either.parse(cell).is_some() || Stamp::parse(cell).is_some()
            })
            .count()
    }
}

pub(super) fn check_width(line: u64, columns: usize) -> Result<(), Error> {
    if columns > MAX_COLUMNS {
        return Err(Error::at(
            line,
            format!("it has more than the limit of {MAX_COLUMNS} columns"),
        ));
    }
    Ok(())
}

/// The length of the quoted text that `text` begins with, or 0. A doubled quote does not end it.
fn quoted_length(text: &str) -> usize {
    let mut rest = text.trim_start_matches(' ');
    while let Some((_, after)) = rest.strip_prefix('"').and_then(|inside| inside.split_once('"')) {
        rest = after;
    }
    text.len() - rest.len()
}

fn split_at_character(text: &str, separator: char) -> (&str, Option<&str>) {
    let quoted = quoted_length(text);
    match text.bytes().skip(quoted).position(|byte| char::from(byte) == separator) {
        Some(length) => (&text[..quoted + length], Some(&text[quoted + length + 1..])),
        None => (text, None),
    }
}

fn split_at_spaces(text: &str) -> Option<(&str, Option<&str>)> {
    let text = Some(text.trim_start()).filter(|text| !text.is_empty())?;
    let word_end = |from: usize| {
        text[from..].find(char::is_whitespace).map_or(text.len(), |length| from + length)
    };
    let mut end = word_end(quoted_length(text));
    // A date, its time of day and AM or PM make one cell.
    for _ in 0..2 {
        let next_end = word_end(text.len() - text[end..].trim_start().len());
        let may_join = text[end..next_end].contains([':', 'M']);
        if may_join && Stamp::parse(&text[..next_end]).is_some() {
            end = next_end;
        }
    }
    Some((&text[..end], Some(&text[end..])))
}
