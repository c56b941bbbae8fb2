//! The report on a sweep: curves over the parameter.

use super::curves::capitalized;
use super::{Block, Figure, Report};
use crate::digits::grouped;
use crate::results::{Combination, Outcome, Place, Row, distinct};
use crate::{Cell, Plot, Series, Sweep};

/// More curves than colours could not be told apart.
const MOST_CURVES: usize = 8;
/// With several keys, this many points get plots of their own.
const MOST_POINTS: usize = 3;

/// A number and its error, if it has one.
type Reading = Option<(f64, Option<f64>)>;

impl Sweep {
    /// The problem, curves of value, policy and facts over the varied parameter, and the tables.
    pub fn report(&self) -> Report {
        let (count, keys) = (grouped(self.combinations.len()), self.keys.join(", "));
        let mut blocks = vec![
            Block::Title(self.study.heading()),
            Block::Paragraph(format!("Solved for {count} combinations of {keys}.")),
        ];
        blocks.extend(self.data_in_words());
        if self.failures() > 0 {
            blocks.push(Block::Warning(format!(
                "{} of the combinations failed; the notes say why.",
                grouped(self.failures())
            )));
        }
        if self.status() != hjbkit::Status::Converged {
            blocks.push(Block::Warning(
                "Some did not reach the tolerance; the table gives their errors.".to_owned(),
            ));
        }
        blocks.extend([Block::heading("Curves"), Block::Figures(Curves::new(self).figures())]);
        blocks.extend(self.summary());
        blocks.extend(self.study.statement(&self.keys));
        Report::new(blocks)
    }
}

