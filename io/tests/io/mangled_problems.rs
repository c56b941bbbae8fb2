//! Random damage to problem files gives a problem or a short error, and never a panic.
//!
//! `HJBKIT_FUZZ_ROUNDS=5000000 cargo test -p hjbkit-io mangled_problems` searches for longer.

use hjbkit_io::{ProblemFile, Result};
use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use crate::problem_files::{MODEL, OWN};

const SCRAPS: &str = "\" ' \"\"\" \\ \\u03c3 \n \t # = , . [ ] { } ( ) [[ + - * / ^ < == σ ² \u{a0} \u{301} \0 0 -1 1e308 1e-320 \
    inf -inf nan 0x10 1979-05-27 true e^ t x n b k Y η E( min( if( abs( floor( dt dW dN dD and premium range values file";
const ATOMS: [&str; 14] = ["x", "b", "Y", "Y", "n", "t", "η", "0", "1", "2.5", "inf", "1e300", "dt", "dN"];
const KEYS: &str = "η premium loading claims claims.shift claims.weights.1 claims.distribution claims.components.2 \
    random.Y.shape random.Z.min state.x state.x.lower state.n.integers control.b control.D.payoff jump.N.rate \
    dynamics.dx impulse.inject.to.x running horizon exit model title";

fn word(rng: &mut StdRng, words: &'static str) -> &'static str {
    words.split(' ').collect::<Vec<_>>().choose(rng).unwrap()
}

fn formula(rng: &mut StdRng, depth: u32) -> String {
    if depth == 0 || rng.random_bool(0.2) {
        return (*ATOMS.choose(rng).unwrap()).to_owned();
    }
    let [a, b] = [(); 2].map(|()| formula(rng, depth - 1));
    match rng.random_range(0..4) {
        0 => format!("{}({a})", word(rng, "E E E abs exp log sqrt floor sign gamma - e^")),
        1 => format!("{}({a}, {b})", word(rng, "min max")),
        _ => format!("({a} {} {b})", word(rng, "+ - * * / ^ < >= == and")),
    }
}

fn mangle(rng: &mut StdRng, text: &str) -> String {
    let mut text = text.to_owned();
    for _ in 0..rng.random_range(0..3) {
        let start = text.floor_char_boundary(rng.random_range(0..=text.len()));
        let end = text.floor_char_boundary(start + *[0, 0, 1, 3, 30].choose(rng).unwrap());
        let copy =
            text.lines().collect::<Vec<_>>().choose(rng).map_or(String::new(), |line| format!("\n{line}\n"));
        text.replace_range(
            start..end,
            [word(rng, SCRAPS), word(rng, SCRAPS), "", &copy].choose(rng).unwrap(),
        );
    }
    text
}

fn attempt(rng: &mut StdRng) -> Result<()> {
    let original = if rng.random_bool(0.7) { OWN } else { MODEL };
    let mut file = ProblemFile::parse(&mangle(rng, original))?;
    let text = |rng: &mut StdRng| {
        let formula = formula(rng, 4);
        mangle(rng, &formula)
    };
    if rng.random_bool(0.5) {
        file.set(word(rng, KEYS), &text(rng))?;
    }
    let study = file.build()?;
    if rng.random_bool(0.2) {
        study.point(&format!("n=0,x={}", text(rng)))?;
    }
    let variables = ["x", "b", "n"].into_iter().filter_map(|name| study.problem().variable(name));
    let at: Vec<_> = variables.map(|var| (var, *[0.0, 1.5, f64::INFINITY].choose(rng).unwrap())).collect();
    study.formula(&text(rng))?.eval(&at);
    Ok(())
}

#[test]
fn damage_gives_a_problem_or_a_short_error() {
    let rounds = std::env::var("HJBKIT_FUZZ_ROUNDS").map_or(10_000, |rounds| rounds.parse().unwrap());
    let mut accepted = 0;
    for seed in 0..rounds {
        let outcome = std::panic::catch_unwind(|| attempt(&mut StdRng::seed_from_u64(seed)));
        match outcome.unwrap_or_else(|_| panic!("seed {seed} panics")) {
            Ok(()) => accepted += 1,
            Err(error) => {
                let message = error.to_string();
                assert!(message.len() < 1000 && !message.contains('\0'), "seed {seed}: {message}");
            }
        }
    }
    assert!((rounds / 50..rounds / 2).contains(&accepted), "{accepted} of {rounds} were accepted");
}
