//! Reports, opened in a browser.

use serde_json::json;

use crate::browser::Browser;
use crate::{CLASSICAL, Desk, XL, assert_holds, classical_ruin};

const TITLE: &str = "</title></script><img src=x onerror=console.error(1)> & {co}";

const AMERICAN_PUT: &str = r#"
state = { x = [0, inf] }
dynamics = { dx = "0.05*x*dt + 0.2*x*dW" }
maximize = { horizon = 1, discount = 0.05, terminal = "max(100 - x, 0)", stop = "max(100 - x, 0)" }
"#;

const TWO_STATES: &str = r#"
state = { x = [-inf, inf], y = [-inf, inf] }
control = { u = [-inf, inf] }
dynamics = { dx = "u*dt + dW1", dy = "(x - y)*dt + dW2" }
minimize = { discount = 1, running = "x^2 + y^2 + u^2" }
"#;

const THREE_STATES: &str = r#"
state = { x = [-1, 1], y = [-1, 1], z = [-1, 1] }
dynamics = { dx = "dW1", dy = "dW2", dz = "dW3" }
minimize = { running = 1, exit = 0 }
"#;

/// For each figure: its file name, and whether it shows a curve of some length or an image.
const FIGURES: &str = "[...document.querySelectorAll('figure')].map((figure) => [
    figure.querySelector('a').download,
    [...figure.querySelectorAll('.series path, image')].some((shape) => shape.getBoundingClientRect().width > 50),
])";

/// Opens a report wide and narrow, and gives the tip of its first figure.
fn inspect(browser: &mut Browser, problem: &str, line: &str, expected: &[&str]) -> String {
    let desk = Desk::with(&format!("title = '{TITLE}'\n{problem}"));
    desk.text(&format!("{line} --report report.html"));
    let mut first_tip = String::new();
    for width in [380, 1200] {
        browser.open(&desk.path("report.html"), width);
        assert_eq!(
            browser.evaluate("[document.title, document.querySelector('h1').textContent]"),
            json!([TITLE, TITLE])
        );
        assert_holds(
            browser.evaluate("document.querySelector('pre').textContent").as_str().unwrap(),
            &[problem.trim()],
        );
        assert_eq!(browser.evaluate("document.documentElement.scrollWidth <= innerWidth"), true, "{line}");
        let figures: Vec<(String, bool)> = serde_json::from_value(browser.evaluate(FIGURES)).unwrap();
        assert!(figures.iter().all(|(_, drawn)| *drawn), "{line}: {figures:?}");
        assert_holds(&format!("{figures:?}"), expected);
        for index in (0..figures.len()).rev() {
            first_tip = browser.hover(index);
            assert!(
                first_tip.contains(" = ") && first_tip.contains(": "),
                "{line}: {:?}: {first_tip}",
                figures[index]
            );
        }
        assert_eq!(browser.complaints(), Vec::<&serde_json::Value>::new(), "{line}");
    }
    first_tip
}

#[test]
fn reports_draw_and_hover_without_errors_or_requests() {
    let Some(mut browser) = Browser::start() else { return };

    // The watch itself must notice an error and a request.
    let desk = Desk::with("");
    desk.write("bad.html", "<script>console.error('bad')</script><img src='missing.png'>");
    browser.open(&desk.path("bad.html"), 800);
    assert_holds(&format!("{:?}", browser.complaints()), &["consoleAPICalled", "requestWillBeSent"]);

    let tip = inspect(&mut browser, CLASSICAL, "solve problem.toml", &["value.svg", "paths-x.svg"]);
    let numbers: Vec<f64> = tip.split_whitespace().filter_map(|word| word.parse().ok()).collect();
    assert!((numbers[1] / classical_ruin(0.25, numbers[0]) - 1.0).abs() < 1e-3, "{tip}");

    let tip = inspect(&mut browser, XL, "solve problem.toml", &["policy-retention.svg"]);
    assert_holds(&tip, &["optimal policy", "no reinsurance"]);
    let sweep = "sweep problem.toml --vary premium=1.2:1.6:5 --vary claims.mean=0.95,1 --at 2";
    inspect(&mut browser, XL, sweep, &["value.svg", "policy-retention.svg", "fact-limit-retention.svg"]);
    inspect(
        &mut browser,
        AMERICAN_PUT,
        "solve problem.toml --at 100 --tol 1e-2",
        &["value-map.svg", "action-map.svg", "paths-x.svg"],
    );
    inspect(
        &mut browser,
        TWO_STATES,
        "solve problem.toml --at x=1,y=0 --tol 1e-2",
        &["policy-u-map.svg", "paths-y.svg"],
    );
    inspect(
        &mut browser,
        THREE_STATES,
        "solve problem.toml --at x=0,y=0,z=0 --tol 3e-2",
        &["value-map-3.svg"],
    );
}

#[test]
fn the_worst_case_shows_our_share_and_not_natures_arbitrary_reply() {
    let desk = Desk::with("");
    desk.write("problem.toml", &desk.text("new worst-case"));
    let text = desk.text("solve problem.toml --svg plots");
    assert_holds(&text, &["Policy at t = 0, n = 4", "ceded = 0.151"]);
    assert!(!text.contains("intensity"), "{text}");
    let has_plot = |name: &str| desk.path(&format!("plots/policy-{name}-map.svg")).exists();
    assert!(has_plot("ceded") && !has_plot("intensity"));
}
