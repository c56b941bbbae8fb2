//! The global minimum of a function of one variable: a scan, then a descent into each dip.

use super::descend::{Line, MISSING, Sample};

/// The most dips of one scan that are followed to their bottom.
const DIPS: usize = 3;

impl Line<'_> {
    /// `density` multiplies the number of samples; `scale` is the likely size of the variable. The dip
    /// that holds `known` has been searched.
    pub fn scan(&mut self, density: usize, scale: f64, known: Sample) -> Sample {
        let samples: Vec<Sample> =
            self.stations(density, scale).into_iter().map(|at| self.sample(at)).collect();
        let get = |index: usize| samples.get(index).copied().unwrap_or(MISSING);
        let mut dips = Vec::new();
        let mut first = 0;
        while first < samples.len() {
            let cost = samples[first].cost;
            let level = samples[first + 1..].iter().take_while(|next| (next.cost - cost).abs() <= self.slack);
            let last = first + level.count();
            if cost < get(first.wrapping_sub(1)).cost && cost < get(last + 1).cost {
                dips.push((first, last));
            }
            first = last + 1;
        }
        dips.sort_by(|a, b| samples[a.0].cost.total_cmp(&samples[b.0].cost));
        let mut best = Sample { at: samples[0].at, cost: f64::INFINITY };
        for &(first, last) in dips.iter().take(DIPS) {
            let (before, after) = (get(first.wrapping_sub(1)), get(last + 1));
            let searched = (before.at < known.at && known.at < after.at || known.at == samples[first].at)
                && known.cost <= samples[first].cost;
            let found = if searched && first == last && known.at.is_finite() {
                known
            } else if first < last {
                self.search_level(before, samples[first], samples[last], after)
            } else if samples[first].at.is_infinite() {
                let beside = self.descend(if before.at.is_nan() { after } else { before });
                if beside.cost < samples[first].cost - self.slack { beside } else { samples[first] }
            } else if before.at.is_infinite() || after.at.is_infinite() {
                self.descend(samples[first])
            } else {
                let finite = |sample: Sample| if sample.at.is_finite() { sample } else { MISSING };
                self.refine([
                    finite(get(first.wrapping_sub(2))),
                    before,
                    samples[first],
                    after,
                    finite(get(last + 2)),
                ])
            };
            if found.cost < best.cost - self.slack {
                best = found;
            }
        }
        best
    }

    /// Looks for a dip at the rims of a level stretch, such as just below the largest size of a capped jump.
    fn search_level(&mut self, before: Sample, first: Sample, last: Sample, after: Sample) -> Sample {
        if !(before.at.is_nan() || after.at.is_nan()) && first.at.is_finite() && last.at.is_finite() {
            let middle = self.sample(0.5 * (first.at + last.at));
            if middle.cost < first.cost - self.slack {
                return self.refine([before, first, middle, last, after]);
            }
        }
        for (mut higher, mut level) in [(before, first), (after, last)] {
            for _ in 0..if (higher.at + level.at).is_finite() { 10 } else { 0 } {
                let middle = self.sample(0.5 * (higher.at + level.at));
                if middle.cost < level.cost - self.slack {
                    let (left, right) = if higher.at < level.at { (higher, level) } else { (level, higher) };
                    return self.refine([MISSING, left, middle, right, MISSING]);
                }
                *(if middle.cost > level.cost + self.slack { &mut higher } else { &mut level }) = middle;
            }
        }
        if after.at.is_nan() && !(before.at.is_nan() && last.at.is_finite()) { last } else { first }
    }

    /// Sorted places to sample: the ends, 0, an even spread, and ladders for sizes that are not known.
    fn stations(&self, density: usize, scale: f64) -> Vec<f64> {
        let (low, high) = (self.low, self.high);
        let origin = 0.0_f64.clamp(low, high);
        let mut stations = vec![low, high, origin];
        let width = high - low;
        let rungs = 4 * density as i32;
        if width.is_finite() {
            let count = 8 * density;
            stations.extend((1..count).map(|index| low + width * index as f64 / count as f64));
            let ladder = (1..=rungs).map(|rung| width / count as f64 / 3.0_f64.powi(rung));
            stations.extend(ladder.flat_map(|step| [origin - step, origin + step]));
        } else {
            let ladder =
                (-rungs / 2 - 2..=rungs / 2 + 2).map(|rung| scale.max(origin.abs()) * 2.6_f64.powi(rung));
            stations.extend(ladder.flat_map(|step| [origin - step, origin + step]));
        }
        stations.retain(|at| (low..=high).contains(at));
        stations.sort_by(f64::total_cmp);
        stations.dedup();
        stations
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn minimum(mut cost: impl FnMut(f64) -> f64, low: f64, high: f64) -> f64 {
        Line { cost: &mut cost, low, high, slack: 1e-13, unit: 1.0, kinked: false }.scan(1, 1.0, MISSING).at
    }

    #[test]
    fn the_deeper_of_two_wells_wins() {
        let at = minimum(|u| (u * u - 1.0).powi(2) - 1e-4 * u, -3.0, 2.3);
        assert!((at - 1.0).abs() < 1e-4, "{at}");
    }

    #[test]
    fn a_narrow_dip_beside_a_level_stretch_is_found() {
        let at = minimum(|u| (u.min(2.0) - 1.98).powi(2), 0.0, f64::INFINITY);
        assert!((at - 1.98).abs() < 1e-5, "{at}");
        assert_eq!(minimum(|u| -u.min(2.0), 0.0, f64::INFINITY), f64::INFINITY);
    }
}
