//! Every model, by number and by name.

use super::breath::{exhalation, one_compartment, relaxation};
use super::definition::{Definition, Equation, Quantity};
use super::spectrum::{
    chest_wall, constant_phase, constant_phase_shunt, distributed_airway, distributed_tissue,
    series, shunt_viscoelastic, transfer, two_compartment, two_pathway,
};
use core::ffi::CStr;

/// Numbers cross to C, so they are never reused. Of models that rank equal, the first is shown.
static CATALOGUE: &[(u32, &Definition)] = &[
    (1, &series::MODEL),
    (2, &constant_phase::MODEL),
    (3, &constant_phase_shunt::MODEL),
    (4, &two_pathway::MODEL),
    (5, &distributed_airway::UNIFORM),
    (6, &distributed_airway::LINEAR),
    (7, &distributed_airway::HYPERBOLIC),
    (8, &distributed_tissue::UNIFORM),
    (9, &distributed_tissue::LINEAR),
    (10, &distributed_tissue::HYPERBOLIC),
    (11, &two_compartment::VISCOELASTIC),
    (12, &two_compartment::AIRWAY_SHUNT),
    (13, &two_compartment::PARALLEL),
    (14, &shunt_viscoelastic::MODEL),
    (15, &chest_wall::MODEL),
    (30, &transfer::MODEL),
    (40, &one_compartment::LINEAR),
    (41, &one_compartment::INERTANCE),
    (42, &one_compartment::ROHRER),
    (43, &one_compartment::VOLUME_DEPENDENT),
    (44, &one_compartment::NON_LINEAR),
    (45, &relaxation::VISCOELASTIC),
    (46, &relaxation::AIRWAY_SHUNT),
    (47, &relaxation::PARALLEL),
    (60, &exhalation::ONE_EXPONENTIAL),
    (61, &exhalation::TWO_EXPONENTIAL),
];

/// What a model predicts. Only models of one family can be ranked against each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Family {
    /// Pressure over flow at the airway opening.
    InputImpedance,
    /// Pressure around the chest over flow at the mouth.
    TransferImpedance,
    /// Pressure through one breath, from flow and volume.
    Motion,
    /// Flow through one passive exhalation.
    Exhalation,
}

impl Family {
    /// Whether its models are fitted to a spectrum, and not to a breath.
    pub fn is_spectral(self) -> bool {
        matches!(self, Self::InputImpedance | Self::TransferImpedance)
    }
}

/// A model that can be fitted.
#[derive(Clone, Copy)]
pub struct Model {
    number: u32,
    pub(super) definition: &'static Definition,
}

impl Model {
    /// Every model.
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        CATALOGUE.iter().map(|&(number, definition)| Self { number, definition })
    }

    /// The model of this name, such as `constant-phase`.
    pub fn named(name: impl AsRef<[u8]>) -> Option<Self> {
        Self::all().find(|model| model.name().to_bytes() == name.as_ref())
    }

    /// The model of this number.
    pub fn numbered(number: u32) -> Option<Self> {
        Self::all().find(|model| model.number == number)
    }

    /// The model's number, which is never zero, and the same in every release.
    pub fn number(self) -> u32 {
        self.number
    }

    /// The model's name, in lower case, with hyphens.
    pub fn name(self) -> &'static CStr {
        self.definition.name
    }

    /// One line on what it describes.
    pub fn about(self) -> &'static CStr {
        self.definition.about
    }

    /// What it predicts.
    pub fn family(self) -> Family {
        match self.definition.curve.equation {
            Equation::Input { .. } => Family::InputImpedance,
            Equation::Transfer { .. } => Family::TransferImpedance,
            Equation::Motion { .. } => Family::Motion,
            Equation::Exhalation { .. } => Family::Exhalation,
        }
    }

    /// How many of its quantities are parameters. They come first, and the rest are derived.
    pub fn parameter_count(self) -> usize {
        self.definition.parameters.len()
    }

    pub(super) fn unknowns(self) -> usize {
        self.definition.curve.bounds.len()
    }

    /// What it reports, in the order of a fit's values.
    pub fn quantities(self) -> impl Iterator<Item = &'static Quantity> + Clone {
        self.definition.parameters.iter().chain(self.definition.derived)
    }

    /// Whether the two models share one curve, so that no data can tell them apart.
    pub fn same_curve(self, other: Self) -> bool {
        core::ptr::eq(self.definition.curve, other.definition.curve)
    }
}

impl PartialEq for Model {
    fn eq(&self, other: &Self) -> bool {
        self.number == other.number
    }
}

impl core::fmt::Display for Model {
    fn fmt(&self, formatter: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        formatter.pad(self.name().to_str().unwrap_or_default())
    }
}

impl core::fmt::Debug for Model {
    fn fmt(&self, formatter: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        core::fmt::Display::fmt(self, formatter)
    }
}

#[cfg(test)]
mod tests {
    use super::super::definition::MOST_UNKNOWNS;
    use super::super::fit::{MAX_FITTED_VALUES, MAX_RANKED_MODELS, MOST_STARTS};
    use super::*;

    #[test]
    fn every_model_has_its_own_name_and_number_and_fits_the_storage() {
        for model in Model::all() {
            let (curve, count) = (model.definition.curve, model.parameter_count());
            assert_eq!(Model::named(model.name().to_bytes()), Some(model));
            assert_eq!(Model::numbered(model.number()).unwrap().name(), model.name());
            assert!((count..=MOST_UNKNOWNS).contains(&model.unknowns()), "{model}");
            assert!((1..=MOST_STARTS).contains(&(curve.starts as usize)), "{model}");
            assert!(model.quantities().count() <= MAX_FITTED_VALUES, "{model}");
            let relatives = Model::all().filter(|other| other.family() == model.family());
            assert!(relatives.count() <= MAX_RANKED_MODELS, "{model}");
        }
    }
}
