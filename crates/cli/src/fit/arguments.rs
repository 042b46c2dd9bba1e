//! The options of `oscivent fit`.

use crate::analyze;
use anyhow::{Context, Result, ensure};
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use oscivent_core::model::{self, Candidates, Family, Model, Weighting, gas_compliance};
use oscivent_core::{Equipment, Pressure, Volume};
use std::path::PathBuf;

const TRANSFER: &str = "To part a transfer impedance into airway and tissue";

/// The families that can be ranked.
const FAMILIES: [(&str, Family, &str); 3] = [
    ("all", Family::InputImpedance, "rank every model of a spectrum"),
    ("breath-all", Family::Motion, "rank every equation of motion"),
    ("exhalation-all", Family::Exhalation, "rank the models of exhalation"),
];

/// Fit a model of the lung to a spectrum, or to each breath of a recording
///
/// A spectrum is a table of frequency_Hz, resistance, reactance and perhaps margin, or the output
/// of `oscivent analyze --json`. Models that begin with breath- or exhalation- take a recording.
#[derive(clap::Args)]
#[group(id = "fit")]
#[command(mut_arg("file", |file| file.help("The spectrum or recording, or - for standard input")))]
pub struct Arguments {
    /// The model
    #[arg(long, value_name = "NAME", value_parser = models(), default_value = "all")]
    model: Candidates,
    /// How much each frequency counts
    #[arg(long, value_enum, default_value = "margins")]
    weights: Weights,
    /// What to fit, where there is oesophageal pressure
    #[arg(long, value_enum, default_value = "total")]
    pub across: Across,
    /// Fit the chest wall: the spectrum less this one, of the lung
    #[arg(long, value_name = "FILE", conflicts_with = "across")]
    pub lung: Option<PathBuf>,

    /// Thoracic gas volume at the end of exhalation
    #[arg(long, value_name = "L", help_heading = TRANSFER)]
    gas_volume: Option<f32>,
    /// Half of it is added to the gas volume
    #[arg(long, value_name = "L", default_value_t = 0.0, requires = "gas_volume", help_heading = TRANSFER)]
    tidal_volume: f32,
    /// Absolute
    #[arg(long, value_name = "CMH2O", default_value_t = 1033.2, requires = "gas_volume", help_heading = TRANSFER)]
    barometric: f32,
    /// The compliance of the thoracic gas, in place of its volume
    #[arg(long, value_name = "L/CMH2O", conflicts_with = "gas_volume", help_heading = TRANSFER)]
    gas_compliance: Option<f32>,

    #[command(flatten, next_help_heading = None)]
    pub recording: analyze::Arguments,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Weights {
    /// By each point's margin if all have one, and otherwise as relative
    Margins,
    /// Errors are in proportion to the size of the impedance
    Relative,
    /// Errors are the same at every frequency
    Absolute,
}

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Across {
    /// The whole respiratory system
    Total,
    /// Transpulmonary pressure
    Lung,
    /// Oesophageal pressure
    ChestWall,
}

impl From<Across> for model::Across {
    fn from(across: Across) -> Self {
        match across {
            Across::Total => Self::RespiratorySystem,
            Across::Lung => Self::Lung,
            Across::ChestWall => Self::ChestWall,
        }
    }
}

impl Arguments {
    /// Refuses options that would otherwise be ignored without a word.
    pub fn check(&self) -> Result<()> {
        let (family, recording) = (self.model.family(), &self.recording);
        let transfer = family == Family::TransferImpedance;
        ensure!(
            transfer || self.gas_compliance()?.is_none(),
            "the gas in the chest is for --model transfer"
        );
        ensure!(family.is_spectral() || self.lung.is_none(), "--lung is for a spectrum");
        ensure!(
            recording.report.is_none() && recording.csv.is_none(),
            "--report and --csv are for `oscivent analyze`"
        );
        let of_recording =
            recording.equipment() != Equipment::NONE || !recording.frequencies.is_empty();
        ensure!(
            !(family.is_spectral() && of_recording),
            "equipment and frequencies are for a recording: give them to `oscivent analyze --json`, and fit its output"
        );
        Ok(())
    }

    pub fn candidates(&self) -> Candidates {
        self.model
    }

    pub fn weighting(&self) -> Weighting {
        match self.weights {
            Weights::Margins => Weighting::Margins,
            Weights::Relative => Weighting::Relative,
            Weights::Absolute => Weighting::Absolute,
        }
    }

    pub fn gas_compliance(&self) -> Result<Option<f32>> {
        let from_volume = |litres| {
            gas_compliance(Volume(litres), Volume(self.tidal_volume), Pressure(self.barometric))
                .context("the gas volume, tidal volume or barometric pressure is impossible")
        };
        let compliance = self.gas_volume.map(from_volume).transpose()?.or(self.gas_compliance);
        ensure!(
            compliance.is_none_or(|litres| litres > 0.0 && litres <= model::MAX_GAS_COMPLIANCE),
            "the gas compliance must be above 0 and at most {} L/cmH2O: volumes are in litres",
            model::MAX_GAS_COMPLIANCE
        );
        Ok(compliance)
    }
}

fn models() -> impl TypedValueParser<Value = Candidates> {
    let text = |text: &'static std::ffi::CStr| text.to_str().unwrap_or_default();
    let families = FAMILIES.map(|(name, _, about)| PossibleValue::new(name).help(about));
    let models =
        Model::all().map(|model| PossibleValue::new(text(model.name())).help(text(model.about())));
    PossibleValuesParser::new(families.into_iter().chain(models)).try_map(|chosen| {
        let family = FAMILIES.iter().find(|(name, ..)| *name == chosen);
        let all = family.map(|&(_, family, _)| Candidates::All(family));
        all.or(Model::named(chosen).map(Candidates::One)).ok_or("no such model")
    })
}
