//! Laws with atoms.

use hjbkit::Distribution;

use crate::{INF, assert_close};

#[test]
fn an_atom_belongs_to_the_range_that_ends_at_it() {
    let law = Distribution::discrete([3.0, 1.0, 3.0, 7.0, 9.0], [1.0, 4.0, 1.0, 2.0, 0.0]).unwrap();
    assert_eq!(law.atoms(), (&[1.0, 3.0, 7.0][..], &[0.5, 0.25, 0.25][..]));
    assert_eq!([law.tail(3.0), law.tail(3_f64.next_down()), law.cdf(3.0)], [0.25, 0.5, 0.75]);
    assert_eq!([law.partial_moment(1, 1.0, 3.0), law.limited_moment(2, 3.0), law.mean()], [0.75, 5.0, 3.0]);
    assert_eq!(
        [law.quantile(0.5), law.quantile(0.51), law.tail_quantile(0.25), law.tail_quantile(0.2)],
        [1.0, 3.0, 3.0, 7.0]
    );
}

#[test]
fn shifts_and_mixtures_keep_atoms_exact() {
    let atom = Distribution::discrete([0.1], [1.0]).unwrap();
    let mixed = Distribution::mixture([atom, Distribution::exponential(1.0).unwrap()], [1.0, 3.0]).unwrap();
    let law = mixed.shifted(0.2).unwrap();
    let at = law.atoms().0[0];
    assert_close(law.tail(at.next_down()) - law.tail(at), 0.25, 1e-14, "the atom's mass");
    assert_close(law.continuous_tail(at), 0.75 * (-0.1_f64).exp(), 1e-14, "the rest");
    assert_eq!(law.tail_quantile(0.8), at);
    assert_close(law.expect(&|y| y, &[]), 0.975, 1e-12, "the mean");
}

#[test]
fn a_million_claims_answer_a_million_calls_with_all_their_digits() {
    // Calls that each cost a pass over the claims would not end.
    let count = 1_000_000_u32;
    let n = f64::from(count);
    let shuffled: Vec<f64> =
        (0..u64::from(count)).map(|i| (i * 7919 % u64::from(count) + 1) as f64).collect();
    let law = Distribution::empirical(shuffled).unwrap();
    for b in (1..count).map(f64::from) {
        assert_close(law.tail(b), (n - b) / n, 1e-14, "tail");
        assert_close(
            law.partial_moment(1, b, INF),
            (n - b) * (n + b + 1.0) / (2.0 * n),
            1e-14,
            "upper moment",
        );
        let squares = b * (b + 1.0) * (2.0 * b + 1.0) / 6.0;
        assert_close(law.limited_moment(2, b), (squares + (n - b) * b * b) / n, 1e-14, "limited moment");
        assert_eq!(law.tail_quantile((n - b + 0.5) / n), b);
    }
}
