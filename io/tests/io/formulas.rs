//! The formula language.

use hjbkit_io::{Error, ProblemFile, Study};
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

fn study() -> Study {
    let text = r#"
        parameters = { sigma = 2, σ₁ = 3, pi = 4, sign = 1 }
        random.Y = { distribution = "exponential", mean = 2 }
        random.Z = { distribution = "uniform", min = 0, max = 1 }
        state.x = [0, inf]
        dynamics.dx = "dW"
        minimize.exit = 1
    "#;
    ProblemFile::parse(text).unwrap().build().unwrap()
}

/// The value at x = 3.
fn value(study: &Study, formula: &str) -> f64 {
    let x = study.problem().variable("x").unwrap();
    study.formula(formula).unwrap_or_else(|error| panic!("{error}")).eval(&[(x, 3.0)])
}

#[test]
fn formulas_have_their_usual_values() {
    let study = study();
    for (formula, expected) in [
        ("-x^2", -9.0),
        ("-2^2", -4.0),
        ("2^3^2", 512.0),
        ("2**-1*4", 2.0),
        ("2^-x^2*512", 1.0),
        ("1 - 2 - x", -4.0),
        ("12/2/x", 2.0),
        ("1e-3*1E+3 + .5 + 2.", 3.5),
        ("1 + x > 2*2", 0.0),
        ("(x >= 3) + (x <= 2) + (x == 3) + (x != 3) + (x < 4)", 3.0),
        ("x > 5 and x < 9 or x == 3", 1.0),
        ("x < 0 and log(-x) > 0", 0.0),
        ("if(x > 0, 1, sqrt(-x))", 1.0),
        ("min(5, x, 4) + max(1, 2) + clamp(x, 0, 1)", 6.0),
        ("σ₁ × x − 1 ≤ ∞", 1.0),
        ("pi + cos(π)", 3.0),
        ("log(e^x) + ln(exp(1)) + log10(100) + log2(8)", 9.0),
        ("log1p(expm1(x)) + pow(x, 2) + abs(-x)", 15.0),
        ("floor(-x/2) + ceil(x/2) + gamma(x + 1)", 6.0),
        ("asin(sin(1/x)) + acos(cos(1/x)) + atan(tan(1/x))", 1.0),
        ("sinh(x)/cosh(x)/tanh(x) + erf(x) + erfc(x)", 2.0),
        ("normal_cdf(-x)", 1.349_898_031_630_094_6e-3),
        ("normal_pdf(x)", 4.431_848_411_938_008e-3),
        ("E(Y^2) + E(x*Y*Z)", 11.0),
        ("E(max(Y - x, 0))", 2.0 * (-1.5_f64).exp()),
        ("E((Y - E(Y))^2)", 4.0),
        ("E(exp(-x*Y))", 1.0 / 7.0),
    ] {
        let found = value(&study, formula);
        assert!((found - expected).abs() <= 1e-12 * expected.abs(), "{formula} is {found}");
    }
}

#[test]
fn a_mistake_is_marked_and_has_a_remedy() {
    let study = study();
    for (formula, marks, words) in [
        ("1 + sigam", "    ^^^^^", "did you mean `sigma`?"),
        ("sigmax", "^^^^^^", "`sigma*x`"),
        ("σ₁ + q", "     ^", "[parameters]"),
        ("e", "^", "unknown name"),
        ("sqr(x)", "^^^", "did you mean `sqrt`?"),
        ("2x", " ^", "write `*`"),
        ("sigma(1 - x)", "^^^^^", "`sigma*(...)`"),
        ("sign(x)", "^^^^", "rename it"),
        ("(1 + (x)", "^", "never closed"),
        ("x)", " ^", "closes nothing"),
        ("x *", "   ^", "ends"),
        ("", "^", "empty"),
        ("0,5", " ^", "decimals with a point"),
        ("1.2.3", "^^^^^", "not a number"),
        ("1e999", "^^^^^", "too large"),
        ("x = 1", "  ^", "`==`"),
        ("x²", " ^", "`^`"),
        ("0 < x < 1", "      ^", "`a < x and x < b`"),
        ("min(x)", "^^^^^^", "two or more"),
        ("x*dt", "  ^^", "only in [dynamics]"),
    ] {
        let Err(Error::Invalid(fault)) = study.formula(formula) else { panic!("{formula} was accepted") };
        assert!(fault.cause.contains(words), "{fault}");
        assert_eq!(fault.excerpt.unwrap(), format!("   | {formula}\n   | {marks}"));
    }
}

#[test]
fn formulas_work_up_to_the_limits_and_are_refused_briefly_beyond() {
    let study = study();
    assert_eq!(value(&study, &format!("{}x{}", "abs(".repeat(200), ")".repeat(200))), 3.0);
    assert_eq!(value(&study, &format!("{}10", "x+".repeat(9_999))), 30_007.0);
    for (formula, words) in [
        (format!("{}x{}", "(".repeat(201), ")".repeat(201)), "200 deep"),
        ("-".repeat(15_000), "200 deep"),
        ("x^".repeat(9_000), "200 deep"),
        ("x+".repeat(1_000_000), "20000 characters"),
        ("y".repeat(19_000), "unknown name"),
    ] {
        let message = study.formula(&formula).unwrap_err().to_string();
        assert!(message.contains(words) && message.len() < 500, "{message}");
    }
}

/// A formula with only the brackets that it needs, its value at x = 3, and how tightly it binds.
fn random_formula(rng: &mut StdRng, depth: u32) -> (String, f64, u8) {
    if depth == 0 {
        let (text, value) = [("x", 3.0), ("sigma", 2.0), ("0.5", 0.5), ("7", 7.0)][rng.random_range(0..4)];
        return (text.into(), value, 5);
    }
    let [a, b] = [(); 2].map(|()| {
        let depth = rng.random_range(0..depth);
        random_formula(rng, depth)
    });
    let part = |(text, _, binds): &(String, f64, u8), least| {
        if *binds < least { format!("({text})") } else { text.clone() }
    };
    match rng.random_range(0..6) {
        0 => (format!("{} + {}", part(&a, 1), part(&b, 2)), a.1 + b.1, 1),
        1 => (format!("{} - {}", part(&a, 1), part(&b, 2)), a.1 - b.1, 1),
        2 => (format!("{}*{}", part(&a, 2), part(&b, 3)), a.1 * b.1, 2),
        3 if b.1 != 0.0 => (format!("{}/{}", part(&a, 2), part(&b, 3)), a.1 / b.1, 2),
        4 if (0.1..10.0).contains(&a.1) && b.1.abs() < 4.0 => {
            (format!("{}^{}", part(&a, 5), part(&b, 3)), a.1.powf(b.1), 4)
        }
        _ => (format!("-{}", part(&a, 3)), -a.1, 3),
    }
}

#[test]
fn random_formulas_keep_their_precedence() {
    let (study, mut rng) = (study(), StdRng::seed_from_u64(1));
    for _ in 0..3000 {
        let (formula, expected, _) = random_formula(&mut rng, 6);
        assert!((value(&study, &formula) - expected).abs() <= 1e-11 * (1.0 + expected.abs()), "{formula}");
    }
}
