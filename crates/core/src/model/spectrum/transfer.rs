//! Transfer impedance: DuBois's airway and tissue, separated by the compressibility of alveolar gas
//! (Marchal et al., 1996).

use crate::model::definition::Bound::NotNegative;
use crate::model::definition::{
    Curve, Definition, Equation, Parameters, Quantity, Unit, parameters, unknowns,
};
use crate::model::dual::Dual;
use crate::model::fit::{FittedValue, ModelFit, Uncertainty};
use crate::{Pressure, Reason, Volume};

/// L/cmH2O: that of 20 L of gas at sea level, or of any human chest on a high mountain.
pub const MAX_GAS_COMPLIANCE: f32 = 0.02;

/// The pressure of water vapour at 37 °C, which is 47 mmHg.
const WATER_VAPOUR: Pressure = Pressure(63.9);
/// Each bisection halves the bracket of a root, so this many reach f32's precision in a root 10⁴
/// times less than m1.
const BISECTIONS: u32 = 40;
/// A turning point within this many margins of zero may hide a pair of roots. It is three standard
/// errors, because a missed pair puts the airway's resistance in the tissue.
const AMBIGUOUS_WITHIN: f32 = 1.5;

pub(in crate::model) static MODEL: Definition = Definition {
    name: c"transfer",
    about: c"chest pressure over mouth flow: airway, tissue and alveolar gas",
    curve: &CURVE,
    parameters: &[
        Quantity::new(c"m0", Unit::Elastance, |&[m0, ..]| m0),
        Quantity::new(c"m1", Unit::Resistance, |&[_, m1, ..]| m1),
        Quantity::new(c"m2", Unit::Inertance, |&[_, _, m2, ..]| m2),
        Quantity::new(c"m3", Unit::ResistanceCurvature, |&[_, _, _, m3, ..]| m3),
    ],
    derived: &[Quantity::new(c"ct", Unit::Compliance, |&[m0, ..]| m0.recip())],
};

static CURVE: Curve = Curve {
    bounds: &[NotNegative; 4],
    starts: 1,
    equation: Equation::Transfer {
        start: |data, _| unknowns([data.elastance, data.slow_resistance, data.inertance]),
        impedance: |&[m0, m1, m2, m3, ..], omega| {
            let s = Dual::imaginary(omega);
            m0 / s + m1 + (m2 + m3 * s) * s
        },
    },
};

/// The compliance of the gas in the chest, in L/cmH2O, by Boyle's law at mid-breath. `barometric`
/// is absolute: 1,033 cmH2O at sea level. `None` if a volume or the pressure is impossible.
pub fn gas_compliance(thoracic_gas: Volume, tidal: Volume, barometric: Pressure) -> Option<f32> {
    let (volume, dry) = (thoracic_gas + tidal * 0.5, barometric - WATER_VAPOUR);
    (thoracic_gas.0 > 0.0 && tidal.0 >= 0.0 && dry.0 > 0.0).then_some(volume.0 / dry.0)
}

/// One airway and tissue that would give the spectrum.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
#[non_exhaustive]
pub struct TransferSolution {
    /// cmH2O·s/L.
    pub airway_resistance: FittedValue,
    /// cmH2O·s²/L.
    pub airway_inertance: FittedValue,
    /// cmH2O·s/L.
    pub tissue_resistance: FittedValue,
}

/// Every real solution for airway and tissue. The margins take the gas compliance as exact.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
#[non_exhaustive]
pub struct TransferSolutions {
    /// How many of `solutions` are in use: one or three, or none if the fit was refused.
    pub count: u32,
    /// Why no solution is valid.
    pub reason: Reason,
    /// There are three, or noise may have hidden two. No estimate is then valid, and each
    /// solution's values are in `fitted`.
    pub ambiguous: bool,
    /// In order of rising airway resistance.
    pub solutions: [TransferSolution; 3],
}

/// Rt³ − sum·Rt² + pairs·Rt − product, whose roots are the tissue resistances.
struct Cubic {
    sum: Dual,
    pairs: Dual,
    product: Dual,
}

impl Cubic {
    #[inline(never)]
    fn of(&[m0, m1, m2, m3, ..]: &Parameters, gas: f32) -> Self {
        let elastance = m0 + 1.0 / gas;
        Self { sum: m1, pairs: m2 * elastance, product: m3 * elastance * elastance }
    }

    fn at(&self, x: f32) -> Dual {
        (self.pairs + (Dual::from(x) - self.sum) * x) * x - self.product
    }

    /// The discriminant of the cubic's slope, which is positive if the cubic has turning points.
    fn discriminant(&self) -> Dual {
        self.sum * self.sum - self.pairs * 3.0
    }