struct Curves<'a> {
    sweep: &'a Sweep,
    /// The key along the x axis: of those with numbers, the one with the most.
    key: usize,
    /// Whether that key's values are words, which stand at 1, 2, ...
    counted: bool,
    /// For some settings of the other keys: a label, and the combinations by rising x.
    families: Vec<(String, Vec<(f64, &'a Combination)>)>,
    is_complete: bool,
}

/// At most `most` of `items`, evenly spread.
fn spread<T: Clone>(items: &[T], most: usize) -> Vec<T> {
    let count = items.len().min(most);
    (0..count).map(|index| items[index * (items.len() - 1) / (count - 1).max(1)].clone()).collect()
}

impl<'a> Curves<'a> {
    fn new(sweep: &'a Sweep) -> Self {
        let number = |combination: &Combination, key: usize| match combination.values.get(key) {
            Some(Cell::Number(number)) => Some(*number),
            _ => None,
        };
        let variety = |key: usize| {
            let numbers =
                sweep.combinations.iter().map(|combination| number(combination, key).map(f64::to_bits));
            numbers.collect::<Option<std::collections::HashSet<_>>>().map_or(0, |numbers| numbers.len())
        };
        let key = (0..sweep.keys.len()).rev().max_by_key(|&key| variety(key)).unwrap_or(0);
        let counted = variety(key) == 0;
        let labels: Vec<String> =
            sweep.combinations.iter().map(|combination| sweep.label(combination, Some(key))).collect();
        let names = distinct(&labels);
        let family = |name: &String| {
            let members =
                sweep.combinations.iter().zip(&labels).filter(|(_, label)| *label == name).enumerate();
            let x =
                |index: usize, member| number(member, key).filter(|_| !counted).unwrap_or(index as f64 + 1.0);
            let mut members: Vec<_> =
                members.map(|(index, (member, _))| (x(index, member), member)).collect();
            members.sort_by(|first, second| first.0.total_cmp(&second.0));
            (name.clone(), members)
        };
        let families = spread(&names, MOST_CURVES).into_iter().map(family).collect();
        Self { sweep, key, counted, families, is_complete: names.len() <= MOST_CURVES }
    }

    fn figures(&self) -> Vec<Figure> {
        let study = &self.sweep.study;
        let rows = || self.sweep.solved().flat_map(|(_, outcome)| &outcome.rows);
        let places: Vec<&Place> =
            self.sweep.solved().take(1).flat_map(|(_, first)| &first.rows).map(|row| &row.place).collect();
        let (label, log) = (study.value_label(), study.problem().is_exit_probability());
        let mut figures = self.at_places("value", label, &capitalized(label), log, &places, &|row| {
            Some((row.value, Some(row.error)))
        });
        for name in distinct(
            rows().flat_map(|row| &row.controls).map(|control| &control.0).filter(|name| study.shows(name)),
        ) {
            let read = |row: &Row| Some((row.control(name)?, None));
            figures.extend(self.at_places(
                &format!("policy-{name}"),
                name,
                &format!("Optimal {name}"),
                false,
                &places,
                &read,
            ));
        }
        for name in self.sweep.fact_names() {
            if self.sweep.solved().any(|(_, outcome)| outcome.findings.number(name).is_some()) {
                let read = |outcome: &Outcome| Some((outcome.findings.number(name)?, None));
                let series = self.families.iter().map(|(label, members)| self.series(label, members, &read));
                figures.push(self.figure(
                    &format!("fact-{name}"),
                    name,
                    &format!("The fact {name}"),
                    false,
                    series,
                ));
            }
        }
        figures
    }

    /// One plot with a curve for each point or, if other keys vary too, a plot for each of a few points.
    fn at_places(
        &self,
        file: &str,
        label: &str,
        subject: &str,
        log: bool,
        places: &[&Place],
        read: &dyn Fn(&Row) -> Reading,
    ) -> Vec<Figure> {
        let series = |name: &str, members, place: &Place| {
            self.series(name, members, &|outcome| {
                outcome.rows.iter().find(|row| row.place == *place).and_then(read)
            })
        };
        if let [(_, members)] = &self.families[..] {
            let curves =
                spread(places, MOST_CURVES).into_iter().map(|place| series(&place.text(&[]), members, place));
            return vec![self.figure(file, label, subject, log, curves)];
        }
        let figure = |place: &Place| {
            let curves = self.families.iter().map(|(name, members)| series(name, members, place));
            self.figure(file, label, &format!("{subject} at {}", place.text(&[])), log, curves)
        };
        spread(places, MOST_POINTS).into_iter().map(figure).collect()
    }

    fn series(
        &self,
        label: &str,
        members: &[(f64, &Combination)],
        read: &dyn Fn(&Outcome) -> Reading,
    ) -> Series {
        let readings: Vec<Reading> =
            members.iter().map(|(_, member)| member.outcome.as_ref().ok().and_then(read)).collect();
        let points = members
            .iter()
            .zip(&readings)
            .map(|((x, _), reading)| (*x, reading.map_or(f64::NAN, |reading| reading.0)));
        let series = match members.len() {
            _ if self.counted => Series::dots(label, points),
            ..=25 => Series::line(label, points).with_dots(),
            _ => Series::line(label, points),
        };
        let mut errors = readings.iter().map(|reading| reading.and_then(|reading| reading.1));
        if errors.clone().all(|error| error.is_none()) {
            return series;
        }
        series.with_errors(|_| errors.next().flatten().unwrap_or(f64::INFINITY))
    }

    fn figure(
        &self,
        file: &str,
        label: &str,
        subject: &str,
        log: bool,
        series: impl Iterator<Item = Series>,
    ) -> Figure {
        let key = self.sweep.keys.get(self.key).map_or("", String::as_str);
        let members = &self.families[0].1;
        let mut plot = series.fold(Plot::new(key, label), Plot::series);
        plot = if log { plot.log_y() } else { plot };
        // Values such as 1, 10, 100 ask for a logarithmic axis.
        let finite: Vec<f64> = members.iter().map(|member| member.0).filter(|x| x.is_finite()).collect();
        if matches!(finite[..], [first, second, .., last] if first > 0.0 && last - first > 3.0 * (second - first) * finite.len() as f64)
        {
            plot = plot.log_x();
        }
        let mut caption = format!("{subject} by {key}.");
        if self.counted {
            let legend = members
                .iter()
                .filter_map(|(x, member)| Some(format!("{x} is {}", member.values.get(self.key)?)));
            caption += &format!(" On the axis, {}.", legend.collect::<Vec<_>>().join("; "));
        }
        if !self.is_complete {
            caption += " The tables hold more curves than are drawn.";
        }
        Figure::new(file, caption, plot.draw())
    }
}
