//! A policy in one continuous state, put into words.

use hjbkit::{Action, Method};

use super::{Line, distinct};
use crate::significant;

/// The policy has no error estimate; this many digits hold at the default tolerances.
pub(crate) const POLICY_DIGITS: usize = 3;
/// Numbers this close, relative to their size, read as the same.
const SAME: f64 = 2e-3;
const SAMPLES: usize = 64;
/// A stretch is a sliver if it is less than this share of the range.
const SLIVER: f64 = 0.05;
/// Beyond this many stretches, those in the middle are told as one.
const MOST_STRETCHES: usize = 6;

impl Line<'_> {
    /// One phrase for each stretch between switches. There are none if nothing is ever decided.
    pub fn in_words(&self) -> Vec<String> {
        let mut ends = self.ends();
        if ends.len() > MOST_STRETCHES + 1 {
            ends.drain(MOST_STRETCHES - 2..ends.len() - 2);
        }
        let mut stretches: Vec<(f64, f64, Phrase)> = Vec::new();
        for pair in ends.windows(2) {
            let phrase = self.describe(pair[0], pair[1]);
            let is_sliver = |low: f64, high: f64| high - low < SLIVER * (ends[ends.len() - 1] - ends[0]);
            let is_last = pair[1] == ends[ends.len() - 1];
            match stretches.last_mut() {
                Some((_, high, last)) if *last == phrase => *high = pair[1],
                // A law with many atoms makes the policy switch often, which is best told in one breath.
                Some((low, high, last))
                    if !(last.is_short || phrase.is_short || is_last) && is_sliver(*low, *high) =>
                {
                    (*high, *last) = (pair[1], self.describe(*low, pair[1]));
                }
                _ => stretches.push((pair[0], pair[1], phrase)),
            }
        }
        let (count, name) = (stretches.len(), self.label());
        let sentence = |(index, (low, high, phrase)): (usize, (f64, f64, Phrase))| {
            let [low, high] = told_apart(low, high);
            let place = match (index == 0, index + 1 == count) {
                (true, true) if phrase.text == "continue" => return None,
                (true, true) if phrase.is_short => format!("for {name} from {low} to {high}"),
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
        let start = if self.answer.solution().method() == Method::March { 1e-6 } else { 0.002 };
        let share = |index: usize| start + 0.996 * (index as f64 / (SAMPLES - 1) as f64).powi(2);
        let read = |x: f64| Some((x, self.decision(x)?));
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
        let mut parts: Vec<Phrase> = self.answer.study.shown_controls(action).map(control).collect();
        match parts.first_mut() {
            None => parts.push(Phrase { text: verb(action), is_short: true }),
            Some(first) if action != Action::Continue => {
                first.text = format!("{} with {}", verb(action), first.text)
            }
            Some(_) => {}
        }
        let is_short = parts.iter().all(|part| part.is_short);
        let joint = if is_short { ", " } else { "; " };
        let text = parts.into_iter().map(|part| part.text).collect::<Vec<_>>().join(joint);
        Phrase { text, is_short }
    }

    fn describe_control(&self, name: &str, samples: &[(f64, f64)]) -> Phrase {
        let state = self.label();
        let short = |text: String| Phrase { text, is_short: true };
        let number = |value: f64| significant(value, POLICY_DIGITS);
        let named = |value: f64| {
            let words = self.answer.study.cover_in_words(name, value);
            words.map_or_else(|| format!("{name} = {}", number(value)), str::to_owned)
        };
        let noise = (5.0 * self.answer.solution().tolerance()).clamp(SAME, 0.02);
        let constant = |of: &dyn Fn(f64, f64) -> f64| {
            let inside = interior(samples);
            let middle = inside.get(inside.len() / 2).map(|&(x, u)| of(x, u))?;
            let near = |value: f64| {
                value == middle || (value - middle).abs() <= noise * value.abs().min(middle.abs())
            };
            inside.iter().all(|&(x, u)| near(of(x, u))).then_some(middle)
        };
        if let Some(value) = constant(&|_, u| u) {
            return short(named(value));
        }
        if let Some(ratio) = constant(&|x, u| u / x).filter(|ratio| ratio.is_finite()) {
            let factor = if same(ratio, 1.0) { String::new() } else { format!("{} × ", number(ratio)) };
            return short(format!("{name} = {factor}{state}"));
        }
        if let Some(gap) = constant(&|x, u| u - x) {
            let sign = if gap < 0.0 { '-' } else { '+' };
            return short(format!("{name} = {state} {sign} {}", number(gap.abs())));
        }
        if let Some(sum) = constant(&|x, u| u + x) {
            return short(format!("{name} = {} - {state}", number(sum)));
        }
        let finite: Vec<f64> =
            samples.iter().map(|sample| sample.1).filter(|value| value.is_finite()).collect();
        let infinite = interior(samples).iter().map(|sample| sample.1).find(|value| value.is_infinite());
        let otherwise = infinite.map_or_else(String::new, |value| format!(", or {}", named(value)));
        Phrase { text: format!("{name} {}{otherwise}", course(&finite, infinite.is_none())), is_short: false }
    }
}

/// How `values` change. Unless they are `unbroken`, only their range is told.
fn course(values: &[f64], unbroken: bool) -> String {
    let (Some(&first), Some(&last)) = (values.first(), values.last()) else { return "infinite".to_owned() };
    let [least, most] = [f64::min, f64::max].map(|pick| values.iter().copied().fold(first, pick));
    // The samples stop short of the ends, so what is small beside the rest is not worth digits.
    let rough = |value: f64| if value.abs() < SAME * (most - least) { 0.0 } else { value };
    let digits = if most - least < 0.3 * most.abs() { POLICY_DIGITS } else { 2 };
    let about = |value: f64| significant(rough(value), digits);
    let settles =
        unbroken && values[values.len().saturating_sub(10)..].iter().all(|&value| same(value, last));
    let limit = settles.then(|| significant(last, POLICY_DIGITS));
    let never = |wrong: fn(&f64, &f64) -> bool| {
        values.windows(2).all(|pair| same(pair[0], pair[1]) || !wrong(&pair[0], &pair[1]))
    };
    if unbroken && (never(f64::gt) || never(f64::lt)) {
        let trend = if last > first { "rising" } else { "falling" };
        return format!("{trend} from about {} to {}", about(first), limit.unwrap_or_else(|| about(last)));
    }
    let end = limit.map_or_else(String::new, |limit| format!(", settling at {limit}"));
    format!("between about {} and {}{end}", about(least), about(most))
}

#[derive(PartialEq)]
struct Phrase {
    text: String,
    /// Whether the place can follow it: "no cover below 0.375".
    is_short: bool,
}

/// The samples but those nearest the ends, which may lie on the far side of an inexact switch.
fn interior<T>(samples: &[T]) -> &[T] {
    if samples.len() > 10 { &samples[5..samples.len() - 1] } else { samples }
}

fn same(first: f64, second: f64) -> bool {
    first == second || (first - second).abs() <= SAME * first.abs().min(second.abs())
}

/// Two numbers with enough digits to tell them apart.
fn told_apart(low: f64, high: f64) -> [String; 2] {
    let texts = |digits| [significant(low, digits), significant(high, digits)];
    (POLICY_DIGITS..15).map(texts).find(|[low, high]| low != high).unwrap_or_else(|| texts(15))
}
