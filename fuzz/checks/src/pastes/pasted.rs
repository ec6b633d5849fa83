//! What comes of decoding some text.

use dissect3270::{Error, Event, EventKind, Settings};

use crate::harness::observe;
use crate::story;

pub(super) struct Pasted<'a> {
    text: &'a str,
    result: Result<(), Error>,
    /// The records and findings, each with its session and its line.
    told: Vec<(u64, u64, String)>,
    /// How the text was read.
    pub(super) readings: Vec<String>,
    /// The words of the findings.
    pub(super) messages: String,
}

impl<'a> Pasted<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self::with(text, &Settings::default(), story::of_record)
    }

    pub(super) fn with(
        text: &'a str,
        settings: &Settings,
        words: fn(&Event<'_>) -> Option<String>,
    ) -> Self {
        let (mut result, mut told, mut readings, mut messages) =
            (Ok(()), Vec::new(), Vec::new(), String::new());
        observe(
            settings,
            // `analyze` reads the same text as `decode`.
            |wire| {
                result = match text.len() % 4 {
                    0 => settings.reader().capture("dump", text.as_bytes(), false, wire),
                    _ => settings.reader().dump("dump", text.as_bytes(), wire),
                }
            },
            |event| {
                let (session, line) = (
                    event.session.map_or(0, |session| session.number),
                    event.place.line().unwrap_or(0),
                );
                told.extend(words(event).map(|words| (session, line, words)));
                match event.kind {
                    EventKind::Reading(reading) => readings.push(reading.to_owned()),
                    EventKind::Finding(finding) => messages += &finding.message,
                    _ => {}
                }
            },
        );
        Self { text, result, told, readings, messages }
    }

    #[track_caller]
    fn assert(&self, expected: &[String], words: impl Fn(&(u64, u64, String)) -> String) {
        assert!(
            self.result.is_ok(),
            "{:?} from:\n{}",
            self.result.as_ref().map_err(Error::to_string),
            self.text
        );
        story::assert_same(&self.told.iter().map(words).collect::<Vec<_>>(), expected, self.text);
    }

    #[track_caller]
    pub(super) fn assert_tells(&self, expected: &[String]) {
        self.assert(expected, |(.., words)| words.clone());
    }

    /// Each is after the number of its line.
    #[track_caller]
    pub(super) fn assert_tells_at(&self, expected: &[(usize, String)]) {
        let expected: Vec<_> =
            expected.iter().map(|(line, words)| format!("{line}: {words}")).collect();
        self.assert(&expected, |(_, line, words)| format!("{line}: {words}"));
    }

    /// What each session holds, in the order in which they start.
    #[track_caller]
    pub(super) fn assert_sessions(&self, expected: &[Vec<String>]) {
        let numbered = (1..)
            .zip(expected)
            .flat_map(|(number, told)| told.iter().map(move |words| format!("{number}: {words}")));
        self.assert(&numbered.collect::<Vec<_>>(), |(session, _, words)| {
            format!("{session}: {words}")
        });
    }

    /// How many of the readings have some words.
    #[track_caller]
    pub(super) fn assert_says(&self, words: &str, count: usize) {
        let found = self.readings.iter().filter(|reading| reading.contains(words)).count();
        assert_eq!(found, count, "{words:?} in {:?} from:\n{}", self.readings, self.text);
    }

    #[track_caller]
    pub(super) fn assert_refused(&self, words: &[&str]) {
        let error = self.result.as_ref().err().map(Error::to_string).unwrap_or_default();
        assert!(
            words.iter().all(|word| error.contains(word)),
            "{error:?} lacks {words:?}, from:\n{}",
            self.text
        );
    }
}

/// How an error names a place. Both count from 0 here.
pub(super) fn place(line: usize, column: usize) -> String {
    format!("dump:{}:{}:", line + 1, column + 1)
}
