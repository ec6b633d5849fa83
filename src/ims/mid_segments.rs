//! Builds the segments of a MID from the data of its fields (MFS-18 to MFS-26, MFS-32 to MFS-38).

use foldhash::HashMap;

use super::segment::{ADDED_BLANK, Byte, Origin};
use super::verdict::{Part, Source, Verdict};
use crate::base::{Certainty, Note, Rule};
use crate::ebcdic::{CodePage, to_upper};
use crate::mfs::{Fill, Literal, MessageField, Segment};
use crate::screen::FieldState;

pub(super) const NULL: u8 = 0x3F;

/// By the name of a DFLD, or of a field for a key or the cursor: its state if it is on the screen, and its data.
pub(super) type DeviceData<'a> = HashMap<&'a str, (Option<FieldState>, Vec<Byte>)>;

/// The bytes of one segment after LL and ZZ, and the fields that they make.
pub(super) type Built = (Vec<Byte>, Vec<Part>);

pub(super) fn added(bytes: impl IntoIterator<Item = u8>) -> impl Iterator<Item = Byte> {
    bytes.into_iter().map(|value| Byte { value, origin: Origin::Added })
}

pub(super) fn encoded(literal: &Literal, code_page: CodePage, verdict: &mut Verdict) -> Vec<Byte> {
    let bytes = literal.encode(code_page);
    if bytes.contains(&None) {
        verdict.basis.doubt(Certainty::Assumed);
        verdict.note(Note::new("A literal has a character that the session's code page lacks, which is shown as X'6F'."));
    }
    added(bytes.into_iter().map(|byte| byte.unwrap_or(0x6F))).collect()
}

pub(super) struct Builder<'a> {
    pub(super) data: &'a DeviceData<'a>,
    pub(super) code_page: CodePage,
    pub(super) keeps_lower_case: bool,
    pub(super) verdict: &'a mut Verdict,
}

impl Builder<'_> {
    fn cite_if(&mut self, applies: bool, rule: Rule) {
        if applies {
            self.verdict.basis.cite(rule);
        }
    }

    fn field(&mut self, field: &MessageField) -> (Vec<Byte>, Source, Option<FieldState>) {
        let (state, sent) = field
            .name
            .as_deref()
            .and_then(|name| self.data.get(name))
            .map_or((None, &[][..]), |(state, bytes)| (*state, bytes));
        let (data, room) =
            (sent.get(field.skipped..).unwrap_or_default(), field.length - field.reserved);
        let fill = match &field.fill {
            Fill::With(literal) => encoded(literal, self.code_page, self.verdict).pop(),
            Fill::Null => None,
        };
        self.cite_if(field.skipped > 0 && !sent.is_empty(), Rule::Mfs23);
        self.cite_if(field.reserved > 0, Rule::Mfs24);
        self.cite_if(data.is_empty() && field.name.is_some(), Rule::Mfs25);
        self.cite_if(fill.is_none(), Rule::Mfs35);
        let mut bytes = vec![ADDED_BLANK; field.reserved];
        let padding = |length: usize| fill.into_iter().cycle().take(room.saturating_sub(length));
        let pads_with_blanks_on_right =
            !field.is_right_justified && fill.is_some_and(|fill| fill.value == ADDED_BLANK.value);
        let source = match field.literal.as_ref().filter(|_| data.is_empty()) {
            Some(literal) => {
                self.verdict.basis.cite(if field.name.is_some() {
                    Rule::Mfs20
                } else {
                    Rule::Mfs19
                });
                let text = encoded(literal, self.code_page, self.verdict);
                if text.len() != room {
                    self.verdict.basis.go_beyond_recordings();
                }
                if text.len() < room && !pads_with_blanks_on_right {
                    self.verdict.basis.doubt(Certainty::Assumed);
                    self.verdict.note(Note::by_rule("MFS-19", "A literal is shorter than its field. It is assumed to be padded as FILL says, and on the right whatever JUST says."));
                }
                bytes.extend(text.iter().copied().take(room).chain(padding(text.len())));
                if field.name.is_some() { Source::Default } else { Source::Literal }
            }
            None => {
                self.cite_if(data.len() < room, Rule::Mfs21);
                if data.len() < room && !pads_with_blanks_on_right {
                    self.verdict.basis.go_beyond_recordings();
                }
                self.cite_if(data.len() > room && field.skipped == 0, Rule::Mfs22);
                if field.is_right_justified {
                    if field.skipped > 0 && data.len() > room {
                        self.verdict.basis.doubt(Certainty::Assumed);
                    }
                    bytes.extend(
                        padding(data.len())
                            .chain(data[data.len().saturating_sub(room)..].iter().copied()),
                    );
                } else {
                    bytes.extend(data.iter().copied().take(room).chain(padding(data.len())));
                }
                if data.is_empty() { Source::Fill } else { Source::Data }
            }
        };
        (bytes, source, state)
    }

    /// `number` counts from 1.
    pub(super) fn segment(&mut self, segment: &Segment, number: usize, option: u8) -> Built {
        let drops_nulls =
            option != 3 && segment.fields.iter().any(|field| field.fill == Fill::Null);
        let halfword = |number: usize| added((number as u16).to_be_bytes());
        let (mut bytes, mut parts): Built =
            (halfword(number).filter(|_| option == 3).collect(), Vec::new());
        let mut defined_offset = 4;
        for field in &segment.fields {
            let (mut own, source, state) = self.field(field);
            let offset = defined_offset;
            defined_offset += field.length;
            if option == 3 && source != Source::Data {
                continue;
            }
            let length = own.len();
            own.retain(|byte| !drops_nulls || byte.value != NULL);
            self.cite_if(own.len() < length, Rule::Mfs36);
            if !segment.keeps_case && !self.keeps_lower_case {
                self.cite_if(
                    own.iter().any(|byte| to_upper(byte.value) != byte.value),
                    Rule::Mfs32,
                );
                own.iter_mut().for_each(|byte| byte.value = to_upper(byte.value));
            }
            if option == 3 {
                bytes.extend(halfword(own.len() + 4).chain(halfword(offset)));
            }
            parts.push(Part {
                name: field.name.clone(),
                state,
                source,
                span: bytes.len()..bytes.len() + own.len(),
            });
            bytes.append(&mut own);
        }
        (bytes, parts)
    }

    /// The segments that are delivered.
    pub(super) fn message(&mut self, segments: &[Segment], option: u8) -> Vec<Built> {
        let has_data = |(_, parts): &Built| parts.iter().any(|part| part.source == Source::Data);
        let mut built: Vec<_> = segments
            .iter()
            .zip(1..)
            .map(|(segment, number)| self.segment(segment, number, option))
            .collect();
        self.cite_if(option == 2, Rule::Mfs37);
        self.cite_if(option == 3, Rule::Mfs38);
        match option {
            1 => built.retain(|(bytes, _)| !bytes.is_empty()),
            2 => {
                built.truncate(built.iter().rposition(has_data).map_or(0, |last| last + 1));
                built
                    .iter_mut()
                    .filter(|segment| !has_data(segment))
                    .for_each(|segment| *segment = (added([NULL]).collect(), Vec::new()));
            }
            _ => built.retain(has_data),
        }
        built
    }
}
