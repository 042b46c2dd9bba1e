//! What a column's heading says of its quantity and unit.

use std::str::FromStr;

use crate::Quantity;
use crate::units::{FlowUnit, PressureUnit, TimeUnit, VolumeUnit, normalise_unit};

/// How surely a name means its quantity. The surest column is chosen, and the user must settle a
/// tie.
pub(crate) type Rank = u8;
const SPECIFIC: Rank = 6;
const USUAL: Rank = 4;
const VAGUE: Rank = 2;

/// Names in lower case, with no spaces, punctuation or accents.
const NAMES: &[(Quantity, Rank, &str)] = &[
    (
        Quantity::Time,
        USUAL,
        "time timestamp datetime elapsed clock timeofday zeit uhrzeit temps heure tiempo tempo hora tijd tid",
    ),
    (Quantity::Time, VAGUE, "t ts date s sec secs seconds ms msec millis milliseconds micros"),
    (
        Quantity::Pressure,
        SPECIFIC,
        "paw pao pawo awp pva pairway airwaypressure pressureairway airwayopeningpressure atemwegsdruck",
    ),
    (
        Quantity::Pressure,
        USUAL,
        "pressure press pres prs druck pression presion pressione pressao druk tryck",
    ),
    (Quantity::Pressure, VAGUE, "p pmo pmask pmouth pvent pprox py"),
    (Quantity::Flow, SPECIFIC, "awf faw qaw airwayflow"),
    (Quantity::Flow, USUAL, "flow flowrate airflow flw vdot fluss debit flujo flusso fluxo flode"),
    (Quantity::Flow, VAGUE, "q f"),
    (Quantity::Volume, USUAL, "volume vol volumen volym awv"),
    (Quantity::Volume, VAGUE, "v"),
    (
        Quantity::Oesophageal,
        USUAL,
        "pes peso poes poeso pesoph eso oes esophageal oesophageal esophagus oesophagus \
         pressureesophageal pressureoesophageal",
    ),
];

/// Words that may stand beside a name without changing what it means. Any other, such as `max` or `set`, may change it.
const QUALIFIERS: &str = "net patient measured raw total proximal prox airway aw mouth mask resp respiratory vent \
    ventilator signal wave waveform sensor ch channel elapsed relative rel sample unix epoch utc local \
    wall clock iso value";

/// Units that sensors are logged in and that cannot be converted here.
const FOREIGN_UNITS: &str = "v mv volts counts adc psi bar inh2o";

/// A heading of more words than this is taken for a sentence, and not a name.
const MAX_WORDS: usize = 12;

/// What a file says of a column's unit.
pub(crate) enum Stated<U> {
    Nothing,
    Known(U),
    Unknown(String),
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Heading {
    pub text: String,
    /// A unit that the file gives apart from the heading, or nothing.
    pub unit: String,
}

impl Heading {
    pub(crate) fn new(text: &str, unit: &str) -> Self {
        Self { text: text.trim().into(), unit: unit.trim().into() }
    }

    /// The name, and whatever follows it in brackets.
    fn parts(&self) -> (&str, &str) {
        match self.text.rsplit_once(['(', '[', '{']) {
            Some((name, bracketed)) if !name.is_empty() => {
                (name, bracketed.trim_end_matches([')', ']', '}']))
            }
            _ => (&self.text, ""),
        }
    }

    /// The quantity that the heading names.
    pub(crate) fn meaning(&self) -> Option<(Quantity, Rank)> {
        let words = words(self.parts().0);
        if words.len() > MAX_WORDS {
            return None;
        }
        let is_qualifier = |word: &str| {
            let stem = word.trim_end_matches(|c: char| c.is_ascii_digit());
            // A number is a channel's, or a sampling interval as in `Flow.40ms`.
            stem.is_empty()
                || is_listed(QUALIFIERS, stem)
                || word.strip_suffix("ms").is_some_and(|n| n.parse::<u32>().is_ok())
        };
        let bare: String =
            words.iter().filter(|word| !is_qualifier(word)).map(String::as_str).collect();
        look_up(&words.concat())
            .or_else(|| look_up(&bare).map(|(quantity, rank)| (quantity, rank - 1)))
    }

