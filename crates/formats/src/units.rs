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

/// Reduces the spellings of a unit to one: `cm H₂O`, `L·s⁻¹` and `l_per_s` become `cmh2o`, `ls` and `lpers`.
pub(crate) fn squeeze(text: &str) -> String {
    let lower = text.to_lowercase().replace("-1", "").replace("−1", "").replace("⁻¹", "");
    let plain = lower
        .replace('₂', "2")
        .replace(['µ', 'μ'], "u")
        .replace("liter", "litre")
        .replace("litres", "litre");
    plain.chars().filter(|c| c.is_alphanumeric()).collect()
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
                match squeeze(text).as_str() {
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
        Millibar = "mbar", 100.0 / CMH2O, "mbar" | "millibar" | "мбар";
        Kilopascal = "kPa", 1000.0 / CMH2O, "kpa";
        Pascal = "Pa", 1.0 / CMH2O, "pa";
        MmHg = "mmHg", 133.322_387 / CMH2O, "mmhg" | "torr";
        MmH2O = "mmH2O", 0.1, "mmh2o";
    }
}

units! {
    /// A unit of flow.
    FlowUnit {
        LitresPerSecond = "L/s", 1.0, "ls" | "lsec" | "lps" | "lpers" | "lpersec" | "litres" | "litresec" | "litrepersecond";
        LitresPerMinute = "L/min", 1.0 / 60.0,
            "lmin" | "lm" | "lmn" | "lpm" | "slm" | "slpm" | "lpermin" | "litremin" | "litrepermin" | "litreperminute" | "лмин";
        MillilitresPerSecond = "mL/s", 1e-3, "mls" | "mlsec" | "mlps" | "mlpers" | "mlpersec" | "ccs" | "ccsec";
        MillilitresPerMinute = "mL/min", 1e-3 / 60.0, "mlmin" | "mlpm" | "mlpermin" | "sccm";
    }
}

units! {
    /// A unit of volume.
    VolumeUnit {
        Litres = "L", 1.0, "l" | "litre";
        Millilitres = "mL", 1e-3, "ml" | "millilitre" | "cc" | "мл";
    }
}

units! {
    /// A unit of time.
    TimeUnit {
        Seconds = "s", 1.0, "s" | "sec" | "secs" | "second" | "seconds" | "sek" | "seg";
        Milliseconds = "ms", 1e-3, "ms" | "msec" | "millis" | "millisecond" | "milliseconds";
        Microseconds = "us", 1e-6, "us" | "usec" | "micros" | "microsecond" | "microseconds";
        Nanoseconds = "ns", 1e-9, "ns" | "nanoseconds";
        Minutes = "min", 60.0, "min" | "mins" | "minute" | "minutes";
    }
}
