//! Distances between points, as integers.
//!
//! The rounded metrics are those of G. Reinelt, *TSPLIB 95*, section 2. The real ones are scaled by a power of ten.

/// The Earth's mean radius in kilometres, as the IUGG defines it.
const EARTH_RADIUS: f64 = 6371.0088;

/// How the cost between two points is computed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Metric {
    /// The straight-line distance, with its fraction kept.
    Euclidean,
    /// Kilometres over a sphere of the Earth's size, between points given as latitude and longitude in degrees.
    GreatCircle,
    /// The straight-line distance rounded to the nearest integer: TSPLIB's `EUC_2D` and `EUC_3D`.
    Rounded,
    /// The straight-line distance rounded up: `CEIL_2D`.
    Ceiling,
    /// The rounded sum of the differences: `MAN_2D` and `MAN_3D`.
    Manhattan,
    /// The largest rounded difference: `MAX_2D` and `MAX_3D`.
    Maximum,
    /// TSPLIB's pseudo-Euclidean `ATT`.
    Att,
    /// TSPLIB's `GEO`: whole kilometres, between latitudes and longitudes written as degrees.minutes.
    Geo,
}

/// A norm on the differences of two points.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Norm {
    Euclidean,
    Manhattan,
    Maximum,
}

impl Norm {
    #[inline]
    pub(crate) fn distance(self, a: &[f64; 3], b: &[f64; 3]) -> f64 {
        let (x, y, z) = ((a[0] - b[0]).abs(), (a[1] - b[1]).abs(), (a[2] - b[2]).abs());
        match self {
            Self::Euclidean => (x * x + y * y + z * z).sqrt(),
            Self::Manhattan => x + y + z,
            Self::Maximum => x.max(y).max(z),
        }
    }
}

/// Cities as points in space, such that cost never falls as their distance in `norm` grows.
#[derive(Clone, Debug)]
pub(crate) struct Geometry {
    /// One for each city but the hub. Places on the Earth lie on the unit sphere.
    pub(crate) points: Vec<[f64; 3]>,
    /// 2 or 3. With 2, every third coordinate is zero.
    pub(crate) dimensions: usize,
    pub(crate) norm: Norm,
    pub(crate) metric: Metric,
    /// The coordinates as they were given.
    pub(crate) given: Vec<[f64; 3]>,
    /// Costs per unit of a real metric.
    pub(super) scale: f64,
}

impl Geometry {
    pub(super) fn new(given: Vec<[f64; 3]>, metric: Metric) -> Self {
        let points: Vec<_> = match metric {
            Metric::GreatCircle => {
                given.iter().map(|p| on_sphere(p[0].to_radians(), p[1].to_radians())).collect()
            }
            Metric::Geo => given.iter().map(|p| on_sphere(geo_radians(p[0]), geo_radians(p[1]))).collect(),
            _ => given.clone(),
        };
        let dimensions = if points.iter().any(|point| point[2] != 0.0) { 3 } else { 2 };
        let norm = match metric {
            Metric::Manhattan => Norm::Manhattan,
            Metric::Maximum => Norm::Maximum,
            _ => Norm::Euclidean,
        };
        Self { points, dimensions, norm, metric, given, scale: 1.0 }
    }

    #[inline]
    pub(super) fn cost(&self, from: usize, to: usize) -> i64 {
        let (a, b) = (&self.points[from], &self.points[to]);
        match self.metric {
            Metric::Rounded | Metric::Euclidean => nearest(Norm::Euclidean.distance(a, b) * self.scale),
            Metric::Ceiling => ceiling(Norm::Euclidean.distance(a, b)),
            _ => self.other_cost(from, to),
        }
    }

    /// The cost under the metrics that [`cost`](Self::cost) does not work out inline.
    fn other_cost(&self, from: usize, to: usize) -> i64 {
        let (a, b) = (&self.points[from], &self.points[to]);
        match self.metric {
            // The lower city goes first, so that rounding cannot make the two directions differ.
            Metric::Geo => geo(&self.given[from.min(to)], &self.given[from.max(to)]),
            Metric::Att => {
                let (x, y, z) = (a[0] - b[0], a[1] - b[1], a[2] - b[2]);
                ceiling(((x * x + y * y + z * z) / 10.0).sqrt())
            }
            _ => nearest(self.length(self.norm.distance(a, b)) * self.scale),
        }
    }

