//! Cuts each breath into windows, clear of the edges between its phases.

use super::Tracking;
use super::course::{Course, Mean, Span};
use super::history::History;
use super::summary::Summary;
use super::window::{FEWEST_SAMPLES, Sample, Window};
use crate::breath::{Breath, BreathQuality, Frame};
use crate::numerics::phasor::turn;
use crate::signal::Timebase;
use crate::{Equipment, Estimate, Flow, Hertz, Phase, Pressure, Reason, Seconds, Volume};

/// Points are averaged down to no fewer samples in a cycle than this, which bounds the work.
const SAMPLES_PER_CYCLE: f32 = 8.0;
/// Fewer would be hard to tell from the baseline, and more would blur the breath.
const CYCLES_PER_WINDOW: f32 = 2.0;
/// What is left of a phase is a window of its own from this many cycles.
const FEWEST_CYCLES: f32 = 1.4;
/// In an adult, valves take this long to finish moving after a phase begins.
const AFTER_EDGE: Seconds = Seconds(0.12);
/// Of peak flow. A valve's closing is dated to half flow, so just before it there is more.
const DIED_AWAY: f32 = 0.4;
/// A breath carries a tone if one window has this much more power at it than beside it.
const PURE_TONE: f32 = 10.0;
/// Inspiration carries the tone if it has this share of the amplitude in exhalation. In volume
/// control many ventilators play none, and the heartbeat's harmonics then reach about a tenth.
const LEAST_INSPIRATORY_TONE: f32 = 0.25;
/// The lung counts as near its end-expiratory volume once only this share of the breath is left in
/// it. What that share stretches is a small part of a step of PEEP.
const NEARLY_EMPTY: f32 = 0.15;

/// Follows the impedance at one tone through each breath.
#[derive(Clone, Debug)]
pub(crate) struct Tracker {
    timebase: Timebase,
    /// Zero when there is none.
    tone: Hertz,
    points_per_sample: u32,
    /// The tone's cycles per sample.
    pitch: f32,
    window_samples: u32,
    fewest_samples: u32,

    phase: Phase,
    /// Since the valves last moved.
    since_edge: Seconds,
    /// In a hold, which the tone need not reach.
    valves_shut: bool,
    peak_flow: Flow,
    /// The volume that this breath has left in the lung, and the most that it has been.
    volume: Volume,
    tidal_volume: Volume,
    /// How long the lung has been near its end-expiratory volume.
    nearly_empty_for: Seconds,
    /// Points since the breath began.
    clock: u32,
    /// When inspiration and exhalation ended in the last breath, to cut this one evenly.
    usual: [Seconds; 2],
    /// The sample being gathered: its points so far, and their sums.
    gathered: (u32, Pressure, Flow),
    /// The last sample, which waits for the flow after it.
    waiting: Sample,
    /// How many samples in a row were usable, up to the three that a derivative needs.
    run: u32,
    window: Window,
    course: Course,
    history: History,
    /// The purest window of inspiration and of exhalation: its purity, and the tone's amplitude.
    purest: [(f32, Estimate); 2],
}

impl Tracker {
    pub const EMPTY: Self = Self {
        timebase: Timebase::EMPTY,
        tone: Hertz::ZERO,
        points_per_sample: 0,
        pitch: 0.0,
        window_samples: 0,
        fewest_samples: 0,
        phase: Phase::Unknown,
        since_edge: Seconds::ZERO,
        valves_shut: false,
        peak_flow: Flow::ZERO,
        volume: Volume::ZERO,
        tidal_volume: Volume::ZERO,
        nearly_empty_for: Seconds::ZERO,
        clock: 0,
        usual: [Seconds::ZERO; 2],
        gathered: (0, Pressure::ZERO, Flow::ZERO),
        waiting: Sample {
            pressure: Pressure::ZERO,
            flow_before: Flow::ZERO,
            flow: Flow::ZERO,
            flow_after: Flow::ZERO,
        },
        run: 0,
        window: Window::EMPTY,
        course: Course::EMPTY,
        history: History::EMPTY,
        purest: [(0.0, Estimate::EMPTY); 2],
    };

