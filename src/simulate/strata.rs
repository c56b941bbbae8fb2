//! A jump's law cut into slices of probability, which a change of measure weights one by one.

use crate::Distribution;

/// So many of a law's largest atoms get slices of their own.
const OWN_ATOMS: usize = 24;
/// The values that make a slice's mean.
const SAMPLES: u32 = 32;
/// The tail probabilities, as powers of 1/2, at which the slices are compared to tell a heavy tail.
const DEEP: [i32; 2] = [60, 196];

#[derive(Debug, Clone, Copy)]
pub(super) struct Stratum {
    /// The probability of all larger values.
    pub above: f64,
    pub probability: f64,
    pub mean: f64,
}

/// The slices from the largest values down; a single one for a jump with nothing random.
pub(super) fn strata(law: Option<&Distribution>) -> Vec<Stratum> {
    let Some(law) = law else { return vec![Stratum { above: 0.0, probability: 1.0, mean: 0.0 }] };
    let mut cuts: Vec<f64> = (0..=32).map(|step| f64::from(step) / 32.0).collect();
    cuts.extend((9..40).map(|step| (-0.5 * f64::from(step)).exp2()));
    cuts.extend(
        (20..DEEP[0]).step_by(2).chain((DEEP[0]..=DEEP[1]).step_by(8)).map(|depth| 0.5_f64.powi(depth)),
    );
    if law.support().0 == f64::NEG_INFINITY {
        cuts.extend((6..44).map(|depth| 1.0 - 0.5_f64.powi(depth)));
    }
    cuts.extend(law.atoms().0.iter().rev().take(OWN_ATOMS).map(|atom| law.tail(atom.next_down())));
    cuts.sort_by(f64::total_cmp);
    cuts.dedup();
    let mut strata: Vec<Stratum> = Vec::new();
    for ends in cuts.windows(2) {
        let (above, probability) = (ends[0], ends[1] - ends[0]);
        let value = |step: u32| {
            law.tail_quantile(within(above, probability, (f64::from(step) + 0.5) / f64::from(SAMPLES)))
        };
        let mean = (0..SAMPLES).map(value).sum::<f64>() / f64::from(SAMPLES);
        match strata.last_mut() {
            Some(last) if last.mean == mean => last.probability += probability,
            _ => strata.push(Stratum { above, probability, mean }),
        }
    }
    strata
}

/// The tail probability at `share` of the way through a slice, kept off 0 and 1.
#[inline]
pub(super) fn within(above: f64, probability: f64, share: f64) -> f64 {
    (above + share * probability).clamp(f64::MIN_POSITIVE, 1.0 - 0.5 * f64::EPSILON)
}

/// Whether `loss` grows faster along the tail of `law` than an exponential moment could bear.
pub(super) fn is_heavy(law: &Distribution, mut loss: impl FnMut(f64) -> f64) -> bool {
    let [near, far] = DEEP.map(|depth| loss(law.tail_quantile(0.5_f64.powi(depth))) / f64::from(depth));
    far.is_nan() || far == f64::INFINITY || far > 0.0 && far > 1.2 * near
}
