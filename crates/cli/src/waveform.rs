//! `oscivent waveform`: the flow that the library would propose, as a table.

use crate::patient::Patient;
use anyhow::{Result, ensure};
use oscivent_core::waveform::{Generator, OptimalForm, Plan, Waveform};
use oscivent_core::{Flow, Hertz, Phase, Seconds, Volume};
use std::io::Write;

/// Print a ventilator waveform as time_s,flow_L_s
#[derive(clap::Subcommand)]
pub enum Arguments {
    /// A multisine flow in each inspiration, and flow 0 in passive exhalation
    Enhanced {
        /// Breaths a minute
        #[arg(long, value_name = "PER_MINUTE")]
        breath_rate: f64,
        /// Length of each inspiration
        #[arg(long, value_name = "S")]
        inspiratory_time: f32,
        /// The fastest flow allowed [default: no limit]
        #[arg(long, value_name = "L/S")]
        flow_limit: Option<f32>,
        #[command(flatten)]
        common: Common,
    },
    /// A periodic multisine with zero mean
    Optimal {
        /// Which published form
        #[arg(long, value_enum, default_value_t = Form::TwoBreaths)]
        form: Form,
        #[command(flatten)]
        common: Common,
    },
}

#[derive(clap::Args)]
pub struct Common {
    /// Tidal volume, or peak-to-peak volume for the optimal waveform
    #[arg(long, value_name = "L")]
    volume: f32,
    /// Length of the table, up to an hour
    #[arg(long, value_name = "S")]
    duration: f64,
    /// Rows a second, from 40 to 2000
    #[arg(long, value_name = "HZ")]
    sample_rate: f64,
    /// Scales the tones: a child's are 1.5 times an adult's, and a neonate's 3 times
    #[arg(long, value_enum, default_value_t = Patient::Adult)]
    patient: Patient,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Form {
    /// Two breaths in 12.8 s, with seven tones from 0.156 to 8.05 Hz
    TwoBreaths,
    /// Five breaths in 12.8 s, with the same tones
    FiveBreaths,
    /// Nine tones of equal flow, from 0.078 to 8.9 Hz
    NineTones,
}

/// The longest that an optimal waveform may run.
const HOUR: f64 = 3600.0;

pub fn run(arguments: &Arguments, out: &mut impl Write) -> Result<()> {
    match *arguments {
        Arguments::Enhanced { breath_rate, inspiratory_time, flow_limit, ref common } => {
            let (volume, inspiratory_time) = (Volume(common.volume), Seconds(inspiratory_time));
            let plan = common.plan(Waveform::Enhanced { volume, inspiratory_time }, flow_limit)?;
            let cycle = 60.0 / breath_rate * common.sample_rate;
            let inspiration = (f64::from(inspiratory_time.0) * common.sample_rate).round();
            ensure!(
                cycle.is_finite() && cycle >= inspiration + 2.0,
                "the breath rate must be above zero, and leave time to exhale"
            );
            // The millionth of a tick keeps rounding from starting a breath one tick late.
            let is_inspiring = |tick: f64| (tick + 1e-6) % cycle < inspiration;
            common.print(plan, is_inspiring, out)
        }
        Arguments::Optimal { form, ref common } => {
            let form = match form {
                Form::TwoBreaths => OptimalForm::TwoBreaths,
                Form::FiveBreaths => OptimalForm::FiveBreaths,
                Form::NineTones => OptimalForm::NineTones,
            };
            let (volume, time_limit) = (Volume(common.volume), Seconds(HOUR as f32));
            let plan = common.plan(Waveform::Optimal { form, volume, time_limit }, None)?;
            common.print(plan, |_| true, out)
        }
    }
}

impl Common {
    fn plan(&self, waveform: Waveform, flow_limit: Option<f32>) -> Result<Plan> {
        let is_bounded = self.duration > 0.0 && self.duration <= HOUR;
        ensure!(is_bounded, "the duration must be above zero, and an hour at most");
        let (class, rate) = (self.patient.class(), Hertz(self.sample_rate as f32));
        let flow_limit = Flow(flow_limit.unwrap_or(f32::INFINITY));
        Ok(Plan::new(&waveform, class, rate, flow_limit, Volume(f32::INFINITY))?)
    }

    fn print(
        &self,
        plan: Plan,
        is_inspiring: impl Fn(f64) -> bool,
        out: &mut impl Write,
    ) -> Result<()> {
        let mut generator = Generator::EMPTY;
        *generator.next_plan() = plan;
        generator.tick(Phase::Exhalation);
        writeln!(out, "time_s,flow_L_s")?;
        for tick in (0..(self.duration * self.sample_rate).round() as u32).map(f64::from) {
            let phase = if is_inspiring(tick) { Phase::Inspiration } else { Phase::Exhalation };
            let flow = generator.tick(phase).unwrap_or(Flow::ZERO);
            writeln!(out, "{:.7},{:.7}", tick / self.sample_rate, flow.0)?;
        }
        Ok(())
    }
}