    /// A cost that no two cities undercut whose points are `distance` or more apart in `norm`.
    pub(crate) fn least_cost(&self, distance: f64) -> i64 {
        // The margin covers the rounding of the distance and, for GEO, of a cosine close to 1.
        let length = self.length(distance * (1.0 - 1e-12));
        match self.metric {
            Metric::Geo => (length + 0.999) as i64,
            Metric::Ceiling | Metric::Att => ceiling(length),
            _ => nearest(length * self.scale),
        }
    }

    /// The length in the user's units, before rounding, of a `distance` between points.
    pub(super) fn length(&self, distance: f64) -> f64 {
        // On the Earth, `distance` is a chord of the unit sphere, and this is the angle that it spans.
        let angle = || 2.0 * (distance / 2.0).min(1.0).asin();
        match self.metric {
            Metric::GreatCircle => EARTH_RADIUS * angle(),
            Metric::Geo => GEO_RADIUS * angle(),
            Metric::Att => distance / 10f64.sqrt(),
            _ => distance,
        }
    }

    /// The length across the box that holds the points, less the share `trim` at each end of each axis.
    pub(crate) fn extent(&self, trim: f64) -> f64 {
        let (mut low, mut high) = ([0.0; 3], [0.0; 3]);
        let skipped = (self.points.len() as f64 * trim) as usize;
        for axis in 0..self.dimensions {
            let mut values: Vec<f64> = self.points.iter().map(|point| point[axis]).collect();
            low[axis] = *values.select_nth_unstable_by(skipped, f64::total_cmp).1;
            high[axis] = *values.select_nth_unstable_by(self.points.len() - 1 - skipped, f64::total_cmp).1;
        }
        self.length(self.norm.distance(&low, &high))
    }

    /// Where a map shows the city: x and y, or longitude and latitude in degrees.
    pub(super) fn position(&self, city: usize) -> [f64; 2] {
        let [first, second, _] = self.given[city];
        match self.metric {
            Metric::GreatCircle => [second, first],
            Metric::Geo => [geo_radians(second).to_degrees(), geo_radians(first).to_degrees()],
            _ => [first, second],
        }
    }
}

/// Halves round up. A cast is used because `round` and `ceil` are library calls on baseline x86-64.
#[inline]
fn nearest(length: f64) -> i64 {
    (length + 0.5) as i64
}

#[inline]
fn ceiling(length: f64) -> i64 {
    let whole = length as i64;
    whole.saturating_add(i64::from((whole as f64) < length))
}

/// The point of the unit sphere at these angles, in radians.
fn on_sphere(latitude: f64, longitude: f64) -> [f64; 3] {
    [latitude.cos() * longitude.cos(), latitude.cos() * longitude.sin(), latitude.sin()]
}

/// The Earth's radius in kilometres, as TSPLIB's `GEO` has it.
const GEO_RADIUS: f64 = 6378.388;

/// The angle written as `DDD.MM`, in which the fraction counts minutes, in radians.
#[expect(clippy::approx_constant, reason = "the published optima depend on this value of pi")]
fn geo_radians(degrees_minutes: f64) -> f64 {
    let degrees = degrees_minutes as i64 as f64;
    3.141592 * (degrees + 5.0 * (degrees_minutes - degrees) / 3.0) / 180.0
}

/// TSPLIB's formula for `GEO`, with its names. The clamp keeps a rounding error out of `acos`.
fn geo(a: &[f64; 3], b: &[f64; 3]) -> i64 {
    let (latitude_a, latitude_b) = (geo_radians(a[0]), geo_radians(b[0]));
    let q1 = (geo_radians(a[1]) - geo_radians(b[1])).cos();
    let q2 = (latitude_a - latitude_b).cos();
    let q3 = (latitude_a + latitude_b).cos();
    (GEO_RADIUS * (0.5 * ((1.0 + q1) * q2 - (1.0 - q1) * q3)).clamp(-1.0, 1.0).acos() + 1.0) as i64
}
