//! Disturbances that come and go.

/// What happens to a patient every few breaths. Pressures are in cmH2O, and times in seconds.
#[derive(Clone, Copy, Debug, PartialEq)]
#[expect(missing_docs, reason = "the fields are named by their quantities")]
pub enum Incident {
    /// A cough.
    Cough { pressure: f64 },
    /// One inspiratory effort. It comes in every inspiratory hold as well.
    Gasp { pressure: f64, time: f64 },
    /// The tube comes off.
    Disconnection { time: f64 },
    /// The tube kinks.
    Obstruction { resistance: f64, time: f64 },
    /// One sensor or the other repeats its reading.
    Stuck { time: f64 },
    /// Samples never reach the library.
    Gap { time: f64 },
    /// One channel or the other reads NaN.
    NotFinite { time: f64 },
}
