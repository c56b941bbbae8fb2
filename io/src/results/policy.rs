//! A policy in one continuous state, put into words.

use hjbkit::{Action, Decision, Point};

use super::{Answer, distinct};
use crate::significant;

/// The policy has no error estimate; this many digits hold at the default tolerances.
pub(crate) const POLICY_DIGITS: usize = 3;
/// Numbers this close, relative to their size, read as the same.
const SAME: f64 = 2e-3;
const SAMPLES: usize = 24;
/// Beyond this many stretches, those in the middle are told as one.
const MOST_STRETCHES: usize = 6;

/// The line through `base` along one continuous state.
pub(crate) struct Line<'a> {
    pub answer: &'a Answer,
    pub base: Point,
    pub state: usize,
}

impl Line<'_> {
    pub fn point(&self, x: f64) -> Point {
        let mut point = self.base.clone();
        point.states_mut()[self.state] = x;
        point
    }

    pub fn decision(&self, x: f64) -> Option<Decision> {
        self.answer.solution().decision(&self.point(x)).ok()
    }

    pub fn name(&self) -> &str {
        self.answer.solution().problem().states()[self.state].name()
    }

    pub fn label(&self) -> &str {
        self.answer.study.state_label(self.name())
    }

    /// ` at t = 0, n = 4`: where the line lies, if there is more than one.
    pub fn whereabouts(&self) -> String {
        let fixed = self.answer.place(&self.base, &[self.name()]);
        if fixed.is_empty() { fixed } else { format!(" at {fixed}") }
    }

    pub fn range(&self) -> (f64, f64) {
        self.answer.range(self.state)
    }

    /// Where the policy changes: the solver's switch points or, if it gives none for this kind of
    /// problem, the changes of action that a scan finds.
    pub fn switches(&self) -> Vec<f64> {
        let solution = self.answer.solution();
        let (low, high) = self.range();
        if solution.problem().states().len() == 1 && solution.problem().horizon().is_none() {
            return solution.switch_points().iter().copied().filter(|&x| low < x && x < high).collect();
        }
        let action = |x: f64| self.decision(x).map(|decision| decision.action);
        let bisect = |step: u32| {
            let [mut left, mut right] =
                [step, step + 1].map(|step| low + (high - low) * f64::from(step) / 401.0);
            let before = action(left);
            (before != action(right)).then(|| {
                for _ in 0..20 {
                    let middle = 0.5 * (left + right);
                    if action(middle) == before { left = middle } else { right = middle }
                }
                right
            })
        };
        (1..400).filter_map(bisect).collect()
    }

    /// The ends of the stretches between switches.
    pub fn ends(&self) -> Vec<f64> {
        let (low, high) = self.range();
        [vec![low], self.switches(), vec![high]].concat()
    }

    /// One phrase for each stretch between switches. There are none if nothing is ever decided.
    pub fn in_words(&self) -> Vec<String> {
        let mut ends = self.ends();
        if ends.len() > MOST_STRETCHES + 1 {
            ends.drain(MOST_STRETCHES - 2..ends.len() - 2);
        }
        let mut stretches: Vec<(f64, f64, Phrase)> = Vec::new();
        for pair in ends.windows(2) {
            let phrase = self.describe(pair[0], pair[1]);
            match stretches.last_mut() {
                Some((_, high, last)) if *last == phrase => *high = pair[1],
                _ => stretches.push((pair[0], pair[1], phrase)),
            }
        }
        let (count, name) = (stretches.len(), self.label());
        let sentence = |(index, (low, high, phrase)): (usize, (f64, f64, Phrase))| {
            let [low, high] = told_apart(low, high);
            let place = match (index == 0, index + 1 == count) {
                (true, true) if phrase.text == "continue" => return None,
                (true, true) if phrase.is_short => format!("at every {name} from {low} to {high}"),
                (true, false) => format!("below {high}"),
                (false, true) if phrase.is_short => format!("above {low}"),
                _ => format!("from {low} to {high}"),
            };
            Some(if phrase.is_short {
                format!("{} {place}", phrase.text)
            } else {
                format!("{place}: {}", phrase.text)
            })
        };
        stretches.into_iter().enumerate().filter_map(sentence).collect()
    }

    fn describe(&self, low: f64, high: f64) -> Phrase {
        // Samples crowd towards the lower end, where policies change most, and keep clear of the switches.
        let share = |index: usize| 0.002 + 0.996 * (index as f64 / (SAMPLES - 1) as f64).powi(2);
        let read = |x: f64| Some((x, self.answer.solution().at(self.point(x)).ok()?.decision));
        let samples: Vec<_> =
            (0..SAMPLES).filter_map(|index| read(low + (high - low) * share(index))).collect();
        let actions = distinct(interior(&samples).iter().map(|(_, decision)| decision.action));
        let problem = self.answer.solution().problem();
        let verb = |action: Action| match action {
            Action::Continue | Action::Stop => problem.action_name(action).to_owned(),
            _ => format!("use {}", problem.action_name(action)),
        };
        let [action] = actions[..] else {
            return Phrase {
                text: actions.into_iter().map(verb).collect::<Vec<_>>().join(" or ") + " by turns",
                is_short: false,
            };
        };
        let control = |(index, name): (usize, &str)| {
            let chosen = samples.iter().filter(|(_, decision)| decision.action == action);
            self.describe_control(
                name,
                &chosen.map(|(x, decision)| (*x, decision.controls[index])).collect::<Vec<_>>(),
            )
        };
        let mut parts: Vec<Phrase> =
            problem.decision_names(action).into_iter().enumerate().map(control).collect();
        if parts.is_empty() || action != Action::Continue {
            parts.insert(0, Phrase { text: verb(action), is_short: true });
        }
        let is_short = matches!(&parts[..], [only] if only.is_short);
        Phrase { text: parts.into_iter().map(|part| part.text).collect::<Vec<_>>().join("; "), is_short }
    }

    fn describe_control(&self, name: &str, samples: &[(f64, f64)]) -> Phrase {
        let state = self.label();
        let short = |text: String| Phrase { text, is_short: true };
        let long = |text: String| Phrase { text, is_short: false };
        let number = |value: f64| significant(value, POLICY_DIGITS);
        let constant = |of: &dyn Fn(f64, f64) -> f64| {
            let inside = interior(samples);
            let middle = inside.get(inside.len() / 2).map(|&(x, u)| of(x, u))?;
            inside.iter().all(|&(x, u)| same(of(x, u), middle)).then_some(middle)
        };
        if let Some(value) = constant(&|_, u| u) {
            return short(
                self.answer
                    .study
                    .cover_in_words(name, value)
                    .map_or(format!("{name} = {}", number(value)), str::to_owned),
            );
        }
        if let Some(ratio) = constant(&|x, u| u / x).filter(|ratio| ratio.is_finite()) {
            let factor = if same(ratio, 1.0) { String::new() } else { format!("{} × ", number(ratio)) };
            return short(format!("{name} = {factor}{state}"));
        }
        if let Some(gap) = constant(&|x, u| u - x) {
            return short(format!(
                "{name} = {state} {} {}",
                if gap < 0.0 { '-' } else { '+' },
                number(gap.abs())
            ));
        }
        if let Some(sum) = constant(&|x, u| u + x) {
            return short(format!("{name} = {} - {state}", number(sum)));
        }
        let values: Vec<f64> = samples.iter().map(|sample| sample.1).collect();
        let (first, last) = (values[0], values[values.len() - 1]);
        let never = |wrong: fn(&f64, &f64) -> bool| {
            values.windows(2).all(|pair| same(pair[0], pair[1]) || !wrong(&pair[0], &pair[1]))
        };
        if never(f64::gt) || never(f64::lt) {
            let trend = if last > first { "rising" } else { "falling" };
            return long(format!("{name} {trend} from about {} to {}", significant(first, 2), number(last)));
        }
        let [least, most] =
            [f64::min, f64::max].map(|pick| significant(values.iter().copied().fold(first, pick), 2));
        let settles = values[values.len().saturating_sub(4)..].iter().all(|&value| same(value, last));
        let end = if settles { format!(", settling at {}", number(last)) } else { String::new() };
        long(format!("{name} between about {least} and {most}{end}"))
    }
}

#[derive(PartialEq)]
struct Phrase {
    text: String,
    /// Whether the place can follow it: "no cover below 0.375".
    is_short: bool,
}

/// The samples but those nearest the ends, which may lie on the far side of an inexact switch.
fn interior<T>(samples: &[T]) -> &[T] {
    if samples.len() > 6 { &samples[2..samples.len() - 1] } else { samples }
}

fn same(first: f64, second: f64) -> bool {
    first == second || (first - second).abs() <= SAME * first.abs().min(second.abs())
}

/// Two numbers with enough digits to tell them apart.
fn told_apart(low: f64, high: f64) -> [String; 2] {
    let texts = |digits| [significant(low, digits), significant(high, digits)];
    (POLICY_DIGITS..15).map(texts).find(|[low, high]| low != high).unwrap_or_else(|| texts(15))
}
