//! Reports: one page that works offline, and its plots.

mod curves;
mod document;
mod maps;
mod paths;
mod solve;
mod sweep;

pub(crate) use document::{Block, plain_text};

use crate::markup::escape;
use crate::plot::Drawing;

/// A result as a page for a colleague, from [`Answer::report`](crate::Answer::report) or
/// [`Sweep::report`](crate::Sweep::report).
///
/// ```
/// use hjbkit_io::{ProblemFile, Request};
///
/// let study = ProblemFile::load("../examples/dividends.toml")?.build()?;
/// let report = study.solve(&Request::default())?.report();
/// assert!(report.html().contains("<h2>Convergence</h2>"));
/// let value = report.figures().find(|figure| figure.name() == "value").expect("every report has it");
/// assert!(value.svg().starts_with("<svg"));
/// # Ok::<(), hjbkit_io::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Report {
    blocks: Vec<Block>,
}

impl Report {
    fn new(mut blocks: Vec<Block>) -> Self {
        let mut taken: Vec<String> = Vec::new();
        for block in &mut blocks {
            let Block::Figures(figures) = block else { continue };
            for figure in figures {
                let numbered = (2..).map(|number| format!("{}-{number}", figure.name));
                let free =
                    std::iter::once(figure.name.clone()).chain(numbered).find(|name| !taken.contains(name));
                figure.name = free.unwrap_or_default();
                taken.push(figure.name.clone());
            }
        }
        Self { blocks }
    }

    /// The page. It holds its own styles, script and plots, and asks nothing of the network.
    pub fn html(&self) -> String {
        let title = match self.blocks.first() {
            Some(Block::Title(title)) => escape(title),
            _ => String::new(),
        };
        format!(
            include_str!("page.html"),
            title = title,
            style = include_str!("page.css"),
            body = document::html(&self.blocks),
            version = env!("CARGO_PKG_VERSION"),
            script = include_str!("page.js"),
        )
    }

    /// The plots, in the order of the page.
    pub fn figures(&self) -> impl Iterator<Item = &Figure> {
        self.blocks.iter().flat_map(|block| match block {
            Block::Figures(figures) => figures.as_slice(),
            _ => &[],
        })
    }
}

/// One plot of a [`Report`].
#[derive(Debug, Clone)]
pub struct Figure {
    name: String,
    caption: String,
    drawing: Drawing,
}

impl Figure {
    fn new(name: &str, caption: String, drawing: Drawing) -> Self {
        // Some file systems do not tell letter cases apart.
        let name = name.to_lowercase().replace(|character: char| !character.is_alphanumeric(), "-");
        Self { name: name.chars().take(60).collect(), caption, drawing }
    }

    /// A name for its file, such as `value` or `policy-retention`: letters, digits and hyphens, and
    /// unique in the report.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// A sentence on what it shows.
    pub fn caption(&self) -> &str {
        &self.caption
    }

    /// The text of an SVG file.
    pub fn svg(&self) -> &str {
        &self.drawing.svg
    }
}
