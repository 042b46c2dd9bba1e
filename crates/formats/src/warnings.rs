//! What was skipped or missing, counted by kind so that the list stays short.

use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Kind {
    Gap,
    Uneven,
    StrayStamp,
    SurplusRow,
    MissingValue,
    SkippedLine,
    NewBlock,
    VolumeReset,
    CutOff,
}

/// The first warning of each kind, and how many there were.
#[derive(Default)]
pub(crate) struct Warnings(BTreeMap<Kind, (String, u64)>);

impl Warnings {
    pub(crate) fn add(&mut self, kind: Kind, message: impl FnOnce() -> String) {
        self.0.entry(kind).or_insert_with(|| (message(), 0)).1 += 1;
    }

    pub(crate) fn sentences(&self) -> Vec<String> {
        let sentence = |(first, count): &(String, u64)| match count {
            1 => first.clone(),
            _ => format!("{first} (and {} more like it)", count - 1),
        };
        self.0.values().map(sentence).collect()
    }
}
