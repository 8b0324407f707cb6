//! Distances between coordinates, the same to the last bit on every platform.

use libm::{acos, asin, cos, sin};
use serde::{Deserialize, Serialize};

const TSPLIB_RADIUS: f64 = 6378.388;
#[allow(clippy::approx_constant, reason = "TSPLIB's published lengths depend on this value")]
const TSPLIB_PI: f64 = 3.141592;
const EARTH_RADIUS: f64 = 6371.0;

/// How coordinates become weights. The TSPLIB ones follow the rounding rules of TSPLIB95.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", try_from = "String")]
#[non_exhaustive]
pub enum Metric {
    /// Straight-line distance, unrounded.
    Euclidean,
    /// Sum of the differences, unrounded.
    Manhattan,
    /// Largest difference, unrounded.
    Maximum,
    /// Kilometres on a sphere of radius 6371, unrounded, from latitude and longitude in degrees.
    GreatCircle,
    /// TSPLIB's `EUC_2D` and `EUC_3D`: straight-line distance to the nearest integer.
    Euc,
    /// TSPLIB's `CEIL_2D`: straight-line distance rounded up.
    Ceil,
    /// TSPLIB's `MAN_2D` and `MAN_3D`.
    Man,
    /// TSPLIB's `MAX_2D` and `MAX_3D`.
    Max,
    /// TSPLIB's `ATT`: pseudo-Euclidean distance.
    Att,
    /// TSPLIB's `GEO`: whole kilometres, from latitude and longitude written as degrees.minutes.
    Geo,
    /// `GEOM` of the World TSP: whole metres, from latitude and longitude in degrees.
    Geom,
    /// TSPLIB's `XRAY1`: positioning time of a diffractometer with equal motors.
    Xray1,
    /// TSPLIB's `XRAY2`: the same with motors of different speeds.
    Xray2,
    /// LKH's `FLOOR_2D`: straight-line distance rounded down.
    Floor,
}

const NAMES: [(Metric, &str); 14] = [
    (Metric::Euclidean, "euclidean"),
    (Metric::Manhattan, "manhattan"),
    (Metric::Maximum, "maximum"),
    (Metric::GreatCircle, "great-circle"),
    (Metric::Euc, "euc"),
    (Metric::Ceil, "ceil"),
    (Metric::Floor, "floor"),
    (Metric::Man, "man"),
    (Metric::Max, "max"),
    (Metric::Att, "att"),
    (Metric::Geo, "geo"),
    (Metric::Geom, "geom"),
    (Metric::Xray1, "xray1"),
    (Metric::Xray2, "xray2"),
];

impl std::str::FromStr for Metric {
    type Err = crate::Error;

    /// Takes our names and TSPLIB's, in any letter case.
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let plain = text.to_lowercase().replace('_', "-");
        let name = match plain.trim_end_matches("-2d").trim_end_matches("-3d") {
            "haversine" => "great-circle",
            "chebyshev" => "maximum",
            name => name,
        };
        NAMES.iter().find(|entry| entry.1 == name).map(|entry| entry.0).ok_or_else(|| {
            let known = NAMES.map(|entry| entry.1).join(", ");
            crate::error::bad_input!("unknown metric {text:?}; the metrics are {known}")
        })
    }
}

impl TryFrom<String> for Metric {
    type Error = crate::Error;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        text.parse()
    }
}

