//! What is said to a person, apart from how it is shown: as plain text or as a page.

use super::Figure;
use crate::markup::{escape, put};

/// The width at which plain text wraps.
const LINE_WIDTH: usize = 100;

/// One piece of a document. All text is plain.
#[derive(Debug, Clone)]
pub(crate) enum Block {
    Title(String),
    Heading(String),
    Paragraph(String),
    Warning(String),
    List(Vec<String>),
    /// Rows of cells, under a header unless that is empty.
    Table(Vec<String>, Vec<Vec<String>>),
    Code(String),
    Figures(Vec<Figure>),
}

impl Block {
    pub fn heading(text: &str) -> Self {
        Self::Heading(text.to_owned())
    }

    /// The notes under their heading, if there are any.
    pub fn notes(notes: Vec<String>) -> Vec<Self> {
        if notes.is_empty() { Vec::new() } else { vec![Self::heading("Notes"), Self::List(notes)] }
    }

    /// A table from its columns, each a name and cells. Columns with nothing in them are left out.
    pub fn from_columns(mut columns: Vec<(String, Vec<String>)>) -> Self {
        columns.retain(|(_, cells)| cells.iter().any(|cell| !cell.is_empty()));
        let height = columns.first().map_or(0, |(_, cells)| cells.len());
        let rows =
            (0..height).map(|row| columns.iter().map(|(_, cells)| cells[row].clone()).collect()).collect();
        Self::Table(columns.into_iter().map(|(name, _)| name).collect(), rows)
    }
}

/// The blocks for a terminal. Figures are left out.
pub(crate) fn plain_text(blocks: &[Block]) -> String {
    let mut out = String::new();
    let mut under_heading = true;
    for block in blocks {
        if !under_heading {
            out.push('\n');
        }
        under_heading = matches!(block, Block::Heading(_));
        match block {
            Block::Title(text) | Block::Heading(text) | Block::Paragraph(text) | Block::Warning(text) => {
                wrap(&mut out, text, "", "");
            }
            Block::List(items) => items.iter().for_each(|item| wrap(&mut out, item, "  ", "    ")),
            Block::Table(header, rows) => align(&mut out, header, rows),
            Block::Code(text) => out.push_str(text),
            Block::Figures(_) => {}
        }
    }
    // Users' text must not steer the terminal.
    out.replace(|character: char| character.is_control() && character != '\n', " ")
}

fn wrap(out: &mut String, text: &str, first_indent: &str, indent: &str) {
    let mut line = first_indent.to_owned();
    for (index, word) in text.split_whitespace().enumerate() {
        if index > 0 && line.chars().count() + 1 + word.chars().count() > LINE_WIDTH {
            put!(out, "{line}\n");
            line = indent.to_owned();
        } else if index > 0 {
            line.push(' ');
        }
        line.push_str(word);
    }
    put!(out, "{line}\n");
}

fn align(out: &mut String, header: &[String], rows: &[Vec<String>]) {
    let lines =
        || std::iter::once(header).chain(rows.iter().map(Vec::as_slice)).filter(|line| !line.is_empty());
    let width = |column: usize| lines().map(|line| line[column].chars().count()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..lines().next().map_or(0, <[String]>::len)).map(width).collect();
    for line in lines() {
        let cells: Vec<String> =
            line.iter().zip(&widths).map(|(cell, width)| format!("{cell:width$}")).collect();
        put!(out, "  {}\n", cells.join("  ").trim_end());
    }
}

/// The blocks as the body of a page.
pub(super) fn html(blocks: &[Block]) -> String {
    let element = |tag: &str, text: &String| format!("<{tag}>{}</{tag}>", escape(text));
    let each = |tag: &str, texts: &[String]| texts.iter().map(|text| element(tag, text)).collect::<String>();
    let render = |block: &Block| match block {
        Block::Title(text) => element("h1", text),
        Block::Heading(text) => element("h2", text),
        Block::Paragraph(text) => element("p", text),
        Block::Warning(text) => format!(r#"<p class="warning">{}</p>"#, escape(text)),
        Block::List(items) => format!("<ul>{}</ul>", each("li", items)),
        Block::Table(header, rows) => {
            let rows: String = rows.iter().map(|row| format!("<tr>{}</tr>\n", each("td", row))).collect();
            let head = if header.is_empty() {
                String::new()
            } else {
                format!("<thead><tr>{}</tr></thead>", each("th", header))
            };
            format!(r#"<div class="table"><table>{head}<tbody>{rows}</tbody></table></div>"#)
        }
        Block::Code(text) => element("pre", text),
        Block::Figures(figures) => {
            format!(r#"<div class="figures">{}</div>"#, figures.iter().map(figure_html).collect::<String>())
        }
    };
    blocks.iter().map(|block| render(block) + "\n").collect()
}

fn figure_html(figure: &Figure) -> String {
    // With no `<` in it, the data cannot end its element.
    let hover = figure.drawing.hover.to_string().replace('<', "\\u003c");
    format!(
        "<figure>{}<figcaption>{} <a download=\"{}.svg\">Save as SVG</a></figcaption>\
         <script type=\"application/json\">{hover}</script></figure>\n",
        figure.svg(),
        escape(figure.caption()),
        escape(figure.name()),
    )
}
