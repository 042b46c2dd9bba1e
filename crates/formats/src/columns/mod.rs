//! Which column holds what, and in which unit.

mod heading;
mod scales;

pub(crate) use heading::{Heading, Stated, is_any_unit};
pub(crate) use scales::Scales;

use crate::error::excerpt;
use crate::units::TimeUnit;
use crate::{Column, Error, Options, Quantity};

/// How many headings a message lists.
const LISTED_HEADINGS: usize = 16;

/// A column that will be read.
#[derive(Clone, Debug)]
pub(crate) struct Chosen {
    pub quantity: Quantity,
    /// The column's position, counted from 0.
    pub position: usize,
    pub heading: Heading,
    /// The unit's symbol, which is empty until the unit is settled.
    pub unit: &'static str,
}

impl Chosen {
    fn label(&self) -> String {
        format!("{} ({})", self.quantity, label(self.position, &self.heading))
    }
}

/// The columns that will be read, and what the user should know about them.
#[derive(Clone, Debug)]
pub(crate) struct Selection {
    pub time: Option<Chosen>,
    pub pressure: Chosen,
    /// The column of flow, or of volume if there is no flow.
    pub flow: Chosen,
    pub oesophageal: Option<Chosen>,
    pub announcements: Vec<String>,
}

impl Selection {
    pub(crate) fn choose(headings: &[Heading], options: &Options) -> Result<Self, Error> {
        let mut asked = Vec::new();
        for (quantity, name) in requests(options) {
            let position = find_asked(headings, quantity, name)?;
            if let Some((other, _)) = asked.iter().find(|(_, taken)| *taken == position) {
                let cause =
                    format!("column {} cannot be both {other} and {quantity}", position + 1);
                return Err(Error::unsettled(cause, option(quantity)));
            }
            asked.push((quantity, position));
        }
        let find = |quantity| {
            let position = match asked.iter().find(|(wanted, _)| *wanted == quantity) {
                Some(&(_, position)) => Some(position),
                None => find_named(headings, quantity, &asked)?,
            };
            Ok::<_, Error>(position.map(|position| Chosen {
                quantity,
                position,
                heading: headings[position].clone(),
                unit: "",
            }))
        };
        let lacks = |quantity| {
            let cause = format!(
                "no column is named as {quantity} among {}",
                list(headings, 0..headings.len())
            );
            Error::unsettled(cause, option(quantity))
        };

        let pressure = find(Quantity::Pressure)?.ok_or_else(|| lacks(Quantity::Pressure))?;
        let wants_volume = options.volume_column.is_some() && options.flow_column.is_none();
        let flow = match if wants_volume { None } else { find(Quantity::Flow)? } {
            Some(flow) => flow,
            None => find(Quantity::Volume)?.ok_or_else(|| lacks(Quantity::Flow))?,
        };
        let mut announcements = Vec::new();
        let time = match (find(Quantity::Time), options.sample_rate) {
            (time, None) => time?,
            (Ok(None), Some(_)) => None,
            (_, Some(_)) => {
                announcements.push(
                    "with a given sample rate, time is not read and gaps cannot be seen".into(),
                );
                None
            }
        };
        Ok(Self { time, pressure, flow, oesophageal: find(Quantity::Oesophageal)?, announcements })
    }

    pub(crate) fn has_volume(&self) -> bool {
        self.flow.quantity == Quantity::Volume
    }

    /// The columns behind a sample's values, in their order.
    pub(crate) fn value_positions(&self) -> [Option<usize>; 3] {
        [Some(&self.pressure), Some(&self.flow), self.oesophageal.as_ref()]
            .map(|chosen| chosen.map(|c| c.position))
    }

    pub(crate) fn describe(self) -> (Vec<Column>, Vec<String>) {
        let chosen = [self.time, Some(self.pressure), Some(self.flow), self.oesophageal]
            .into_iter()
            .flatten();
        let column = |Chosen { quantity, position, heading, unit }| Column {
            quantity,
            number: position + 1,
            name: excerpt(&heading.text),
            unit,
        };
        (chosen.map(column).collect(), self.announcements)
    }
}

