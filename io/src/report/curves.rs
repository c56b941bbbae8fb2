//! The value and the policy along one state.

use hjbkit::{Action, Point, Solution};

use super::Figure;
use crate::results::{Line, POLICY_DIGITS, distinct};
use crate::{Answer, Plot, Series, significant};

/// The most values of an integer state that get a curve each.
const MOST_REGIMES: usize = 6;
/// More marks than this would hide the curves.
const MOST_MARKS: usize = 12;

/// The value at `point`, or no number where the solver knows too little to draw it.
pub(super) fn known_value(solution: &Solution, point: Point) -> f64 {
    let size = |point: &Point| solution.value(point).map_or(0.0, f64::abs);
    let scale = || {
        if solution.problem().is_exit_probability() {
            0.0
        } else {
            solution.points().iter().map(size).fold(0.0, f64::max)
        }
    };
    match solution.value_with_error(point) {
        Ok((value, error)) if error <= 0.1 * value.abs() || error <= 0.02 * scale() => value,
        _ => f64::NAN,
    }
}

pub(super) fn error_at(solution: &Solution, point: Point) -> f64 {
    solution.value_with_error(point).map_or(f64::INFINITY, |(_, error)| error)
}

pub(super) fn capitalized(text: &str) -> String {
    text.chars().take(1).flat_map(char::to_uppercase).chain(text.chars().skip(1)).collect()
}

/// The value and each control against the continuous state `state`.
pub(super) fn figures(answer: &Answer, state: usize) -> Vec<Figure> {
    let (lines, regime) = regimes(answer, state);
    let chart = Chart { answer, main: Line::new(answer, answer.base(), state), lines, regime };
    let (low, high) = chart.main.range();
    // Switches that crowd at the lower end get a second, closer plot.
    let past_switches = chart.main.switches().last().map(|last| low + 2.5 * (last - low));
    let ends: Vec<f64> =
        std::iter::once(high).chain(past_switches.filter(|end| end - low < 0.35 * (high - low))).collect();
    let mut figures = chart.values(&ends);
    let decisions = chart.lines.iter().flat_map(|(_, line)| line.survey());
    for action in distinct(decisions.map(|(_, decision)| decision.action)) {
        for (index, name) in answer.study.shown_controls(action) {
            figures.extend(ends.iter().map(|&end| chart.control(action, index, name, end)));
        }
    }
    figures
}