impl Metric {
    /// The name in the `--metric` flag and in the instance's hash.
    pub fn name(self) -> &'static str {
        NAMES.iter().find(|entry| entry.0 == self).map_or("", |entry| entry.1)
    }

    #[doc(hidden)]
    pub fn is_rounded(self) -> bool {
        !matches!(self, Self::Euclidean | Self::Manhattan | Self::Maximum | Self::GreatCircle)
    }

    /// Whether the coordinates are latitude and longitude.
    #[doc(hidden)]
    pub fn is_geographic(self) -> bool {
        matches!(self, Self::GreatCircle | Self::Geo | Self::Geom)
    }

    pub(crate) fn unit(self) -> Option<&'static str> {
        self.is_geographic().then_some(if self == Self::Geom { "metres" } else { "km" })
    }

    /// A latitude or a longitude in decimal degrees.
    pub(crate) fn degrees(self, angle: f64) -> f64 {
        if self == Self::Geo { angle.trunc() + 5.0 * angle.fract() / 3.0 } else { angle }
    }

    fn radians(self, angle: f64) -> f64 {
        match self {
            Self::Geo => TSPLIB_PI * (angle.trunc() + 5.0 * (angle - angle.trunc()) / 3.0) / 180.0,
            _ => std::f64::consts::PI * angle / 180.0,
        }
    }

    #[inline(always)]
    #[doc(hidden)]
    pub fn weight(self, p: [f64; 3], q: [f64; 3]) -> f64 {
        match self {
            Self::GreatCircle | Self::Geo | Self::Geom => self.on_sphere(p, q),
            Self::Xray1 => diffractometer(p, q, [1.0, 1.0, 1.0]),
            Self::Xray2 => diffractometer(p, q, [1.25, 1.5, 1.15]),
            _ => self.floor([(p[0] - q[0]).abs(), (p[1] - q[1]).abs(), (p[2] - q[2]).abs()]),
        }
    }

    /// Where a city lies in the space in which [`Self::floor`] measures.
    #[doc(hidden)]
    pub fn place(self, p: [f64; 3]) -> [f64; 3] {
        if !self.is_geographic() {
            return p;
        }
        let latitude = self.radians(p[0]);
        let longitude = self.radians(p[1]);
        [cos(latitude) * cos(longitude), cos(latitude) * sin(longitude), sin(latitude)]
    }

    /// At most the weight of any two cities whose places differ by at least `gap` on each axis.
    ///
    /// For the flat metrics this is the weight itself: every operation in it is monotone, rounding
    /// included. On the sphere, a chord is shorter than its arc, by more than rounding can hide.
    #[inline(always)]
    #[doc(hidden)]
    pub fn floor(self, [x, y, z]: [f64; 3]) -> f64 {
        let square = x * x + y * y + z * z;
        match self {
            Self::Euclidean => square.sqrt(),
            Self::Manhattan => x + y + z,
            Self::Maximum => x.max(y).max(z),
            Self::Euc => round_down(square.sqrt() + 0.5),
            Self::Ceil => round_up(square.sqrt()),
            Self::Floor => round_down(square.sqrt()),
            Self::Man => round_down(x + y + z + 0.5),
            Self::Max => round_down(x.max(y).max(z) + 0.5),
            Self::Att => round_up((square / 10.0).sqrt()),
            Self::GreatCircle => EARTH_RADIUS * (square.sqrt() * (1.0 - 1e-9) - 1e-13).max(0.0),
            Self::Geo => TSPLIB_RADIUS * square.sqrt() - 0.01,
            Self::Geom => 1000.0 * TSPLIB_RADIUS * square.sqrt() - 0.01,
            Self::Xray1 | Self::Xray2 => 0.0,
        }
    }

    fn on_sphere(self, p: [f64; 3], q: [f64; 3]) -> f64 {
        // One order of the two ends, so that rounding cannot make the weight asymmetric.
        let (p, q) = if p <= q { (p, q) } else { (q, p) };
        let a = self.radians(p[0]);
        let b = self.radians(q[0]);
        let across = self.radians(p[1]) - self.radians(q[1]);
        match self {
            Self::Geo => {
                let q1 = cos(across);
                let q2 = cos(a - b);
                let q3 = cos(a + b);
                let cosine = 0.5 * ((1.0 + q1) * q2 - (1.0 - q1) * q3);
                round_down(TSPLIB_RADIUS * acos(cosine.clamp(-1.0, 1.0)) + 1.0)
            }
            Self::Geom => {
                let q3 = sin(across / 2.0);
                let q4 = cos(across / 2.0);
                let q1 = cos(b) * sin(across);
                let q2 = sin(a + b) * q3 * q3 - sin(a - b) * q4 * q4;
                let q5 = cos(a - b) * q4 * q4 - cos(a + b) * q3 * q3;
                round_down(
                    1000.0 * TSPLIB_RADIUS * libm::atan2((q1 * q1 + q2 * q2).sqrt(), q5) + 1.0,
                )
            }
            _ => {
                let north = sin((a - b) / 2.0);
                let east = sin(across / 2.0);
                let haversine = north * north + cos(a) * cos(b) * east * east;
                2.0 * EARTH_RADIUS * asin(haversine.clamp(0.0, 1.0).sqrt())
            }
        }
    }
}

/// Hundredths of the time that the slowest of three motors takes; the first turns full circle.
fn diffractometer(p: [f64; 3], q: [f64; 3], speeds: [f64; 3]) -> f64 {
    let turn = (p[0] - q[0]).abs();
    let angles = [turn.min((turn - 360.0).abs()), (p[1] - q[1]).abs(), (p[2] - q[2]).abs()];
    let time = (0..3).map(|motor| angles[motor] / speeds[motor]).fold(0.0, f64::max);
    round_down(100.0 * time + 0.5)
}

/// `floor` of a nonnegative number, without the library call that baseline x86-64 would make.
#[inline]
fn round_down(value: f64) -> f64 {
    if value < 9e15 { value as i64 as f64 } else { value }
}

#[inline]
fn round_up(value: f64) -> f64 {
    let below = round_down(value);
    if below < value { below + 1.0 } else { below }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn floor_never_exceeds_the_weight() {
        let mut random = fastrand::Rng::with_seed(1);
        for (metric, name) in NAMES {
            for trial in 0..20_000 {
                let spread = 10f64.powi(-(trial % 14));
                let p = [random.f64() * 170.0 - 85.0, random.f64() * 700.0 - 350.0, 0.0];
                let q = [
                    p[0] * (1.0 - spread * random.f64()),
                    p[1] - 300.0 * spread * random.f64(),
                    0.0,
                ];
                let a = metric.place(p);
                let b = metric.place(q);
                let floor = metric.floor([0, 1, 2].map(|axis| (a[axis] - b[axis]).abs()));
                assert!(floor <= metric.weight(p, q), "{name} {p:?} {q:?}");
                assert_eq!(metric.weight(p, q), metric.weight(q, p), "{name}");
            }
        }
    }
}
