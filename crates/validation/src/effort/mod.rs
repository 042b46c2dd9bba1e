//! Patients who breathe: their mechanics, their muscle pressure, and their asynchronies.
//!
//! Each patient is ventilated twice. Once the library has the waveform alone, and once it also has
//! the tone and a brief pause in every sixth breath.

mod course;
mod drive;
mod score;

use crate::cohort::Cohort;
use crate::figures::{Figures, Must};
use crate::patient::{Class, Family};
use crate::report::{Share, table};
use course::Course;
use drive::{BreathingPatient, EQUIPMENT, Pattern, Ventilation};
use oscivent_sim::Shape;
use rayon::prelude::*;
use score::{KINDS, Score};

/// There is one patient who breathes for this many of the cohort.
const ONE_IN: u32 = 4;

/// One patient's results with the waveform alone, and with the tone and pauses.
struct Results {
    who: BreathingPatient,
    unaided: Score,
    aided: Score,
}

/// The results of every patient.
pub struct EffortStudy(Vec<Results>);

impl EffortStudy {
    /// Ventilates the patients that go with this cohort.
    pub fn of(cohort: &Cohort) -> Self {
        let study = |number| {
            let who = BreathingPatient::draw(cohort.seed, number);
            let [unaided, aided] = [false, true].map(|aids| Score::of(&Course::run(&who, aids)));
            Results { who, unaided, aided }
        };
        Self((0..cohort.size.div_ceil(ONE_IN)).into_par_iter().map(study).collect())
    }

    /// Adds the figures that the study is judged by.
    pub fn add_figures(&self, figures: &mut Figures) {
        let mut add = |key, is_active: bool, share: fn(&Results) -> Share, must| {
            let sum = self.sum(|who| (who.pattern != Pattern::Passive) == is_active, share);
            figures.add(key, sum.value(), sum.out_of, must);
        };
        add("aided_answered", true, |it| it.aided.answered, Must::AtLeast(0.8));
        add("aided_coverage", true, |it| it.aided.covered, Must::AtLeast(0.9));
        add("aided_muscle_pressure_right", true, |it| it.aided.pull_right, Must::AtLeast(0.85));
        let unmet = Must::Approach { target: 0.9, floor: 0.85 };
        add("aided_within_15_percent", true, |it| it.aided.right, unmet);
        add("unaided_coverage", true, |it| it.unaided.covered, unmet);
        add("passive_called_effort", false, |it| it.unaided.called_effort, Must::AtMost(0.01));
        let least =
            |shares: [Share; KINDS.len()]| shares.into_iter().min_by_key(|share| share.count);
        let in_step = |it: &Results| least(it.unaided.specificity).unwrap_or_default();
        let sum = self.sum(|who| who.pattern == Pattern::Passive, in_step);
        figures.add("passive_without_asynchrony", sum.value(), sum.out_of, Must::AtLeast(0.99));
    }

    /// The tables of docs/validation.md, by their names.
    pub fn tables(&self) -> Vec<(&'static str, String)> {
        vec![("effort", self.by_group()), ("asynchronies", self.by_kind())]
    }

    /// A line for each course with a value that was refused or wrong in most of its breaths.
    pub fn offenders(&self) -> String {
        let courses =
            self.0.iter().flat_map(|it| [(it, "alone", &it.unaided), (it, "aided", &it.aided)]);
        let is_poor =
            |score: &Score| [score.answered, score.right].iter().any(|it| it.value() < 0.7);
        let line = |(it, aids, score): (&Results, &str, &Score)| {
            let [answered, right] = [score.answered, score.right].map(Share::value);
            format!("{aids} {answered:.2} {right:.2} {}: {}\n", it.who, score.account)
        };
        courses.filter(|(_, _, score)| is_poor(score)).map(line).collect()
    }

    fn sum(
        &self,
        is_in: impl Fn(&BreathingPatient) -> bool,
        share: impl Fn(&Results) -> Share,
    ) -> Share {
        self.0.iter().filter(|it| is_in(&it.who)).map(share).fold(Share::default(), Share::and)
    }

    fn by_group(&self) -> String {
        type Group = (String, Box<dyn Fn(&BreathingPatient) -> bool>);
        fn groups<T: Copy + PartialEq + std::fmt::Debug + 'static>(
            values: &[T],
            of: fn(&BreathingPatient) -> T,
        ) -> Vec<Group> {
            let group = |&value: &T| -> Group {
                let name = format!("{value:?}").replace("Some(", "").replace(')', "");
                let is_active = |who: &BreathingPatient| who.pattern != Pattern::Passive;
                let name = if name == "None" { "No tube".into() } else { name };
                (name, Box::new(move |who| of(who) == value && is_active(who)))
            };
            values.iter().map(group).collect()
        }
        let groups = [
            groups(&Pattern::ALL[..5], |who| who.pattern),
            groups(&Ventilation::ALL, |who| who.support),
            groups(&Shape::ALL, |who| who.effort.shape),
            groups(&EQUIPMENT, |who| who.patient.disturbance),
            groups(&[Class::Adult, Class::Child, Class::Neonate], |who| who.patient.class),
            groups(&Family::ALL, |who| who.patient.family),
        ];
        type Column = (&'static str, fn(&Results) -> Share);
        let columns: [Column; 8] = [
            ("Aided: answered", |it| it.aided.answered),
            ("within 15 %", |it| it.aided.right),
            ("covered", |it| it.aided.covered),
            ("muscle pressure given", |it| it.aided.pull_answered),
            ("and right", |it| it.aided.pull_right),
            ("Alone: answered", |it| it.unaided.answered),
            ("within 15 %", |it| it.unaided.right),
            ("covered", |it| it.unaided.covered),
        ];
        let row = |(name, is_in): &Group| {
            let cells = columns.map(|(_, share)| percentage(self.sum(is_in, share)));
            [name.clone()].into_iter().chain(cells).collect()
        };
        let headings: Vec<_> =
            ["Group:"].into_iter().chain(columns.map(|(name, _)| name)).collect();
        table(&headings, groups.iter().flatten().map(row))
    }

    fn by_kind(&self) -> String {
        let row = |(index, kind)| {
            let sum = |shares: &dyn Fn(&Results) -> [Share; KINDS.len()]| {
                self.sum(|_| true, |it| shares(it)[index])
            };
            let aided = sum(&|it| it.aided.sensitivity);
            let shares = [
                aided,
                sum(&|it| it.aided.specificity),
                sum(&|it| it.unaided.sensitivity),
                sum(&|it| it.unaided.specificity),
            ];
            [format!("{kind:?}"), aided.out_of.to_string()]
                .into_iter()
                .chain(shares.map(percentage))
                .collect()
        };
        let headings = [
            "Kind:",
            "Events",
            "Aided: sensitivity",
            "specificity",
            "Alone: sensitivity",
            "specificity",
        ];
        table(&headings, KINDS.into_iter().enumerate().map(row))
    }
}

fn percentage(share: Share) -> String {
    crate::report::percentage(share.value())
}
