//! Summaries of measurements. Ratios are averaged geometrically, so that it does not matter which side
//! is on top. Intervals are Efron's percentile bootstrap, with a fixed seed.

use cp_core::Rng;

const RESAMPLES: usize = 2000;

/// The geometric mean, or `None` of nothing.
pub(crate) fn geometric_mean(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values.into_iter().fold((0.0, 0), |(sum, count), value| (sum + value.ln(), count + 1));
    (count > 0).then(|| (sum / f64::from(count)).exp())
}

/// The arithmetic mean, or `None` of nothing.
pub(crate) fn mean(values: &[f64]) -> Option<f64> {
    (!values.is_empty()).then(|| values.iter().sum::<f64>() / values.len() as f64)
}

/// The item whose key is the median; of an even number, the higher of the middle two.
pub(crate) fn median_by<T>(mut items: Vec<T>, key: impl Fn(&T) -> f64) -> Option<T> {
    items.sort_by(|a, b| key(a).total_cmp(&key(b)));
    let middle = items.len() / 2;
    items.into_iter().nth(middle)
}

/// A 95% interval for the geometric mean of all the values in `groups`, of which none is empty.
/// Whole groups are resampled, as the values of one group are not independent. It takes five groups.
pub(crate) fn interval(groups: &[Vec<f64>]) -> Option<(f64, f64)> {
    bootstrap(groups, |sample| geometric_mean(sample.into_iter().flatten().copied()))
}

/// A 95% interval for the arithmetic mean of independent values. It takes five.
pub(crate) fn mean_interval(values: &[f64]) -> Option<(f64, f64)> {
    bootstrap(values, |sample| mean(&sample.into_iter().copied().collect::<Vec<_>>()))
}

/// The middle 95% of `statistic`, over samples of `units` that are drawn with replacement.
fn bootstrap<T>(units: &[T], statistic: impl Fn(Vec<&T>) -> Option<f64>) -> Option<(f64, f64)> {
    if units.len() < 5 {
        return None;
    }
    let mut rng = Rng::new(0);
    let mut resample = || statistic(units.iter().map(|_| &units[rng.below(units.len())]).collect());
    let mut means: Vec<f64> = (0..RESAMPLES).map(|_| resample()).collect::<Option<_>>()?;
    means.sort_by(f64::total_cmp);
    Some((means[RESAMPLES / 40], means[RESAMPLES - 1 - RESAMPLES / 40]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn means_and_medians() {
        assert!((geometric_mean([0.5, 2.0, 27.0]).unwrap() - 3.0).abs() < 1e-12);
        assert_eq!(geometric_mean([]), None);
        assert_eq!(median_by(vec![9.0, 1.0, 4.0], |&value| value), Some(4.0));
    }

    #[test]
    fn the_interval_has_the_normal_width_and_copies_do_not_narrow_it() {
        // The logarithms are +1 and -1, so the mean of 400 has a standard error of 0.05.
        let values = (0..400).map(|index| f64::from(index % 2 * 2 - 1).exp());
        for copies in [1, 5] {
            let groups: Vec<_> = values.clone().map(|value| vec![value; copies]).collect();
            let (low, high) = interval(&groups).unwrap();
            assert!((low.ln() + 0.098).abs() < 0.01 && (high.ln() - 0.098).abs() < 0.01, "{low} {high}");
        }
        assert_eq!(interval(&[vec![1.0], vec![2.0]]), None);
    }
}
