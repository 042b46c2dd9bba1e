//! Units as people spell them, and their sizes in cmH2O, litres and seconds.

use std::fmt;
use std::str::FromStr;

/// A unit's name was not recognised.
#[derive(Clone, Debug, thiserror::Error)]
#[error("expected one of {}", .expected.join(", "))]
pub struct UnknownUnit {
    expected: &'static [&'static str],
}

/// The pascals in a conventional centimetre of water.
const CMH2O: f64 = 98.0665;

/// Parts of a unit's name and their short forms, in the order in which they are replaced.
const SHORT_FORMS: [(&str, &str); 20] = [
    ("btps", ""),
    ("-1", ""),
    ("−1", ""),
    ("⁻¹", ""),
    ("₂", "2"),
    ("µ", "u"),
    ("μ", "u"),
    ("per", ""),
    ("liter", "litre"),
    ("litres", "l"),
    ("litre", "l"),
    ("seconds", "s"),
    ("second", "s"),
    ("secs", "s"),
    ("sec", "s"),
    ("minutes", "min"),
    ("minute", "min"),
    ("milli", "m"),
    ("micro", "u"),
    ("nano", "n"),
];

/// Reduces the spellings of a unit to one: `L·s⁻¹`, `l_per_s` and `litres/second` all become `ls`.
pub(crate) fn normalise_unit(text: &str) -> String {
    let shorten = |text: String, &(long, short): &(&str, &str)| {
        if text.contains(long) { text.replace(long, short) } else { text }
    };
    SHORT_FORMS
        .iter()
        .fold(text.to_lowercase(), shorten)
        .chars()
        .filter(|c| c.is_alphanumeric())
        .collect()
}

macro_rules! units {
    ($(#[$doc:meta])* $kind:ident { $($unit:ident = $symbol:literal, $size:expr, $($spelling:literal)|+;)+ }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum $kind {
            $(#[doc = $symbol] $unit,)+
        }

        impl $kind {
            /// The usual symbol.
            pub fn symbol(self) -> &'static str {
                match self { $(Self::$unit => $symbol,)+ }
            }

            /// One of this unit, in cmH2O, litres and seconds.
            pub fn size(self) -> f64 {
                match self { $(Self::$unit => $size,)+ }
            }
        }

        impl FromStr for $kind {
            type Err = UnknownUnit;

            fn from_str(text: &str) -> Result<Self, UnknownUnit> {
                match normalise_unit(text).as_str() {
                    $($($spelling)|+ => Ok(Self::$unit),)+
                    _ => Err(UnknownUnit { expected: &[$($symbol),+] }),
                }
            }
        }

        impl fmt::Display for $kind {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(self.symbol())
            }
        }
    };
}

units! {
    /// A unit of pressure.
    PressureUnit {
        CmH2O = "cmH2O", 1.0, "cmh2o" | "cmh20" | "cmwater" | "cmws" | "cmaq" | "смh2o" | "смводст";
        Hectopascal = "hPa", 100.0 / CMH2O, "hpa";
        Millibar = "mbar", 100.0 / CMH2O, "mbar" | "мбар";
        Kilopascal = "kPa", 1000.0 / CMH2O, "kpa";
        Pascal = "Pa", 1.0 / CMH2O, "pa";
        MmHg = "mmHg", 133.322_387 / CMH2O, "mmhg" | "torr";
        MmH2O = "mmH2O", 0.1, "mmh2o";
    }
}

units! {
    /// A unit of flow.
    FlowUnit {
        LitresPerSecond = "L/s", 1.0, "ls" | "lps";
        LitresPerMinute = "L/min", 1.0 / 60.0, "lmin" | "lm" | "lmn" | "lpm" | "slm" | "slpm" | "лмин";
        MillilitresPerSecond = "mL/s", 1e-3, "mls" | "mlps" | "ccs" | "млс";
        MillilitresPerMinute = "mL/min", 1e-3 / 60.0, "mlmin" | "mlpm" | "sccm";
    }
}

units! {
    /// A unit of volume.
    VolumeUnit {
        Litres = "L", 1.0, "l";
        Millilitres = "mL", 1e-3, "ml" | "cc" | "мл";
    }
}

units! {
    /// A unit of time.
    TimeUnit {
        Seconds = "s", 1.0, "s" | "sek" | "seg";
        Milliseconds = "ms", 1e-3, "ms";
        Microseconds = "us", 1e-6, "us";
        Nanoseconds = "ns", 1e-9, "ns";
        Minutes = "min", 60.0, "min" | "mins";
    }
}