    /// Whether a user who typed `name` meant this column.
    pub(crate) fn is_called(&self, name: &str) -> bool {
        let (wanted, own) = (words(name).concat(), words(self.parts().0).concat());
        let with_unit =
            own.strip_prefix(&wanted).is_some_and(|rest| rest.is_empty() || is_any_unit(rest));
        !wanted.is_empty() && (with_unit || words(&self.text).concat() == wanted)
    }

    pub(crate) fn stated<U: FromStr + PartialEq>(&self) -> Stated<U> {
        let (name, bracketed) = self.parts();
        let words = words(name);
        let tails = (0..words.len().min(MAX_WORDS)).map(|first| words[first..].concat());
        let whole = words.concat();
        let after_name =
            names().filter_map(|(_, _, name)| whole.strip_prefix(name).map(String::from));
        let in_name = tails.chain(after_name).find_map(|tail| tail.parse().ok());
        match (bracketed.parse().ok().or(in_name), self.unit.parse().ok()) {
            (Some(one), Some(other)) if one != other => {
                Stated::Unknown(format!("{} and {}", self.text, self.unit))
            }
            (Some(unit), _) | (_, Some(unit)) => Stated::Known(unit),
            (None, None) => {
                let foreign = words
                    .iter()
                    .skip(1)
                    .map(String::as_str)
                    .rfind(|word| is_listed(FOREIGN_UNITS, word));
                let mut claims = [bracketed, &self.unit].into_iter().chain(foreign);
                claims
                    .find(|text| !normalise_unit(text).is_empty())
                    .map_or(Stated::Nothing, |text| Stated::Unknown(text.into()))
            }
        }
    }
}

pub(crate) fn is_any_unit(text: &str) -> bool {
    [Quantity::Time, Quantity::Pressure, Quantity::Flow, Quantity::Volume]
        .into_iter()
        .any(|of| is_unit(of, text))
}

fn is_unit(of: Quantity, text: &str) -> bool {
    match of {
        Quantity::Time => text.parse::<TimeUnit>().is_ok(),
        Quantity::Pressure | Quantity::Oesophageal => text.parse::<PressureUnit>().is_ok(),
        Quantity::Flow => text.parse::<FlowUnit>().is_ok(),
        Quantity::Volume => text.parse::<VolumeUnit>().is_ok(),
    }
}

fn is_listed(list: &str, word: &str) -> bool {
    list.split(' ').any(|listed| listed == word)
}

fn names() -> impl Iterator<Item = (Quantity, Rank, &'static str)> {
    NAMES.iter().flat_map(|&(quantity, rank, names)| {
        names.split(' ').map(move |name| (quantity, rank, name))
    })
}

/// Finds a name, alone or followed by a unit of its quantity.
fn look_up(text: &str) -> Option<(Quantity, Rank)> {
    let matches = names().filter_map(|(quantity, rank, name)| {
        let mut rest = text.strip_prefix(name)?;
        if quantity == Quantity::Oesophageal {
            rest = ["pressure", "press"]
                .iter()
                .find_map(|word| rest.strip_prefix(word))
                .unwrap_or(rest);
        }
        (rest.is_empty()
            || is_unit(quantity, rest)
            || is_listed(FOREIGN_UNITS, rest) && name.len() > 2)
            .then_some((quantity, rank))
    });
    matches.max_by_key(|&(_, rank)| rank)
}

/// Splits at punctuation and camel case, into lower-case words with no accents.
fn words(text: &str) -> Vec<String> {
    // Physiologists write flow as a volume with a dot or a prime.
    let text = ["V'", "V′", "V’", "V\u{307}"]
        .iter()
        .fold(text.to_owned(), |text, flow| text.replace(flow, "flow "));
    // "In" may lead to a unit, as in `Flow in L/s`. With no unit after it, it names the inspiratory
    // limb.
    let text = text.trim().replace(" in ", " ");
    let mut spaced = String::new();
    let mut after_lower_case = false;
    for character in text.replace("-1", "").replace("⁻¹", "").chars() {
        if after_lower_case && character.is_uppercase() {
            spaced.push(' ');
        }
        after_lower_case = character.is_lowercase();
        spaced.extend(character.to_lowercase().filter_map(|letter| match letter {
            'é' | 'è' => Some('e'),
            'ó' | 'ö' => Some('o'),
            'ã' => Some('a'),
            '\u{300}'..='\u{36f}' => None,
            _ => Some(letter),
        }));
    }
    spaced
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(String::from)
        .collect()
}
