//! Prints `examples/synthetic-claims.csv`: invented claims, mostly lognormal, with a Pareto tail.
//!
//! ```sh
//! cargo run -p hjbkit-io --example synthetic_claims > examples/synthetic-claims.csv
//! ```

use std::f64::consts::TAU;

const SEED: u64 = 2026;
const CLAIMS: usize = 400;

/// Knuth's 64-bit linear congruential generator, spelt out so that the file never changes.
struct Uniform(u64);

impl Uniform {
    /// A draw from (0, 1).
    fn draw(&mut self) -> f64 {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        ((self.0 >> 12) as f64 + 0.5) / (1u64 << 52) as f64
    }
}

fn claims_file() -> String {
    let mut uniform = Uniform(SEED);
    let mut text = String::from("Synthetic claims in thousands (not real data)\nPolicy,Loss\n");
    for number in 1..=CLAIMS {
        let loss = if uniform.draw() < 0.9 {
            let normal = (-2.0 * uniform.draw().ln()).sqrt() * (TAU * uniform.draw()).cos();
            (2.5 + 0.8 * normal).exp()
        } else {
            40.0 * uniform.draw().powf(-1.0 / 1.8)
        };
        text += &format!("S{number:03},{loss:.2}\n");
    }
    text
}

fn main() {
    print!("{}", claims_file());
}

#[test]
fn the_shipped_file_is_this_one() {
    assert_eq!(claims_file(), include_str!("../../examples/synthetic-claims.csv"));
}
