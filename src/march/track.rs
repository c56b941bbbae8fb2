//! The result of one march: the chance of leaving and the policy at any position.

use super::panel::{History, NODES, Panel, SIZE};
use crate::search::Choice;

#[derive(Debug, Clone, Default)]
pub(super) struct Track {
    pub panels: Vec<Panel>,
    /// The integral of g from the start of each panel on, and from the end of the last.
    beyond: Vec<f64>,
    /// δ at infinity.
    total: f64,
    /// The error of the remainder, as a probability.
    pub doubt: f64,
    policy: Vec<[Choice; SIZE]>,
    /// The choice at the end itself, if the state can live there.
    pub at_the_end: Option<Choice>,
    pub switches: Vec<f64>,
    /// The position up to which the full tolerance was kept.
    pub resolved: f64,
    pub iterations: usize,
    pub evaluations: usize,
    pub work: usize,
}

impl Track {
    /// Sums from the far end, so that a tiny probability keeps its digits.
    pub fn new(history: History, remainder: f64, doubt: f64, policy: Vec<[Choice; SIZE]>) -> Self {
        let mut beyond = vec![remainder; history.panels.len() + 1];
        for (index, panel) in history.panels.iter().enumerate().rev() {
            beyond[index] = beyond[index + 1] + panel.mass;
        }
        let total = history.initial + beyond[0];
        Self { panels: history.panels, beyond, total, doubt: doubt / total, policy, ..Self::default() }
    }

    pub fn end(&self) -> f64 {
        self.panels[self.panels.len() - 1].end
    }

    /// The panel that holds `x`, or the last.
    pub fn panel_at(&self, x: f64) -> usize {
        self.panels.partition_point(|panel| panel.end < x).min(self.panels.len() - 1)
    }

    /// The chance of leaving from `x`. Beyond the last panel it goes on falling at its last rate.
    pub fn chance(&self, x: f64) -> f64 {
        let index = self.panel_at(x);
        let (panel, after) = (&self.panels[index], self.beyond[index + 1]);
        let left = match x {
            0.0 => self.beyond[0],
            _ if x <= panel.end => after + panel.last_mass(panel.end - x),
            _ if after > 0.0 => after * ((panel.end - x) * panel.at(panel.end).0 / after).exp(),
            _ => 0.0,
        };
        (left / self.total).clamp(0.0, 1.0)
    }

    /// The first and second derivative of the chance.
    pub fn derivatives(&self, x: f64) -> (f64, f64) {
        let within = x.min(self.end());
        let (slope, bend) = self.panels[self.panel_at(x)].at(within);
        let factor = -if x > within { self.chance(x) / self.chance(within) } else { 1.0 } / self.total;
        (factor * slope, factor * bend)
    }

    /// The position at which the chance falls to `level`, or the end of the track.
    pub fn position_of(&self, level: f64) -> f64 {
        crate::numerics::first_true(|x| self.chance(x) <= level, 0.0, self.end())
    }

    /// The polynomial through those nodes of the panel that are on the same branch as the nearest.
    pub fn choice(&self, x: f64) -> Choice {
        if let Some(choice) = self.at_the_end.filter(|_| x == 0.0) {
            return choice;
        }
        let index = self.panel_at(x);
        let (panel, choices) = (&self.panels[index], &self.policy[index]);
        let share = ((x - panel.start) / panel.width()).clamp(0.0, 1.0);
        let nearest =
            (1..SIZE - 1).min_by(|&a, &b| (NODES[a] - share).abs().total_cmp(&(NODES[b] - share).abs()));
        let mut choice = choices[nearest.unwrap_or(1)];
        let places = choice.places;
        let branch = || (0..SIZE).filter(|&node| choices[node].places == places);
        let whole = branch().count() >= SIZE - 2;
        for (control, value) in
            choice.controls.iter_mut().enumerate().filter(|(_, value)| whole && value.is_finite())
        {
            let weight = |node: usize| {
                let others = branch().filter(|&other| other != node);
                others.map(|other| (share - NODES[other]) / (NODES[node] - NODES[other])).product::<f64>()
            };
            let change: f64 =
                branch().map(|node| weight(node) * (choices[node].controls[control] - *value)).sum();
            *value += if change.is_finite() { change } else { 0.0 };
        }
        choice
    }
}
