//! The `analyze` command that shows a problem.

use super::problems::Problem;

/// It reads what `stats` read, in the same way. All its words are quoted for a shell.
#[derive(Default)]
pub struct AnalyzeCommand {
    pub(crate) all_files: String,
    /// The name of each file and its word, in the order of reading.
    pub(crate) files: Vec<(String, String)>,
    /// Each with a blank before it.
    pub(crate) site_options: String,
}

impl AnalyzeCommand {
    pub(super) fn with_filter(&self, filter: &str) -> String {
        format!("dissect3270 analyze {}{} {filter}", self.all_files, self.site_options)
    }

    /// Sessions are numbered anew when fewer files are read, so the session is then chosen by its address.
    pub(super) fn for_problem(&self, problem: &Problem) -> Option<String> {
        let session = problem.session?;
        let record = problem.record.map_or(String::new(), |record| format!(" --record {record}"));
        Some(match self.own_files(problem).filter(|own| own.len() < self.files.len()) {
            Some(own) => {
                let words: Vec<_> = own.iter().map(|(_, word)| &word[..]).collect();
                let client =
                    problem.client.map_or(String::new(), |client| match client.is_ipv6() {
                        true => format!(" --client \"{client}\""),
                        false => format!(" --client {client}"),
                    });
                format!(
                    "dissect3270 analyze {}{}{client}{record}",
                    words.join(" "),
                    self.site_options
                )
            }
            None => self.with_filter(&format!("--session {session}{record}")),
        })
    }

    fn own_files(&self, problem: &Problem) -> Option<&[(String, String)]> {
        let [first, last] = problem.files.as_ref()?;
        let place = |wanted: &str| self.files.iter().position(|(name, _)| name == wanted);
        // A TLS handshake comes before the session's first data, and so may be in the file before.
        self.files.get(place(first)?.saturating_sub(problem.is_encrypted.into())..=place(last)?)
    }
}
