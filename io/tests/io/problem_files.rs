//! Reading problem files.

use hjbkit::{ControlSet, Distribution, Edge, Expr, Point, Problem, Var};
use hjbkit_io::{Error, Fault, ProblemFile, Result, Study};

pub const OWN: &str = include_str!("format-1/own.toml");
pub const MODEL: &str = include_str!("format-1/model.toml");

fn build(text: &str) -> Result<Study> {
    ProblemFile::parse_as(text, "p.toml")?.build()
}

#[track_caller]
pub fn fault<T: std::fmt::Debug>(result: Result<T>) -> Fault {
    match result {
        Err(Error::Invalid(fault)) => *fault,
        other => panic!("expected a fault, got {other:?}"),
    }
}

pub fn constant(study: &Study, formula: &str) -> f64 {
    study.formula(formula).unwrap().as_constant().unwrap()
}

#[test]
fn a_stored_file_states_the_same_problem_as_the_builder() {
    let mut p = Problem::builder();
    let (x, n) = (p.state("x", 0.0, 10.0), p.integer_state("n", 0, 1));
    let b = p.control("b", ControlSet::interval(0.0, x));
    let a = p.control("a", ControlSet::values([1.0, 2.0]));
    let l = p.opponent_control("l", ControlSet::interval(1.0, 3.0));
    let y = p.random("Y", Distribution::gamma(2.0, 0.25).unwrap().shifted(0.5).unwrap());
    let k = p.choice("k", ControlSet::interval(0.0, 10.0 - x));
    let premium = 2.5 * p.mean(y);
    p.upper_edge(x, Edge::Reflect).drift(x, premium + a).noise(x, 2, a);
    p.jump("N", l, [(x, -y.min(b)), (n, 1.0 - 2.0 * n)]).singular("D", 0.9, [(x, -1.0)]);
    p.impulse("inject", [k], -k - 1.0, [(x, x + k)]);
    p.running(Var::TIME).discount(0.1).horizon(5.0).terminal(x).exit(-1.0).stop(Expr::from(x) / 2.0);

    let study = build(OWN).unwrap();
    assert_eq!(format!("{:?}", study.problem()), format!("{:?}", p.maximize().unwrap()));
    assert_eq!(study.title(), Some("Every table"));
    assert_eq!(study.parameters()[1], ("η".to_owned(), 0.25));
}

#[test]
fn a_stored_model_file_gives_its_model() {
    let ruin_at_zero = build(MODEL).unwrap().model().unwrap().exact(&Point::from(0.0)).unwrap();
    assert!((ruin_at_zero - 0.8).abs() < 1e-12);
}

#[test]
fn each_distribution_reads_its_keys() {
    for (keys, mean) in [
        ("'exponential', rate = 4", 0.25),
        ("'exponential', mean = '2*3', shift = 1", 7.0),
        ("'gamma', shape = 3, scale = 2", 6.0),
        ("'lognormal', meanlog = 1, sdlog = 2", 3.0_f64.exp()),
        ("'weibull', shape = 0.5, scale = 3", 6.0),
        ("'lomax', shape = 3, scale = 4", 2.0),
        ("'pareto', shape = 3, min = 4", 6.0),
        ("'uniform', min = 1, max = 4", 2.5),
        ("'normal', mean = -1, sd = 2", -1.0),
        ("'discrete', values = [1, 5], weights = [3, 1]", 2.0),
        ("'discrete', values = [1, 5]", 3.0),
    ] {
        let rest = "state.x = [0, 1]\ndynamics.dx = 0\nminimize.exit = 1";
        let study = build(&format!("random.Y = {{ distribution = {keys} }}\n{rest}")).unwrap();
        assert!((constant(&study, "E(Y)") / mean - 1.0).abs() < 1e-13, "{keys}");
    }
}