    /// A cycle of the tone must span four points or more.
    pub fn reset(&mut self, timebase: Timebase, tone: Option<Hertz>) {
        self.timebase = timebase;
        self.tone = tone.unwrap_or_default();
        let per_point = self.tone.0 * timebase.interval.0;
        // The 1 % keeps rounding from costing a whole point.
        self.points_per_sample = ((1.01 / (SAMPLES_PER_CYCLE * per_point)) as u32).max(1);
        self.pitch = per_point * self.points_per_sample as f32;
        let samples = |cycles: f32| (cycles / self.pitch + 0.5) as u32;
        self.fewest_samples = samples(FEWEST_CYCLES).max(FEWEST_SAMPLES);
        self.window_samples = samples(CYCLES_PER_WINDOW).max(FEWEST_SAMPLES + 4);
        self.usual = [Seconds::ZERO; 2];
        self.history = History::EMPTY;
        self.begin_breath();
    }

    #[inline(never)]
    pub fn push(&mut self, frame: &Frame) {
        if !self.is_on() {
            return;
        }
        if frame.phase != self.phase {
            self.change_phase(frame.phase);
        }
        self.since_edge += self.timebase.interval;
        self.peak_flow = self.peak_flow.max(frame.flow);
        self.volume += frame.flow * self.timebase.interval;
        self.tidal_volume = self.tidal_volume.max(self.volume);
        if frame.phase == Phase::Exhalation && self.volume < self.tidal_volume * NEARLY_EMPTY {
            self.nearly_empty_for += self.timebase.interval;
        }
        let usable = !matches!(frame.phase, Phase::Unknown | Phase::ExpiratoryHold)
            && !frame.point.spoiled.is_fault()
            && self.since_edge > self.timebase.scaled(AFTER_EDGE);
        if usable {
            self.gather(frame);
        } else {
            self.interrupt();
        }
        self.clock = self.clock.saturating_add(1);
    }

    /// `inspiratory` is the resistance and reactance at the tone from the inspiratory spectrum. It
    /// takes the place of the tone's own while the enhanced waveform, which shares it, is on.
    #[inline(never)]
    pub fn finish_breath(
        &mut self,
        breath: &Breath,
        quality: &BreathQuality,
        inspiratory: Option<(Estimate, Estimate)>,
        equipment: &Equipment,
        out: &mut Tracking,
    ) -> bool {
        if !self.is_on() {
            return false;
        }
        self.interrupt();
        let [inhaling, exhaling] = self.purest;
        let in_inspiration = inspiratory.is_none() && inhaling.0 > exhaling.0;
        let (purity, amplitude) = if in_inspiration { inhaling } else { exhaling };
        let silence = if purity >= PURE_TONE { Reason::None } else { Reason::TooLittleExcitation };
        // With no tone in inspiration, its windows hold whatever else lies near that frequency.
        if !(inhaling.1.valid && inhaling.1.value >= LEAST_INSPIRATORY_TONE * exhaling.1.value) {
            self.course.refuse(false, Reason::TooLittleExcitation);
        }
        let summary = Summary::new(
            &self.course,
            breath,
            quality,
            inspiratory,
            amplitude.unless(silence),
            (equipment, self.tone),
        );
        summary.write(self.timebase.class, self.nearly_empty_for, &mut self.history, out);
        self.usual = [breath.inspiratory_time, breath.inspiratory_time + breath.expiratory_time];
        self.begin_breath();
        true
    }

    fn change_phase(&mut self, phase: Phase) {
        // In pressure control, flow dies away into what looks like a hold. That is no edge.
        let died_away = phase == Phase::InspiratoryHold
            && self.waiting.flow_before < self.peak_flow * DIED_AWAY;
        if !died_away {
            self.interrupt();
            self.since_edge = Seconds::ZERO;
        }
        if self.phase == Phase::Unknown || phase == Phase::Unknown {
            self.begin_breath();
        }
        (self.phase, self.valves_shut) = (phase, phase == Phase::InspiratoryHold && !died_away);
    }

