//! What a study's states, controls, value and data are called in text and plots.

use hjbkit::Action;

use crate::digits::grouped;
use crate::report::Block;
use crate::{DataSummary, Study, significant};

impl Study {
    /// What a state stands for.
    pub(crate) fn state_label<'a>(&self, name: &'a str) -> &'a str {
        if name == "x" && self.model().is_some() { "reserve" } else { name }
    }

    /// What the value stands for.
    pub(crate) fn value_label(&self) -> &'static str {
        match (self.problem().is_exit_probability(), self.model()) {
            (true, Some(_)) => "ruin probability",
            (true, None) => "exit probability",
            (false, _) => "value",
        }
    }

    /// Whether text and plots show this control. Against the optimal share, every intensity serves nature in
    /// the worst-case model equally well, so the one that the solver found is noise.
    ///
    /// Not part of the stable API.
    #[doc(hidden)]
    pub fn shows(&self, control: &str) -> bool {
        control != "intensity" || self.model().is_none_or(|model| model.name() != "worst-case")
    }

    /// The numbers to show of those chosen with `action`, each with its index in the decision.
    pub(crate) fn shown_controls(&self, action: Action) -> impl Iterator<Item = (usize, &str)> {
        self.problem().decision_names(action).into_iter().enumerate().filter(|(_, name)| self.shows(name))
    }

    /// A model's retention, if it is one that has a name.
    pub(super) fn cover_in_words(&self, control: &str, value: f64) -> Option<&'static str> {
        let could_be = control == "retention" && [0.0, 1.0, f64::INFINITY].contains(&value);
        let baselines = self.model().filter(|_| could_be)?.baselines()?;
        (value == baselines.no_cover()).then_some("no cover").or((value == 0.0).then_some("full cover"))
    }

    /// The title, if there is one, and what was read from data files.
    pub(super) fn opening(&self) -> Vec<Block> {
        let title = self.title().map(|title| Block::Title(title.to_owned()));
        title.into_iter().chain(self.data_in_words(self.data())).collect()
    }

    /// What was read from each of `files`, and what was left out.
    pub(crate) fn data_in_words<'a>(&self, files: impl IntoIterator<Item = &'a DataSummary>) -> Vec<Block> {
        let noun = if self.model().is_some() { "claims" } else { "values" };
        let paragraph = |data: &DataSummary| {
            let DataSummary { file, column, .. } = data;
            let (count, mean, largest) =
                (grouped(data.count), significant(data.mean, 6), significant(data.largest, 12));
            let sheet = data.sheet.as_ref().map_or_else(String::new, |sheet| format!(", sheet \"{sheet}\""));
            let read = format!(
                "Read {count} {noun} from {file}{sheet}, column \"{column}\": mean {mean}, largest {largest}."
            );
            Block::Paragraph([&[read], &data.notes[..]].concat().join(" "))
        };
        files.into_iter().map(paragraph).collect()
    }
}
