//! Reads the tables of the manual's pages, which are built in.

macro_rules! pages {
    ($($name:literal),*) => {
        [$(($name, include_str!(concat!("../../docs/", $name)))),*]
    };
}

/// In the order in which their topics are listed.
const PAGES: [(&str, &str); 8] = pages!(
    "terms.md",
    "cics.md",
    "bms.md",
    "ims.md",
    "mfs.md",
    "answers.md",
    "findings.md",
    "messages.md"
);

pub(super) struct Row {
    pub(super) page: &'static str,
    /// The nearest heading above it.
    pub(super) section: &'static str,
    /// The first cell of its table's header, which says what the table is about.
    pub(super) subject: &'static str,
    pub(super) cells: Vec<&'static str>,
}

pub(super) fn rows() -> Vec<Row> {
    let mut rows = Vec::new();
    for (page, text) in PAGES {
        let (mut section, mut table) = ("", None);
        for line in text.lines().filter(|line| !line.starts_with("|-")) {
            let Some(cells) = line.strip_prefix('|').and_then(|line| line.strip_suffix('|')) else {
                (section, table) = (line.strip_prefix("## ").unwrap_or(section), None);
                continue;
            };
            let cells: Vec<_> = cells.split('|').map(str::trim).collect();
            match table {
                Some(subject) => rows.push(Row { page, section, subject, cells }),
                None => table = Some(cells[0]),
            }
        }
    }
    rows
}

impl Row {
    /// A cell as a sentence of plain text. A link becomes its words and its page.
    pub(super) fn sentence(&self, column: usize) -> Option<String> {
        let mut rest = *self.cells.get(column)?;
        let mut text = String::new();
        while let Some((before, link)) = rest.split_once("](")
            && let Some(((before, words), (target, after))) =
                before.rsplit_once('[').zip(link.split_once(')'))
        {
            let page = target.split('#').next().filter(|page| !page.is_empty());
            text.extend([before, words, " (docs/", page.unwrap_or(self.page), ")"]);
            rest = after;
        }
        text += rest;
        // Between backticks, asterisks are data.
        let parts = text.split('`').zip([false, true].into_iter().cycle());
        let unmarked = parts
            .map(|(part, is_code)| if is_code { part.to_owned() } else { part.replace("**", "") });
        let mut text = unmarked.collect::<Vec<_>>().join("`");
        if let Some(first) = text.get_mut(..1) {
            first.make_ascii_uppercase();
        }
        Some(text + ".")
    }
}
