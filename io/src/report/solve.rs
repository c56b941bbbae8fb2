//! The report on one solve.

use hjbkit::Level;

use super::{Block, Figure, Report, curves, maps, paths};
use crate::digits::{error_bound, grouped};
use crate::{Answer, Plot, Series, Study, significant};

impl Answer {
    /// The problem, the results, plots of value, policy and sample paths, and the convergence table.
    pub fn report(&self) -> Report {
        let mut blocks = vec![Block::Title(self.study.heading()), self.accuracy()];
        blocks.extend(self.study.data_in_words(self.study.data()));
        blocks.extend(self.policy_in_words());
        let mut figures = match self.continuous()[..] {
            [state] => curves::figures(self, state),
            _ => Vec::new(),
        };
        figures.extend(maps::figures(self));
        blocks.extend([Block::heading("Value and policy"), Block::Figures(figures)]);
        blocks.extend(self.values_and_facts());
        blocks.extend(paths::section(self));
        blocks.extend(self.convergence());
        blocks.extend(self.study.statement(&[]));
        Report::new(blocks)
    }

    fn convergence(&self) -> Vec<Block> {
        let levels = self.solution().levels();
        if levels.is_empty() {
            return Vec::new();
        }
        let column = |name: &str, cell: &dyn Fn(&Level) -> String| {
            (name.to_owned(), levels.iter().map(cell).collect())
        };
        let count = |count: usize| if count == 0 { String::new() } else { grouped(count) };
        let first = self.solution().points().first().map(|point| self.place(point, &[])).unwrap_or_default();
        let error = |level: &Level| {
            if level.relative_error.is_finite() { error_bound(level.relative_error) } else { String::new() }
        };
        let table = Block::from_columns(vec![
            column("nodes", &|level| grouped(level.nodes)),
            column("time steps", &|level| count(level.time_steps)),
            column("iterations", &|level| count(level.iterations)),
            column(&format!("value at {first}"), &|level| significant(level.value, 10)),
            column("relative error", &error),
        ]);
        let explanation = "Each row is one mesh. Its value is that mesh's own, with digits that are not yet right. \
                           The error is the largest at the points of the results, as estimated after that mesh.";
        let mut blocks = vec![Block::heading("Convergence"), Block::Paragraph(explanation.to_owned()), table];
        let estimated = levels.iter().filter(|level| level.relative_error.is_finite());
        let errors: Vec<_> = estimated.map(|level| (level.nodes as f64, level.relative_error)).collect();
        if let [(first, _), .., (last, _)] = errors[..] {
            let tolerance = [first, last].map(|nodes| (nodes, self.solution().tolerance()));
            let plot = Plot::new("nodes", "relative error").log_x().log_y();
            let plot = plot
                .series(Series::line("estimate", errors).with_dots())
                .series(Series::line("tolerance", tolerance).dashed());
            blocks.push(Block::Figures(vec![Figure::new(
                "convergence",
                "Estimated error by size of mesh.".to_owned(),
                plot.draw(),
            )]));
        }
        blocks
    }
}

impl Study {
    /// The title, or else what the problem is known by.
    pub(super) fn heading(&self) -> String {
        let model = || self.model().map(|model| format!("The model {}", model.name()));
        self.title()
            .map(str::to_owned)
            .or_else(model)
            .unwrap_or_else(|| "A stochastic control problem".to_owned())
    }

    /// The problem as its file states it, and what was set since, apart from the keys `varied`.
    pub(super) fn statement(&self, varied: &[String]) -> Vec<Block> {
        let mut blocks = vec![Block::heading("The problem")];
        let spec = self
            .model()
            .and_then(|model| hjbkit_models::catalogue().iter().find(|spec| spec.name == model.name()));
        blocks.extend(spec.map(|spec| Block::Paragraph(format!("{}.", spec.summary))));
        blocks.push(Block::Code(self.file().source().to_owned()));
        let changes: Vec<String> = self
            .file()
            .overrides()
            .iter()
            .filter(|(key, _)| !varied.contains(key))
            .map(|(key, value)| format!("{key} = {value}"))
            .collect();
        if !changes.is_empty() {
            blocks
                .extend([Block::Paragraph("These were set for this run:".to_owned()), Block::List(changes)]);
        }
        blocks
    }
}
