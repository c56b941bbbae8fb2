//! The value and the policy over two coordinates.

use hjbkit::{Action, Decision, Point};

use super::Figure;
use super::curves::{capitalized, error_at, known_value};
use crate::results::distinct;
use crate::{Answer, HeatMap, significant};

/// A control's colours span at least this share of its size, so that a constant's noise does not show.
const LEAST_SPAN: f64 = 0.1;

/// A map that is yet to be drawn.
struct Sheet {
    name: String,
    caption: String,
    map: HeatMap,
}

/// The plane through `base` along a state and a second state or, without one, time.
struct Plane<'a> {
    answer: &'a Answer,
    base: Point,
    across: usize,
    up: Option<usize>,
}

/// Heat maps over state and time, over two states, or over slices through three.
pub(super) fn figures(answer: &Answer) -> Vec<Figure> {
    let (base, horizon) = (answer.base(), answer.solution().problem().horizon());
    let plane = |base: Point, across, up| Plane { answer, base, across, up };
    let planes = match answer.continuous()[..] {
        [state] if horizon.is_some() => vec![plane(base.clone(), state, None)],
        [first, second] => {
            let in_time = horizon.map(|_| plane(base.clone(), first, None));
            std::iter::once(plane(base.clone(), first, Some(second))).chain(in_time).collect()
        }
        [first, second, third] => {
            let (low, high) = answer.range(third);
            let slice = |share: f64| {
                let (mut base, value) = (base.clone(), low + share * (high - low));
                let round = significant(value, 2)
                    .parse()
                    .ok()
                    .filter(|round: &f64| (round - value).abs() < 0.05 * (high - low));
                base.states_mut()[third] = round.unwrap_or(value);
                plane(base, first, Some(second))
            };
            [0.25, 0.5, 0.75].map(slice).into()
        }
        _ => Vec::new(),
    };
    let mut sheets: Vec<Sheet> =
        planes.iter().flat_map(|plane| std::iter::once(plane.value()).chain(plane.policy())).collect();
    // Maps of one thing stand together, and share a scale so that they can be compared.
    let names = distinct(sheets.iter().map(|sheet| sheet.name.clone()));
    sheets.sort_by_key(|sheet| names.iter().position(|name| *name == sheet.name));
    let draw = |group: &[Sheet]| {
        let spans = group.iter().map(|sheet| sheet.map.span());
        let (low, high) =
            spans.fold((f64::INFINITY, f64::NEG_INFINITY), |all, one| (all.0.min(one.0), all.1.max(one.1)));
        let spare =
            if group[0].name == "value" { 0.0 } else { (LEAST_SPAN * high.abs() - (high - low)).max(0.0) };
        let figure = |sheet: &Sheet| {
            let map = sheet.map.clone().color_range(low - 0.5 * spare, high + 0.5 * spare);
            Figure::new(&format!("{}-map", sheet.name), sheet.caption.clone(), map.draw())
        };
        group.iter().map(figure).collect::<Vec<_>>()
    };
    sheets.chunk_by(|first, second| first.name == second.name).flat_map(draw).collect()
}

impl Plane<'_> {
    fn point(&self, x: f64, y: f64) -> Point {
        let mut point = self.base.clone();
        point.states_mut()[self.across] = x;
        let Some(up) = self.up else { return point.at_time(y) };
        point.states_mut()[up] = y;
        point
    }

    fn decision(&self, x: f64, y: f64) -> Option<Decision> {
        self.answer.solution().decision(self.point(x, y)).ok()
    }

    fn names(&self) -> [&str; 2] {
        let states = self.answer.solution().problem().states();
        [states[self.across].name(), self.up.map_or("t", |up| states[up].name())]
    }

    fn blank(&self) -> HeatMap {
        let [across, up] = self.names().map(|name| self.answer.study.state_label(name));
        let times = (0.0, self.answer.solution().problem().horizon().unwrap_or(1.0));
        HeatMap::new(
            across,
            self.answer.range(self.across),
            up,
            self.up.map_or(times, |up| self.answer.range(up)),
        )
    }

    fn sheet(&self, name: &str, subject: &str, map: HeatMap) -> Sheet {
        let [across, up] = self.names().map(|name| self.answer.study.state_label(name));
        let fixed = self.answer.place(&self.base, &self.names());
        let place = if fixed.is_empty() { String::new() } else { format!(", at {fixed}") };
        let caption = format!("{subject} over {across} and {up}{place}.");
        Sheet { name: name.to_owned(), caption, map: map.title(fixed) }
    }

    fn value(&self) -> Sheet {
        let (solution, label) = (self.answer.solution(), self.answer.study.value_label());
        let map = self.blank().values(label, |x, y| known_value(solution, self.point(x, y)));
        let map = map.with_errors(|x, y| error_at(solution, self.point(x, y)));
        let map = if solution.problem().is_exit_probability() { map.log_colors() } else { map };
        self.sheet("value", &capitalized(label), map)
    }

    /// A map for each control and each choice of an impulse or, if there are none, one of the actions.
    fn policy(&self) -> Vec<Sheet> {
        let problem = self.answer.solution().problem();
        let blank = self.blank();
        let mut actions = distinct(
            blank.centres().filter_map(|(x, y)| self.decision(x, y)).map(|decision| decision.action),
        );
        // The first region is the grey one.
        actions.sort_by_key(|&action| action != Action::Continue);
        let with_regions = |except: Option<Action>| {
            actions.iter().filter(|&&action| Some(action) != except).fold(blank.clone(), |map, &action| {
                map.region(problem.action_name(action), |x, y| {
                    self.decision(x, y).is_some_and(|d| d.action == action)
                })
            })
        };
        let mut sheets = Vec::new();
        for &action in &actions {
            for (index, name) in self.answer.study.shown_controls(action) {
                let control = |x, y| {
                    self.decision(x, y).filter(|d| d.action == action).map_or(f64::NAN, |d| d.controls[index])
                };
                let map = with_regions(Some(action)).values(name, control);
                sheets.push(self.sheet(&format!("policy-{name}"), &format!("Optimal {name}"), map));
            }
        }
        if sheets.is_empty() && actions != [Action::Continue] {
            let map = with_regions(None).values("action", |_, _| f64::NAN);
            sheets.push(self.sheet("action", "Optimal action", map));
        }
        sheets
    }
}