/// How many quantities a line would name if it were the header.
pub(crate) fn count_named(headings: &[Heading], options: &Options) -> usize {
    let mut named = Vec::new();
    for heading in headings {
        let asked = requests(options)
            .find(|(_, name)| heading.is_called(name))
            .map(|(quantity, _)| quantity);
        named.extend(
            asked
                .or(heading.meaning().map(|(quantity, _)| quantity))
                .filter(|new| !named.contains(new)),
        );
    }
    named.len()
}

fn requests(options: &Options) -> impl Iterator<Item = (Quantity, &str)> {
    let all = [
        (Quantity::Time, &options.time_column),
        (Quantity::Pressure, &options.pressure_column),
        (Quantity::Flow, &options.flow_column),
        (Quantity::Volume, &options.volume_column),
        (Quantity::Oesophageal, &options.oesophageal_column),
    ];
    all.into_iter().filter_map(|(quantity, name)| Some((quantity, name.as_deref()?.trim())))
}

fn option(quantity: Quantity) -> &'static str {
    match quantity {
        Quantity::Time => "--time-column",
        Quantity::Pressure => "--pressure-column",
        Quantity::Flow => "--flow-column",
        Quantity::Volume => "--volume-column",
        Quantity::Oesophageal => "--oesophageal-column",
    }
}

fn find_asked(headings: &[Heading], quantity: Quantity, name: &str) -> Result<usize, Error> {
    let all = 0..headings.len();
    let mut found: Vec<_> = match name.parse::<usize>() {
        Ok(number) => all.clone().filter(|position| position + 1 == number).collect(),
        Err(_) => all.clone().filter(|&position| headings[position].text == name).collect(),
    };
    if found.is_empty() {
        found.extend(all.clone().filter(|&position| headings[position].is_called(name)));
    }
    let cause = match found[..] {
        [position] => return Ok(position),
        [] => format!("there is no column \"{}\" among {}", excerpt(name), list(headings, all)),
        _ => format!("\"{}\" could be {}", excerpt(name), list(headings, found)),
    };
    Err(Error::unsettled(cause, option(quantity)))
}

fn find_named(
    headings: &[Heading],
    quantity: Quantity,
    asked: &[(Quantity, usize)],
) -> Result<Option<usize>, Error> {
    let rank = |position: usize| {
        let heading = &headings[position];
        let (_, rank) = heading.meaning().filter(|(named, _)| *named == quantity)?;
        // Elapsed time is finer than the wall clock that is often logged beside it.
        let elapsed =
            quantity == Quantity::Time && matches!(heading.stated::<TimeUnit>(), Stated::Known(_));
        asked.iter().all(|(_, taken)| *taken != position).then_some((elapsed, rank))
    };
    let ranks: Vec<_> = (0..headings.len()).map(rank).collect();
    let Some(best) = ranks.iter().flatten().max() else { return Ok(None) };
    let found: Vec<_> =
        (0..headings.len()).filter(|&position| ranks[position] == Some(*best)).collect();
    match found[..] {
        [position] => Ok(Some(position)),
        _ => Err(Error::unsettled(
            format!("{quantity} could be any of {}", list(headings, found)),
            option(quantity),
        )),
    }
}

fn label(position: usize, heading: &Heading) -> String {
    match heading.text.as_str() {
        "" => format!("column {}", position + 1),
        text => format!("column {} \"{}\"", position + 1, excerpt(text)),
    }
}

fn list(headings: &[Heading], positions: impl IntoIterator<Item = usize>) -> String {
    let mut positions = positions.into_iter();
    let mut labels: Vec<_> =
        positions.by_ref().take(LISTED_HEADINGS).map(|at| label(at, &headings[at])).collect();
    labels.extend(positions.next().map(|_| "…".into()));
    labels.join(", ")
}