    /// The root at `x`, with its derivative by implicit differentiation.
    fn follow(&self, x: f32) -> Dual {
        let steepness = (3.0 * x - 2.0 * self.sum.re()) * x + self.pairs.re();
        Dual::real(x, -self.at(x).slope.re / steepness)
    }

    /// The root between an `under` where the cubic is not positive and an `over` where it is.
    #[inline(never)]
    fn root(&self, mut under: f32, mut over: f32) -> Option<f32> {
        let (sum, pairs, product) = (self.sum.re(), self.pairs.re(), self.product.re());
        let positive = |x: f32| (pairs + (x - sum) * x) * x > product;
        (!positive(under) && positive(over)).then_some(())?;
        for _ in 0..BISECTIONS {
            let middle = 0.5 * (under + over);
            *(if positive(middle) { &mut over } else { &mut under }) = middle;
        }
        Some(under)
    }
}

pub(super) fn solve(fit: &ModelFit, errors: &Uncertainty<'_>, gas: f32) -> TransferSolutions {
    let usable = gas > 0.0 && gas <= MAX_GAS_COMPLIANCE;
    let reason = fit.reason.or(if usable { Reason::None } else { Reason::OutOfRange });
    let none = FittedValue::refused(reason.or(Reason::NotMeasured));
    let blank = TransferSolution {
        airway_resistance: none,
        airway_inertance: none,
        tissue_resistance: none,
    };
    let mut found = TransferSolutions { count: 0, reason, ambiguous: false, solutions: [blank; 3] };
    if reason.is_fault() {
        return found;
    }

    let [m0, m1, m2, m3, ..] = fit.values.map(|value| value.fitted);
    let cubic = Cubic::of(&parameters(&unknowns([m0, m1, m2, m3]), 0.0, 0), gas);
    // Where it has no turning points, both of these are its inflection.
    let half_width = libm::sqrtf(cubic.discriminant().re().max(0.0)) / 3.0;
    let (crest, trough) = (m1 / 3.0 - half_width, m1 / 3.0 + half_width);
    let beyond = 2.0 * m1 + 2.0 * libm::expf(libm::logf(cubic.product.re()) / 3.0);
    let roots = [cubic.root(trough, beyond), cubic.root(trough, crest), cubic.root(0.0, crest)];

    // A turning point that noise could carry across zero may hide a pair of roots. In obstructed
    // children the truth is one of that pair, and the root that is left looks precise.
    let bounds = |read: &dyn Fn(Cubic) -> Dual| {
        let value = errors.value(Unit::Ratio, &|at| read(Cubic::of(at, gas)));
        (
            value.fitted - AMBIGUOUS_WITHIN * value.margin,
            value.fitted + AMBIGUOUS_WITHIN * value.margin,
        )
    };
    let might_be_three = bounds(&|cubic| cubic.discriminant()).1 > 0.0
        && bounds(&|cubic| cubic.at(crest)).1 > 0.0
        && bounds(&|cubic| cubic.at(trough)).0 < 0.0;
    found.count = roots.iter().flatten().count() as u32;
    found.ambiguous = found.count > 1 || might_be_three;
    found.reason = match roots.iter().flatten().next() {
        _ if found.ambiguous => Reason::NotIdentifiable,
        Some(&tissue) if tissue <= m1 => Reason::None,
        _ => Reason::NotPassive,
    };

    for (solution, &root) in found.solutions.iter_mut().zip(roots.iter().flatten()) {
        let read = |unit, pick: fn([Dual; 3]) -> Dual| {
            let mut value = errors.value(unit, &|at| pick(split(at, gas, root)));
            value.estimate = value.estimate.unless(found.reason);
            value
        };
        solution.airway_resistance = read(Unit::Resistance, |[raw, _, _]| raw);
        solution.airway_inertance = read(Unit::Inertance, |[_, iaw, _]| iaw);
        solution.tissue_resistance = read(Unit::Resistance, |[_, _, rt]| rt);
    }
    found
}

/// Raw, Iaw and Rt, from m1 = Rt + Raw·K and m2 = Iaw·K + Raw·Rt·Cg, where K = 1 + Cg/Ct.
#[inline(never)]
fn split(at @ &[m0, m1, m2, ..]: &Parameters, gas: f32, root: f32) -> [Dual; 3] {
    let (rt, k) = (Cubic::of(at, gas).follow(root), m0 * gas + 1.0);
    let raw = (m1 - rt) / k;
    [raw, (m2 - raw * rt * gas) / k, rt]
}