/// A labelled line for some values of the first integer state, and that state's name.
fn regimes(answer: &Answer, state: usize) -> (Vec<(String, Line<'_>)>, Option<&str>) {
    let states = answer.solution().problem().states();
    let line = |base: Point| Line::new(answer, &base, state);
    let Some(regime) = states.iter().position(|state| state.is_integer()) else {
        return (vec![(String::new(), line(answer.base().clone()))], None);
    };
    let ((low, high), name) = (states[regime].range(), states[regime].name());
    let values = (0..MOST_REGIMES)
        .map(|index| (low + (high - low) * index as f64 / (MOST_REGIMES - 1) as f64).round());
    let labelled = |value: f64| {
        let mut base = answer.base().clone();
        base.states_mut()[regime] = value;
        (format!("{name} = {value}"), line(base))
    };
    (distinct(values).into_iter().map(labelled).collect(), Some(name))
}

struct Chart<'a> {
    answer: &'a Answer,
    main: Line<'a>,
    lines: Vec<(String, Line<'a>)>,
    regime: Option<&'a str>,
}

impl Chart<'_> {
    /// The value up to each of `ends`.
    fn values(&self, ends: &[f64]) -> Vec<Figure> {
        let without = self.without_reinsurance();
        ends.iter().map(|&end| self.value(without.as_ref(), end)).collect()
    }

    fn value(&self, without: Option<&Solution>, end: f64) -> Figure {
        let (answer, solution, range) = (self.answer, self.answer.solution(), (self.main.range().0, end));
        let label = answer.study.value_label();
        let exact = |line: &Line| -> Vec<(f64, f64)> {
            let states =
                (0..=16).map(|step| (range.0 + (range.1 - range.0) * f64::from(step) / 16.0).min(range.1));
            states.filter_map(|x| Some((x, answer.study.model()?.exact(&line.point(x))?))).collect()
        };
        let curve = |name: &str, solution: &Solution, line: &Line| {
            Series::function(name, range, |x| known_value(solution, line.point(x)))
                .with_errors(|x| error_at(solution, line.point(x)))
        };
        let dots: Vec<_> = self.lines.iter().flat_map(|(_, line)| exact(line)).collect();
        let alone = match (without, dots.is_empty()) {
            (Some(_), _) => "optimal policy",
            (None, false) => "computed",
            (None, true) => "",
        };
        let mut plot = self.frame(label, range.1);
        for (name, line) in &self.lines {
            plot = plot.series(curve(if name.is_empty() { alone } else { name }, solution, line));
        }
        if let Some(without) = without {
            plot = plot.series(curve("no reinsurance", without, &self.main).dashed());
        }
        if !dots.is_empty() {
            plot = plot.series(Series::dots("closed form", dots).color(6).with_errors(|_| 0.0));
        }
        if solution.problem().is_exit_probability() {
            plot = plot.log_y();
        }
        self.figure("value", &capitalized(label), end, &plot)
    }

    /// The solution without reinsurance. If there is none, the table's note says why.
    fn without_reinsurance(&self) -> Option<Solution> {
        let (low, high) = self.main.range();
        let settings = self.answer.baseline_settings().points([low, 0.5 * (low + high), high]);
        self.answer.study.model()?.baselines()?.no_reinsurance(&settings).ok()
    }

    fn control(&self, action: Action, index: usize, name: &str, end: f64) -> Figure {
        let low = self.main.range().0;
        let mut plot = self.frame(name, end).include_zero();
        // At an end of the range every choice may be as good as any other.
        let inset = 1e-6 * (end - low);
        for (label, line) in &self.lines {
            let control = |x| {
                line.decision(x)
                    .filter(|decision| decision.action == action)
                    .map_or(f64::NAN, |d| d.controls[index])
            };
            plot = plot.series(Series::function(label, (low + inset, end - inset), control));
        }
        self.figure(&format!("policy-{name}"), &format!("Optimal {name}"), end, &plot)
    }

    /// A plot up to `end`, with the switch points and the stretches where something is done.
    fn frame(&self, y_label: &str, end: f64) -> Plot {
        let low = self.main.range().0;
        let mut plot = Plot::new(self.main.label(), y_label).x_range(low, end);
        if self.regime.is_some() {
            return plot;
        }
        let switches = self.main.switches();
        let stride = switches.len().div_ceil(MOST_MARKS).max(1);
        for &switch in switches.iter().step_by(stride) {
            plot = plot.mark(switch, significant(switch, POLICY_DIGITS));
        }
        for pair in self.main.ends().windows(2).filter(|pair| pair[0] < end) {
            let action = self.main.decision(0.5 * (pair[0] + pair[1])).map(|decision| decision.action);
            if let Some(action) = action.filter(|&action| action != Action::Continue) {
                plot = plot.region(
                    pair[0].max(low),
                    pair[1],
                    self.answer.solution().problem().action_name(action),
                );
            }
        }
        plot
    }

    fn figure(&self, name: &str, subject: &str, end: f64, plot: &Plot) -> Figure {
        let fixed = self.answer.place(&self.main.base, &[self.main.name(), self.regime.unwrap_or_default()]);
        let place = if fixed.is_empty() { fixed } else { format!(", at {fixed}") };
        let marks = match self.main.switches().len() {
            count if count == 0 || self.regime.is_some() => String::new(),
            count if count > MOST_MARKS => format!(" Vertical lines mark some of the {count} switch points."),
            _ => " Vertical lines mark switch points.".to_owned(),
        };
        let (name, closer) = if end < self.main.range().1 {
            (format!("{name}-detail"), ", in detail")
        } else {
            (name.to_owned(), "")
        };
        Figure::new(&name, format!("{subject} by {}{place}{closer}.{marks}", self.main.label()), plot.draw())
    }
}