    fn is_on(&self) -> bool {
        self.tone > Hertz::ZERO
    }

    fn begin_breath(&mut self) {
        (self.phase, self.clock, self.run) = (Phase::Unknown, 0, 0);
        self.gathered = (0, Pressure::ZERO, Flow::ZERO);
        self.purest = [(0.0, Estimate::EMPTY); 2];
        (self.peak_flow, self.nearly_empty_for) = (Flow::ZERO, Seconds::ZERO);
        (self.volume, self.tidal_volume) = (Volume::ZERO, Volume::ZERO);
        self.window.clear();
        self.course.clear();
    }

    fn sample_interval(&self) -> Seconds {
        self.timebase.interval * self.points_per_sample as f32
    }

    /// Both signals get the same average, which leaves their ratio alone.
    fn gather(&mut self, frame: &Frame) {
        let (points, pressure, flow) = self.gathered;
        self.gathered = (points + 1, pressure + frame.point.pressure, flow + frame.flow);
        let (points, pressure, flow) = self.gathered;
        if points < self.points_per_sample {
            return;
        }
        self.gathered = (0, Pressure::ZERO, Flow::ZERO);
        let (pressure, flow) = (pressure / points as f32, flow / points as f32);
        let ready = Sample { flow_after: flow, ..self.waiting };
        self.waiting = Sample { pressure, flow_before: ready.flow, flow, flow_after: flow };
        if self.run < 2 {
            self.run += 1;
            return;
        }
        self.window.add(ready, self.pitch);
        if self.window.samples() >= self.window_samples && !self.should_run_on() {
            self.close_window();
        }
    }

    /// Whether the rest of the phase is likely to be too short for a window of its own.
    fn should_run_on(&self) -> bool {
        let [inspiration, exhalation] = self.usual;
        let usual = if self.phase == Phase::Exhalation { exhalation } else { inspiration };
        let left = usual - self.timebase.interval * self.clock as f32;
        let samples_left = left / self.sample_interval();
        (-2.0..self.fewest_samples as f32 + 1.0).contains(&samples_left)
    }

    fn interrupt(&mut self) {
        if self.window.samples() >= self.fewest_samples {
            self.close_window();
        }
        self.window.clear();
        (self.run, self.gathered) = (0, (0, Pressure::ZERO, Flow::ZERO));
    }

    #[inline(never)]
    fn close_window(&mut self) {
        let duration = self.sample_interval() * self.window.samples() as f32;
        let to = self.timebase.interval * self.clock as f32 - self.sample_interval();
        let exhaling = self.phase == Phase::Exhalation;
        let mean = match self.window.read(self.pitch) {
            Err(reason) => Mean::refused(reason),
            // A passive lung takes energy from the tone. This came from inside the patient.
            Ok(reading) if reading.impedance.re < -reading.margin => Mean::refused(Reason::PoorFit),
            Ok(reading) => {
                let gain = self.averaging_gain();
                let purest = if exhaling { &mut self.purest[1] } else { &mut self.purest[0] };
                if reading.purity > purest.0 {
                    let amplitude =
                        Estimate::new(reading.amplitude / gain, reading.amplitude_margin / gain);
                    *purest = (reading.purity, amplitude);
                }
                Mean::new(reading.impedance, reading.margin, duration)
            }
        };
        if !(self.valves_shut && mean.reason.is_fault()) {
            self.course.push(Span { from: to - duration, to, exhaling, mean });
        }
        self.window.clear();
    }

    /// What is left of the tone after the host's samples were averaged into these.
    fn averaging_gain(&self) -> f32 {
        let averaged = self.points_per_sample as f32 * self.timebase.stride as f32;
        turn(0.5 * self.pitch).im / (averaged * turn(0.5 * self.pitch / averaged).im)
    }
}
