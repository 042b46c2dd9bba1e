//! Random lungs from neonate to adult, with impedances worked out in f64 from the circuits as their
//! authors drew them. Distributed models are summed pathway by pathway.

use fastrand::Rng;
use num_complex::Complex64;
use oscivent_core::model::{
    Candidates, FitPoint, ModelFit, ModelRanking, SpectrumFitter, Weighting,
};
use oscivent_core::{Hertz, Resistance};
use std::f64::consts::{FRAC_2_PI, TAU};

const J: Complex64 = Complex64::new(0.0, 1.0);

fn inverse(z: Complex64) -> Complex64 {
    1.0 / z
}

/// A lung of one model.
pub struct Lung {
    /// The truth of every quantity that the model reports.
    pub truth: Vec<(&'static str, f64)>,
    frequencies: Vec<f64>,
    impedance: Box<dyn Fn(f64) -> Complex64>,
}

pub fn within(rng: &mut Rng, least: f64, most: f64) -> f64 {
    least * (most / least).powf(rng.f64())
}

pub fn normal(rng: &mut Rng) -> f64 {
    (-2.0 * (1.0 - rng.f64()).ln()).sqrt() * (TAU * rng.f64()).cos()
}

fn tissue(g: f64, h: f64, omega: f64) -> Complex64 {
    (g - J * h) / omega.powf(FRAC_2_PI * (h / g).atan())
}

/// Pathways and their shares, by Simpson's rule in the logarithm.
fn pathways(model: &str, least: f64, most: f64) -> Vec<(f64, f64)> {
    const COUNT: u32 = 200;
    let density = |x: f64| match model.split_once('-') {
        Some((_, "uniform")) => 1.0,
        Some((_, "linear")) => most - x,
        _ => 1.0 / x,
    };
    let place = |i| least * (most / least).powf(f64::from(i) / f64::from(COUNT));
    let rule = |i| if i % COUNT == 0 { 1.0 } else { f64::from(2 + 2 * (i % 2)) };
    let mut all: Vec<_> =
        (0..=COUNT).map(|i| (place(i), rule(i) * place(i) * density(place(i)))).collect();
    let total: f64 = all.iter().map(|(_, share)| share).sum();
    all.iter_mut().for_each(|(_, share)| *share /= total);
    all
}

fn mean_and_spread(pathways: &[(f64, f64)]) -> (f64, f64) {
    let mean: f64 = pathways.iter().map(|(x, share)| x * share).sum();
    (mean, pathways.iter().map(|(x, share)| (x - mean).powi(2) * share).sum::<f64>().sqrt())
}

type Circuit = (Vec<(&'static str, f64)>, Box<dyn Fn(f64) -> Complex64>);

/// `small` is 1 in an adult and 50 in a neonate.
fn constant_phase_circuit(model: &str, small: f64, rng: &mut Rng) -> Option<Circuit> {
    let raw = within(rng, 1.5, 25.0) * small.powf(0.7);
    let i = within(rng, 0.005, 0.08) * small.powf(0.3);
    let (h, eta) = (within(rng, 8.0, 60.0) * small, within(rng, 0.08, 0.4));
    let g = eta * h;
    let ratio = within(rng, 2.0, 50.0);
    let mut truth = vec![("inertance", i), ("g", g), ("h", h), ("hysteresivity", eta)];
    let impedance: Box<dyn Fn(f64) -> Complex64> = match model.split('-').collect::<Vec<_>>()[..] {
        ["series"] => {
            let resonance = (h / i).sqrt() / TAU;
            truth = vec![("resistance", raw), ("inertance", i), ("elastance", h)];
            truth.push(("resonance", resonance));
            Box::new(move |w| raw + J * (w * i - h / w))
        }
        ["constant", "phase"] => {
            let alpha = FRAC_2_PI * (h / g).atan();
            let resonance = (h / i).powf(1.0 / (1.0 + alpha)) / TAU;
            truth.extend([("raw", raw), ("alpha", alpha), ("resonance", resonance)]);
            Box::new(move |w| raw + J * w * i + tissue(g, h, w))
        }
        ["chest", "wall"] => {
            truth.remove(0);
            Box::new(move |w| tissue(g, h, w))
        }
        ["constant", "phase", "shunt"] => {
            let caw = within(rng, 0.005, 0.1) / h;
            truth.extend([("raw", raw), ("caw", caw)]);
            Box::new(move |w| {
                let half = (raw + J * w * i) / 2.0;
                half + inverse(J * w * caw + inverse(half + tissue(g, h, w)))
            })
        }
        ["two", "pathway"] => {
            truth.extend([("raw1", raw), ("raw2", ratio * raw)]);
            Box::new(move |w| {
                let rest = J * w * i + tissue(g, h, w);
                inverse(inverse(raw + rest) + inverse(ratio * raw + rest))
            })
        }
        ["airways", _] => {
            let all = pathways(model, 0.5 * raw, 0.5 * raw * ratio);
            let (mean, spread) = mean_and_spread(&all);
            truth.extend([("raw_min", 0.5 * raw), ("raw_max", 0.5 * raw * ratio)]);
            truth.extend([("raw", mean), ("raw_spread", spread)]);
            Box::new(move |w| {
                let rest = J * w * i + tissue(g, h, w);
                inverse(all.iter().map(|(r, share)| share / (r + rest)).sum())
            })
        }
        ["tissue", _] => {
            let (least, most) = (h / ratio.sqrt(), h * ratio.sqrt());
            let all = pathways(model, least, most);
            let (mean, spread) = mean_and_spread(&all);
            let lung = 1.0 / all.iter().map(|(h, share)| share / h).sum::<f64>();
            truth = vec![("raw", raw), ("inertance", i), ("hysteresivity", eta), ("h", mean)];
            truth.extend([("h_min", least), ("h_max", most), ("h_spread", spread)]);
            truth.extend([("h_lung", lung), ("g_lung", eta * lung)]);
            Box::new(move |w| {
                let (airway, each) = (raw + J * w * i, tissue(eta, 1.0, w));
                inverse(all.iter().map(|(h, share)| share / (airway + h * each)).sum())
            })
        }
        _ => return None,
    };
    Some((truth, impedance))
}

fn lumped_circuit(model: &str, small: f64, rng: &mut Rng) -> Circuit {
    let mut resistance = |least, most| within(rng, least, most) * small.powf(0.7);
    let (rc, rp, r2) = (resistance(0.5, 20.0), resistance(5.0, 60.0), resistance(2.0, 30.0));
    let mut elastance = |least, most| within(rng, least, most) * small;
    let (esh, e1, e2) = (elastance(200.0, 1700.0), elastance(10.0, 60.0), elastance(4.0, 120.0));
    match model {
        "airway-shunt" => (
            vec![("rc", rc), ("esh", esh), ("rp", rp), ("et", e1), ("tau", rp / (esh + e1))],
            Box::new(move |w| rc + inverse(J * w / esh + inverse(rp - J * e1 / w))),
        ),
        "viscoelastic" => (
            vec![("r1", rc), ("e1", e1), ("r2", r2), ("e2", e2), ("tau", r2 / e2)],
            Box::new(move |w| rc - J * e1 / w + inverse(1.0 / r2 + J * w / e2)),
        ),
        "parallel" => {
            let mut both = [(rc, 2.0 * e1), (rp, e2)];
            both.sort_by(|a, b| (a.0 / a.1).total_cmp(&(b.0 / b.1)));
            let [(ra, ea), (rb, eb)] = both;
            let tau = (ra + rb) / (ea + eb);
            (
                vec![("ra", ra), ("ea", ea), ("rb", rb), ("eb", eb), ("tau", tau)],
                Box::new(move |w| inverse(inverse(ra - J * ea / w) + inverse(rb - J * eb / w))),
            )
        }
        "shunt-viscoelastic" => {
            let mut truth = vec![("rc", rc), ("esh", esh), ("rp", rp), ("e1", e1)];
            truth.extend([("r2", r2), ("e2", e2), ("tau", r2 / e2)]);
            let beyond = move |w| rp - J * e1 / w + inverse(1.0 / r2 + J * w / e2);
            (truth, Box::new(move |w| rc + inverse(J * w / esh + inverse(beyond(w)))))
        }
        "transfer" => {
            let (raw, rt) = (0.15 * rp, 0.3 * r2);
            let (iaw, ct) = (within(rng, 0.01, 0.04) * small.powf(0.3), 1.0 / e1);
            let cg = within(rng, 0.0015, 0.004) / small;
            let k = 1.0 + cg / ct;
            let mut truth = vec![("m0", e1), ("m1", rt + raw * k), ("ct", ct)];
            truth.extend([("m2", iaw * k + raw * rt * cg), ("m3", iaw * rt * cg)]);
            (truth, Box::new(move |w| dubois([raw, iaw, rt, ct, cg], w)))
        }
        _ => panic!("no lung is written for {model}"),
    }
}

/// Zt + Zaw + Zaw·Zt/Zg.
pub fn dubois([raw, iaw, rt, ct, cg]: [f64; 5], omega: f64) -> Complex64 {
    let (airway, tissue) = (raw + J * omega * iaw, rt - J / (ct * omega));
    tissue + airway + airway * tissue * J * omega * cg
}

pub fn point(frequency: f64, z: Complex64) -> FitPoint {
    FitPoint::new(Hertz(frequency as f32), Resistance(z.re as f32), Resistance(z.im as f32))
}

impl Lung {
    pub fn random(model: &str, rng: &mut Rng) -> Self {
        let small = within(rng, 1.0, 50.0);
        let (truth, impedance) = constant_phase_circuit(model, small, rng)
            .unwrap_or_else(|| lumped_circuit(model, small, rng));
        let nine_tones = [2, 5, 11, 19, 31, 59, 103, 163, 229].map(f64::from);
        let pace = small.powf(0.28);
        let frequencies = match rng.u8(..3) {
            _ if model == "transfer" => (3..=16).map(|n| f64::from(2 * n)).collect(),
            0 => nine_tones.iter().map(|harmonic| harmonic / 25.6).collect(),
            1 => nine_tones[..7].iter().map(|harmonic| pace * harmonic / 12.8).collect(),
            _ => (-2..=4).map(|octave| 2f64.powi(octave)).collect(),
        };
        Self { truth, frequencies, impedance }
    }

    /// With errors in each of resistance and reactance whose deviation is `noise` times |Z|.
    pub fn spectrum(&self, noise: f64, rng: &mut Rng) -> Vec<FitPoint> {
        let measure = |&frequency: &f64| {
            let z = (self.impedance)(TAU * frequency);
            let error = Complex64::new(normal(rng), normal(rng));
            point(frequency, z + error * noise * z.norm_sqr().sqrt())
        };
        self.frequencies.iter().map(measure).collect()
    }
}

/// Fits one model, or ranks a family.
pub fn fit(points: &[FitPoint], candidates: Candidates) -> (ModelFit, ModelRanking) {
    let mut fitter = SpectrumFitter::EMPTY;
    fitter.begin(points, candidates, Weighting::Margins).unwrap();
    let (fit, ranking) = fitter.finish();
    (*fit, *ranking)
}