#[test]
fn a_mistake_is_located_and_has_a_remedy() {
    // The file, a text to replace and its replacement, where `§` marks the fault, and words of the message.
    for (file, old, new, words) in [
        (OWN, "format = 1", "future = 1\nformat = §2", "update hjbkit"),
        (OWN, "title", "§titel", "did you mean `title`?"),
        (OWN, "[maximize]", "[§maximise]", "did you mean `maximize`?"),
        (OWN, "discount", "§discount_rate", "did you mean `discount`?"),
        (OWN, "η = 0.25", "η = 0§,25", "decimal point"),
        (OWN, "η = 0.25", "η = '§premium/2'", "premium → η → premium"),
        (OWN, "η = 0.25", "η = §'0/0'", "not a number"),
        (OWN, "η = 0.25", "η = §[1]", "a number or a formula"),
        (OWN, "rate = \"l\"", "rate = §l", "in quotes"),
        (OWN, "rate = \"l\"", "rate = §-1", "not negative"),
        (OWN, "rate = 4", "scale = 1\n§rate = 4", "not both"),
        (OWN, "shape = 2", "shape = §0", "positive"),
        (OWN, "\"gamma\"", "§\"gama\"", "did you mean `gamma`?"),
        (OWN, "\"gamma\"", "'pareto'\n§scale = 1", "lomax"),
        (OWN, "\"reflect\"", "§\"reflecting\"", "did you mean `reflect`?"),
        (OWN, "x = { range = [0, 10]", "§x = { range = [10, 0]", "lower end comes first"),
        (OWN, "[0, 10]", "§[0, 5, 10]", "[low, high]"),
        (OWN, "[0, 1] }", "[0, §1.5] }", "whole number"),
        (OWN, "[0, \"x\"]", "[0, \"2*§a\"]", "controls above it"),
        (OWN, "a = {", "§x = {", "already taken"),
        (OWN, "premium*dt", "§premium", "`premium*dt`"),
        (OWN, "premium*dt", "§premium*dt*dW", "two differentials"),
        (OWN, "premium*dt", "sqrt(§dt)", "factor of its term"),
        (OWN, "premium*dt", "η*\\\n   §dB", "dN, dD"),
        (OWN, "premium*dt + a", "η*dt + §adt + a", "`a*dt`"),
        (OWN, "dn =", "§dm =", "did you mean `dn`?"),
        (OWN, "[jump.N]", "[jump.§M]\nrate = 1\n[jump.N]", "write dM"),
        (OWN, "to = { x", "to = { §y", "known here: x, n"),
        (OWN, "stop = \"x/2\"", "stop = \"§k\"", "unknown name"),
        (OWN, "stop = \"x/2\"", "stop = §\"b\"", "the control b"),
        (OWN, "running = \"t\"", "running = §\"Y\"", "E(...)"),
        (MODEL, "\"classical\"", "§\"clasical\"", "did you mean `classical`?"),
        (MODEL, "premium", "§premum", "did you mean `premium`?"),
        (MODEL, "claim_rate = 2", "claim_rate = §-2", "-2"),
        (MODEL, "\"1.25*claim_rate*E(Y)\"", "§'Y'", "fixed number"),
        (MODEL, "[parameters]", "§loading = 1\n[parameters]", "[parameters]"),
        (MODEL, "[claims]", "[§state]\n[claims]", "not both"),
        (MODEL, "[claims]", "[§claims]\nshift = -1", "negative"),
        (MODEL, "rate = 0.2", "rate = §0", "positive"),
    ] {
        let file = file.replace("\"premium*dt", "\"\"\"premium*dt").replace("dD\"", "dD\"\"\"");
        let marked = file.replacen(old, new, 1);
        let before = marked.split_once('§').unwrap().0;
        let expected = (before.split('\n').count(), before.rsplit('\n').next().unwrap().chars().count() + 1);
        let fault = fault(build(&marked.replace('§', "")));
        assert!(fault.cause.contains(words), "{fault}");
        assert_eq!(fault.location.map(|at| (at.line, at.column)), Some(expected), "{fault}");
    }
}

#[test]
fn a_solvers_error_points_at_its_entry() {
    let study = build(OWN).unwrap();
    let explain = |place| study.explain(hjbkit::Error::invalid(place, "bad")).to_string();
    assert_eq!(
        explain("terminal"),
        "p.toml:41:12: terminal: bad\n  41 | terminal = \"x\"\n     |            ^^^"
    );
    assert!(explain("impulse.inject.choose.k").contains("choose = { k"));
    assert_eq!(explain("point"), "point: bad");
    assert_eq!(study.explain(hjbkit::Error::Interrupted), Error::Interrupted);
}

#[test]
fn encodings_and_line_ends_do_not_matter() {
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let directory = tempfile::tempdir().unwrap();
    let load = |bytes: &[u8]| {
        let path = directory.path().join("p.toml");
        std::fs::write(&path, bytes).unwrap();
        ProblemFile::load(path)?.build().map(|study| format!("{:?}", study.problem()))
    };
    let expected = load(OWN.as_bytes()).unwrap();
    for bytes in [
        format!("\u{feff}{}", OWN.replace('\n', "\r\n")).into_bytes(),
        OWN.replace('\n', "\r").into_bytes(),
        utf16(&format!("\u{feff}{OWN}"), u16::to_le_bytes),
        utf16(OWN, u16::to_be_bytes),
        [b"# Sch\xe4den\n", OWN.as_bytes()].concat(),
    ] {
        assert_eq!(load(&bytes).unwrap(), expected);
    }
    let in_a_title = load(&[b"title = 'Sch\xe4den'\n", MODEL.as_bytes()].concat());
    assert!(fault(in_a_title).cause.contains("UTF-8"));
    assert!(fault(load(b"PK\x03\x04\x14\0\0\0")).cause.contains("not a text file"));
    assert_eq!(fault(ProblemFile::load("absent.toml")).file.as_deref(), Some("absent.toml"));
}

#[test]
fn long_chains_of_parameters_work_forward_and_are_refused_backward() {
    let file = |lines: Vec<String>| {
        OWN.replace("[parameters]", &format!("[parameters]\np0 = 0\n{}", lines.concat()))
    };
    let lines = (1..=5000).map(|i| format!("p{i} = 'p{} + 1'\n", i - 1));
    assert_eq!(constant(&build(&file(lines.clone().collect())).unwrap(), "p5000"), 5000.0);
    assert!(fault(build(&file(lines.rev().collect()))).cause.contains("before its use"));
}

#[test]
fn points_are_read_by_name() {
    let (two, one) = (build(OWN).unwrap(), build(MODEL).unwrap());
    assert_eq!(two.point(" n = 1, t=0.5,x=max(η, 0)").unwrap(), Point::new([0.25, 1.0]).at_time(0.5));
    assert_eq!(one.point("1e3").unwrap(), Point::from(1000.0));
    for (study, text, words) in [
        (&two, "x=1", "n is missing"),
        (&two, "x=1,n=0,x=2", "twice"),
        (&one, "1,5", "decimal point"),
        (&one, "X=1", "did you mean `x`?"),
        (&one, "x=inf", "finite"),
        (&one, "", "empty"),
    ] {
        assert!(fault(study.point(text)).cause.contains(words), "{text}");
    }
}
