//! Which bytes of a record in a clean capture only stand in for masked ones.

use crate::base::Spans;

/// How the packet's comment starts, for secrets and for data that a user's mask may have covered.
const LEADS: [&str; 2] = [
    "dissect3270 stand-ins for hidden text, at offsets",
    "dissect3270 stand-ins for masked data, at offsets",
];
/// So that each comment is short enough for an option of pcapng.
const SPANS_IN_A_COMMENT: usize = 500;

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct StandIns {
    /// In the 3270 record.
    pub(crate) spans: Spans,
    /// A user's mask was in force, so they may stand for business data and not only for secrets.
    pub(crate) are_for_data: bool,
}

impl StandIns {
    /// The comments for the packet that starts the record. Each span has its first and its last offset.
    pub(crate) fn comments(&self) -> impl Iterator<Item = String> {
        self.spans.as_slice().chunks(SPANS_IN_A_COMMENT).map(|spans| {
            let listed = spans.iter().map(|span| format!(" {}-{}", span.start, span.end - 1));
            LEADS[usize::from(self.are_for_data)].to_owned() + &String::from_iter(listed)
        })
    }

    /// `None` if no comment of a packet lists any.
    pub(crate) fn from_comments<'a>(comments: impl Iterator<Item = &'a [u8]>) -> Option<Self> {
        let (mut spans, mut are_for_data) = (Vec::new(), false);
        for comment in comments {
            for (kind, lead) in LEADS.iter().enumerate() {
                let Some(list) = comment.strip_prefix(lead.as_bytes()) else { continue };
                let span = |word: &str| {
                    let (first, last) = word.split_once('-')?;
                    let [first, last] = [first, last].map(|offset| offset.parse::<u32>().ok());
                    Some(first? as usize..last?.checked_add(1)? as usize)
                };
                spans.extend(String::from_utf8_lossy(list).split([' ', '\0']).filter_map(span));
                are_for_data |= kind == 1;
            }
        }
        spans.sort_by_key(|span| span.start);
        (!spans.is_empty()).then(|| Self { spans: spans.into_iter().collect(), are_for_data })
    }
}
