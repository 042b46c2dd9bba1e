//! What a tick gives the host.

use crate::advise::manoeuvre::ManoeuvreState;
use crate::{Flow, Pressure, Reason};

/// What the library proposes for the coming tick. `None` means "ventilate as you would without
/// me", never zero.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Command {
    /// The enhanced waveform, in place of the host's own inspiratory flow.
    pub inspiratory_flow: Option<Flow>,
    /// The optimal waveform: flow in either direction, in a closed circuit, in place of breaths.
    pub periodic_flow: Option<Flow>,
    /// The tracking tone, to add to the airway pressure.
    pub oscillation: Option<Pressure>,
    /// Why waveforms are suspended, if they are.
    pub hazard: Reason,
    /// In place of the host's own PEEP.
    pub peep: Option<Pressure>,
    /// Hold when this exhalation ends, for as long as this stays set.
    pub expiratory_hold: bool,
    /// Hold when this inspiration ends, for as long as this stays set.
    pub inspiratory_hold: bool,
    /// Where the manoeuvre stands.
    pub manoeuvre: ManoeuvreState,
    /// Why it was aborted, if it was.
    pub ending: Reason,
    /// The sample's flow with the tone removed, for the host's flow trigger.
    pub trigger_flow: Flow,
}

/// A command that a tick fills in as it goes. It must propose nothing to begin with. This lets the
/// C boundary have its own struct written in place, where a copy would add a tenth to the tick.
#[doc(hidden)]
pub trait CommandWriter {
    fn set_inspiratory_flow(&mut self, flow: Flow);
    fn set_periodic_flow(&mut self, flow: Flow);
    fn set_oscillation(&mut self, pressure: Option<Pressure>);
    fn set_hazard(&mut self, hazard: Reason);
    fn set_trigger_flow(&mut self, flow: Flow);
    /// Takes the manoeuvre's state, ending, PEEP and holds from `part`.
    fn set_manoeuvre(&mut self, part: &Command);
}

impl CommandWriter for Command {
    #[inline]
    fn set_inspiratory_flow(&mut self, flow: Flow) {
        self.inspiratory_flow = Some(flow);
    }

    #[inline]
    fn set_periodic_flow(&mut self, flow: Flow) {
        self.periodic_flow = Some(flow);
    }

    #[inline]
    fn set_oscillation(&mut self, pressure: Option<Pressure>) {
        self.oscillation = pressure;
    }

    #[inline]
    fn set_hazard(&mut self, hazard: Reason) {
        self.hazard = hazard;
    }

    #[inline]
    fn set_trigger_flow(&mut self, flow: Flow) {
        self.trigger_flow = flow;
    }

    #[inline]
    fn set_manoeuvre(&mut self, part: &Command) {
        (self.manoeuvre, self.ending, self.peep) = (part.manoeuvre, part.ending, part.peep);
        (self.expiratory_hold, self.inspiratory_hold) =
            (part.expiratory_hold, part.inspiratory_hold);
    }
}
