//! A model of one's own: a Brownian reserve, any amount of which may be put into a risky asset.

// ANCHOR: problem
use hjbkit::{ControlSet, Error, Point, Problem, Result, Settings, Solution};
use hjbkit_models::{Findings, Model};

/// dx = (a + μA) dt + s dB + σA dW, with the investment A as the control.
struct BrownianInvestor {
    problem: Problem,
    exponent: f64,
    investment: f64,
}

impl BrownianInvestor {
    fn new(a: f64, s: f64, mu: f64, sigma: f64) -> Result<Self> {
        for (name, value) in [("s", s), ("mu", mu), ("sigma", sigma)] {
            if !(value > 0.0 && value.is_finite()) {
                return Err(Error::invalid(format!("parameters.{name}"), "must be above 0"));
            }
        }
        let mut p = Problem::builder();
        let x = p.state("x", 0.0, f64::INFINITY);
        let amount = p.control("investment", ControlSet::interval(0.0, f64::INFINITY));
        p.drift(x, a + mu * amount).noise(x, 0, s).noise(x, 1, sigma * amount).exit(1.0);

        let exponent = (a + a.hypot(s * mu / sigma)) / (s * s);
        Ok(Self { problem: p.minimize()?, exponent, investment: mu / (sigma * sigma * exponent) })
    }
}
// ANCHOR_END: problem

// ANCHOR: model
impl Model for BrownianInvestor {
    fn name(&self) -> &str {
        "brownian-investor"
    }

    fn problem(&self) -> &Problem {
        &self.problem
    }

    fn exact(&self, point: &Point) -> Option<f64> {
        Some((-self.exponent * point.states().first()?).exp())
    }

    fn findings(&self, _: &Solution) -> Result<Findings> {
        let mut findings = Findings::default();
        findings.fact("lundberg_exponent", self.exponent);
        findings.fact("limit_investment", self.investment);
        Ok(findings)
    }
}
// ANCHOR_END: model

fn main() -> Result<()> {
    let (model, point) = (BrownianInvestor::new(0.1, 1.0, 0.04, 0.2)?, Point::from(5.0));
    let solution = model.solve(&Settings::default().points([&point]))?;
    println!("computed: {:?}", solution.at(&point)?);
    println!("closed form: {:?}", model.exact(&point));
    println!("{:?}", model.findings(&solution)?.facts);
    Ok(())
}

// ANCHOR: test
#[test]
fn the_solver_matches_the_closed_form_within_its_error() -> Result<()> {
    for drift in [-0.3, 0.0, 0.1, 2.0] {
        let model = BrownianInvestor::new(drift, 1.0, 0.04, 0.2)?;
        let points = [0.1, 1.0, 30.0].map(|reach| Point::from(reach / model.exponent));
        let solution = model.solve(&Settings::default().points(&points))?;
        assert_eq!(solution.status(), hjbkit::Status::Converged);
        for point in &points {
            let (computed, exact) = (solution.at(point)?, model.exact(point).unwrap());
            assert!((computed.value - exact).abs() <= computed.error);
            assert!((computed.decision.controls[0] / model.investment - 1.0).abs() < 1e-4);
        }
    }
    Ok(())
}
// ANCHOR_END: test
