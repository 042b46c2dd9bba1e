//! The headline figures, each with what it must be.

use std::fmt;

/// What a figure must be. NaN, as from an empty denominator, meets none of the bounds.
#[derive(Clone, Copy, Debug)]
pub enum Must {
    /// This or less.
    AtMost(f64),
    /// This or more.
    AtLeast(f64),
    /// From the first to the second.
    Between(f64, f64),
    /// The `target` or more, which the library does not reach yet. Only a value under the `floor`
    /// fails the run, and the table says that the target is not met.
    Approach {
        /// What the figure should be.
        target: f64,
        /// It keeps the figure from getting worse.
        floor: f64,
    },
    /// It is given for information.
    Anything,
}

/// One key of figures.json.
#[derive(Clone, Debug)]
struct Figure {
    key: &'static str,
    value: f64,
    count: usize,
    must: Must,
}

/// Every figure, in the order in which they were added. It displays as a Markdown table.
#[derive(Clone, Debug, Default)]
pub struct Figures(Vec<Figure>);

impl Must {
    fn is_met_by(self, value: f64) -> bool {
        match self {
            Self::AtMost(most) => value <= most,
            Self::AtLeast(least) | Self::Approach { floor: least, .. } => value >= least,
            Self::Between(least, most) => (least..=most).contains(&value),
            Self::Anything => true,
        }
    }
}

impl Figures {
    /// `count` is the number of things that the figure is a share or a median of.
    pub fn add(&mut self, key: &'static str, value: f64, count: usize, must: Must) {
        self.0.push(Figure { key, value, count, must });
    }

    /// The figure of this key, if there is one.
    pub fn get(&self, key: &str) -> Option<f64> {
        self.0.iter().find(|figure| figure.key == key).map(|figure| figure.value)
    }

    /// The figures whose keys begin with `prefix`.
    #[must_use]
    pub fn starting_with(&self, prefix: &str) -> Self {
        Self(self.0.iter().filter(|figure| figure.key.starts_with(prefix)).cloned().collect())
    }

    /// The keys of those that are not what they must be.
    pub fn missed(&self) -> Vec<&'static str> {
        let missed = self.0.iter().filter(|figure| !figure.must.is_met_by(figure.value));
        missed.map(|figure| figure.key).collect()
    }

    /// One flat object. NaN becomes null.
    pub fn to_json(&self) -> serde_json::Value {
        self.0.iter().map(|figure| (figure.key, figure.value)).collect()
    }
}

impl fmt::Display for Must {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::AtMost(most) => write!(f, "{most} or less"),
            Self::AtLeast(least) => write!(f, "{least} or more"),
            Self::Between(least, most) => write!(f, "{least} to {most}"),
            Self::Approach { target, floor } => write!(f, "{target} or more ({floor} is enforced)"),
            Self::Anything => Ok(()),
        }
    }
}

impl fmt::Display for Figures {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "| Figure | Measured | Out of | Must be |\n|---|--:|--:|---|")?;
        self.0.iter().try_for_each(|Figure { key, value, count, must }| {
            let missed = match must {
                _ if !must.is_met_by(*value) => ": **missed**",
                Must::Approach { target, .. } if value < target => ": **not met**",
                _ => "",
            };
            let places = if value.fract() == 0.0 { 0 } else { 4 };
            writeln!(f, "| `{key}` | {value:.places$} | {count} | {must}{missed} |")
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_figure_outside_its_bounds_or_with_nothing_behind_it_is_missed() {
        let mut figures = Figures::default();
        figures.add("met", 0.95, 20, Must::Between(0.9, 0.99));
        figures.add("too_high", 1.0, 20, Must::Between(0.9, 0.99));
        figures.add("too_low", 0.5, 20, Must::AtLeast(0.9));
        figures.add("empty", f64::NAN, 0, Must::AtMost(0.02));
        assert_eq!(figures.missed(), ["too_high", "too_low", "empty"]);
    }

    #[test]
    fn a_target_that_is_not_met_is_shown_and_its_floor_is_enforced() {
        let (mut figures, must) = (Figures::default(), Must::Approach { target: 0.9, floor: 0.8 });
        figures.add("short", 0.85, 20, must);
        assert!(figures.missed().is_empty() && figures.to_string().contains("not met"));
        figures.add("worse", 0.75, 20, must);
        assert_eq!(figures.missed(), ["worse"]);
    }
}
