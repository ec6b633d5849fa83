//! Reads the tables of the manual, whose pages are built in so that each meaning is written once.

use pulldown_cmark::{Event, HeadingLevel, Options, Parser, Tag, TagEnd};

pub(crate) struct Row {
    pub(crate) page: &'static str,
    /// The nearest heading above it.
    pub(crate) section: String,
    /// The first cell of its table's header, which says what the table is about.
    pub(crate) subject: String,
    /// As plain text, in which code keeps its backticks and a link becomes its words and its page.
    pub(crate) cells: Vec<String>,
}

pub(crate) fn rows(page: &'static str, markdown: &str) -> Vec<Row> {
    let (mut rows, mut cells) = (Vec::new(), Vec::new());
    let [mut section, mut subject, mut text, mut link] = [const { String::new() }; 4];
    for event in Parser::new_ext(markdown, Options::ENABLE_TABLES) {
        match event {
            Event::Start(Tag::Heading { .. } | Tag::TableCell) => text.clear(),
            Event::Text(words) | Event::InlineHtml(words) => text += &words,
            Event::Code(code) => text.extend(["`", &code, "`"]),
            Event::Start(Tag::Link { dest_url, .. }) => link = dest_url.into_string(),
            Event::End(TagEnd::Link) => {
                let target = link.split('#').next().filter(|target| !target.is_empty());
                text.extend([" (docs/", target.unwrap_or(page), ")"]);
            }
            Event::End(TagEnd::Heading(HeadingLevel::H2)) => section.clone_from(&text),
            Event::End(TagEnd::TableCell) => cells.push(text.clone()),
            Event::End(TagEnd::TableHead) => subject = std::mem::take(&mut cells).swap_remove(0),
            Event::End(TagEnd::TableRow) => {
                let (section, subject) = (section.clone(), subject.clone());
                rows.push(Row { page, section, subject, cells: std::mem::take(&mut cells) });
            }
            _ => {}
        }
    }
    rows
}

impl Row {
    pub(crate) fn sentence(&self, column: usize) -> Option<String> {
        let mut text = self.cells.get(column)?.clone();
        if let Some(first) = text.get_mut(..1) {
            first.make_ascii_uppercase();
        }
        Some(text + ".")
    }
}
