//! Input that a MID formats: what the device gives it, and where the message goes (MFS-25 to MFS-42).

use foldhash::HashMap;

use super::verdict::{
    ADDED_BLANK, Byte, Case, Formatting, Origin, Part, Source, Verdict, copied, first_word,
    is_valid_code, name, starts_with_slash,
};
use super::{Action, Function, Mode, basic_edit};
use crate::base::{Certainty, Note, Rule};
use crate::datastream::{Address, Aid, ScreenSize};
use crate::ebcdic::{BLANK, CodePage, to_upper};
use crate::mfs::{Fill, KeyEffect, Literal, Message, MessageField, Page, Segment};
use crate::screen::{FieldState, Sent};

const QUESTION_MARK: u8 = 0x6F;
const FULL_STOP: u8 = 0x4B;

/// An input, with the page that it was made on and the MID that takes it.
#[derive(Clone, Copy)]
pub(super) struct Formatted<'a> {
    pub(super) page: &'a Page,
    pub(super) mid: &'a Message,
    pub(super) sent: &'a [Sent],
    pub(super) cursor: Option<Address>,
    pub(super) size: ScreenSize,
    /// A MOD for the page has PAGE=YES.
    pub(super) allows_paging: bool,
}

impl<'a> Formatted<'a> {
    /// The field that the key puts something in, and what.
    fn key_effect(&self, aid: Aid) -> Option<(Option<&'a str>, Option<&'a KeyEffect>)> {
        let device = &self.page.device;
        if aid == Aid::PEN {
            let selected = self.page.fields.iter().find(
                |field| matches!(self.sent, [only] if only.address == field.address(self.size)),
            );
            return Some((
                device.pen_field.as_deref(),
                selected.and_then(|field| field.pen.as_ref()),
            ));
        }
        let (_, effect) = device.keys.iter().find(|(number, _)| Aid::pf(*number) == Some(aid))?;
        Some((device.key_field.as_deref(), Some(effect)))
    }

    fn device_data(&self, case: &Case<'_>, verdict: &mut Verdict) -> DeviceData<'a> {
        let mut data = DeviceData::default();
        let substitute = self
            .page
            .device
            .substitute
            .as_ref()
            .and_then(|literal| encoded(literal, case.code_page, verdict).pop());
        for (field, name) in
            self.page.fields.iter().filter_map(|field| Some((field, field.name.as_deref()?)))
        {
            let Some(sent) = field.among(self.sent, self.size) else {
                data.entry(name).or_insert((Some(FieldState::Untouched), Vec::new()));
                continue;
            };
            let span = if field.is_password { 0..0 } else { sent.span.clone() };
            let mut bytes: Vec<_> =
                copied(case.record, span).skip(field.strips.into()).take(field.length).collect();
            for (byte, substitute) in bytes
                .iter_mut()
                .filter(|byte| byte.value == NULL)
                .filter_map(|byte| Some((byte, substitute?)))
            {
                byte.value = substitute.value;
                verdict.basis.cite(Rule::Mfs26);
            }
            if field.strips {
                verdict.basis.cite(Rule::Mfs30);
            }
            if sent.has_orders || sent.span.len() > field.length {
                verdict.basis.doubt(Certainty::Assumed);
                verdict.note(Note::new("A field holds orders, or more than its DFLD has room for. No source says what MFS does with that."));
            }
            if field.has_operator_control && !bytes.is_empty() {
                verdict.basis.cite(Rule::Mfs42);
                verdict.note(Note::by_rule("MFS-42", format!("{name} has OPCTL, whose table may turn this input into a paging function. That is not predicted.")));
            }
            data.insert(name, (Some(sent.state), bytes));
        }
        if let Some((Some(name), effect)) = self.key_effect(case.aid) {
            verdict.basis.cite(if case.aid == Aid::PEN { Rule::Mfs31 } else { Rule::Mfs27 });
            let bytes = match effect {
                Some(KeyEffect::Literal(literal)) => encoded(literal, case.code_page, verdict),
                _ => added([QUESTION_MARK]).collect(),
            };
            data.insert(name, (None, bytes));
        }
        if let Some((name, cursor)) = self.page.cursor_field.as_deref().zip(self.cursor) {
            verdict.basis.cite(Rule::Mfs29);
            let (row, column) = self.size.row_and_column(cursor);
            data.insert(
                name,
                (
                    None,
                    added(
                        [row, column].into_iter().flat_map(|number| (number as u16).to_be_bytes()),
                    )
                    .collect(),
                ),
            );
        }
        data
    }

    /// The verdict, and the start of the message, where IMS looks for a destination.
    pub(super) fn take(&self, case: &Case<'_>) -> (Verdict, Vec<Byte>) {
        let (page, mid) = (self.page, self.mid);
        if let Some((_, Some(KeyEffect::Function(function)))) = self.key_effect(case.aid) {
            return (key_function(function), Vec::new());
        }
        if case.aid == Aid::PF12
            && case.settings.copy_allowed
            && self.key_effect(case.aid).is_none()
        {
            return (basic_edit::screen_copy(), Vec::new());
        }
        let Some(lpage) = mid.pages_for(&page.dpage).next() else {
            let reason = "No LPAGE of the MID is for the DPAGE on the screen, so the segments cannot be predicted.";
            return (Verdict::new(Action::Formatted, reason, &[Rule::Mfs14]), Vec::new());
        };
        let reason = "MFS builds the message from the fields that were sent, as the MID says.";
        let mut verdict =
            Verdict::new(Action::Deliver, reason, &[Rule::Mfs13, Rule::Mfs14, Rule::Mfs18]);
        let data = &self.device_data(case, &mut verdict);
        let keeps_lower_case = case.settings.keep_lower_case;
        let mut builder =
            Builder { data, code_page: case.code_page, keeps_lower_case, verdict: &mut verdict };
        let (mut segments, parts): (Vec<_>, Vec<_>) =
            builder.message(&lpage.segments, mid.option).into_iter().unzip();
        let start = match lpage.segments.first().filter(|_| mid.option == 3) {
            Some(first) => builder.segment(first, 1, 1).0,
            None => segments.first().cloned().unwrap_or_default(),
        };

        if !lpage.password.is_empty() || page.fields.iter().any(|field| field.is_password) {
            verdict.basis.cite(Rule::Mfs33);
        }
        let fields = || lpage.segments.iter().flat_map(|segment| &segment.fields);
        let mut emptied: Vec<_> = fields()
            .filter_map(|field| field.name.as_deref())
            .filter(|name| matches!(data.get(name), Some((Some(FieldState::Erased), _))))
            .collect();
        emptied.dedup();
        if !emptied.is_empty() {
            verdict.note(Note::by_rule("MFS-25", format!("{} was erased, but the program gets the same bytes as for an untouched field, and cannot tell.", emptied[..emptied.len().min(6)].join(", "))));
            if mid.option > 1
                || parts.iter().flatten().any(|part| {
                    part.source == Source::Default && part.state == Some(FieldState::Erased)
                })
            {
                verdict.basis.doubt(Certainty::Assumed);
            }
        }
        let asks_for_page = || case.text.iter().chain(&start).any(|byte| byte.value == 0x7E);
        let unpredicted = [
            (
                fields().any(|field| field.has_exit)
                    || lpage.segments.iter().any(|segment| segment.has_exit),
                "An edit exit runs on this message, and may change or cancel it. The bytes are those from before it .",
            ),
            (
                page.joins_pages,
                "With MULT=YES, IMS may join this page with others into one message. Only this page is shown .",
            ),
            (
                self.allows_paging && asks_for_page(),
                "With PAGE=YES, input that starts with = asks for a page and does not reach the program. That is not predicted .",
            ),
        ];
        for (_, note) in unpredicted.into_iter().filter(|(applies, _)| *applies) {
            verdict.basis.cite(Rule::Mfs42);
            verdict.note(Note::by_rule("MFS-42", note));
        }
        for cause in page.doubt.iter().chain(&mid.doubt) {
            verdict.basis.doubt(Certainty::Assumed);
            verdict.note(Note::new(format!("The layout is in doubt: {cause}.")));
        }

        if segments.is_empty() {
            (verdict.action, verdict.reason) = (
                Action::Discarded,
                "The MID makes no segment of this input, so it is assumed that no message is made.",
            );
            return (verdict.doubted(Certainty::Assumed), start);
        }
        if segments.len() > 1 {
            verdict.basis.go_beyond_recordings();
        }
        verdict.segment = segments.remove(0);
        verdict.formatting =
            Some(Formatting { option: mid.option, later_segments: segments, parts });
        route(&mut verdict, &start, mid.option, case);
        if verdict.action != Action::Deliver {
            verdict.basis.go_beyond_recordings();
        }
        (verdict, start)
    }
}

fn key_function(name: &str) -> Verdict {
    let function = match name {
        "NEXTPP" | "NEXTLP" => Function::NextPage,
        "NEXTMSG" => Function::NextMessage,
        "NEXTMSGP" => Function::NextMessageProtect,
        _ => {
            return Verdict::new(
                Action::Formatted,
                "The format gives this key a function, such as ending input of several pages, that is not predicted.",
                &[Rule::Mfs28, Rule::Mfs42],
            );
        }
    };
    Verdict::new(
        Action::Function(function),
        "The format gives this key a function, which IMS carries out itself.",
        &[Rule::Mfs28],
    )
}

/// MFS-39 and MFS-41.
fn route(verdict: &mut Verdict, start: &[Byte], option: u8, case: &Case<'_>) {
    let code = first_word(start);
    if starts_with_slash(start) && option != 3 {
        verdict.basis.cite(Rule::Mfs39);
        (verdict.action, verdict.reason) = (
            Action::Command,
            "The formatted message starts with a slash, so IMS runs it as a command.",
        );
        let mut text = start.iter().take_while(|byte| byte.value != FULL_STOP);
        if text.any(|byte| byte.value < BLANK) {
            verdict.note(Note::by_rule("MFS-39", "The MID puts bytes that are not text into the command, such as the cursor's position. IMS may refuse it with DFS1267, unless a full stop comes before them."));
        }
        return;
    }
    match case.mode {
        Mode::Conversation => return verdict.basis.cite(Rule::Mfs41),
        Mode::Preset => {
            let prefix = case.preset_prefix(verdict);
            verdict.basis.doubt(Certainty::Assumed);
            return verdict.replace_start(0, prefix);
        }
        Mode::Plain => verdict.basis.cite(Rule::Mfs39),
    }
    if !is_valid_code(code) || code[0].value == NULL {
        (verdict.action, verdict.reason) = (
            Action::Rejected,
            "The formatted message does not start with a transaction code and a blank, so IMS answers DFS064.",
        );
        verdict.basis.doubt(Certainty::Assumed);
        return verdict.note(Note::by_rule("MFS-41", "In a conversation no code is needed; --ims-conversational or --ims-mode says that there is one."));
    }
    if option == 3 || start.get(code.len()).is_none_or(|next| next.value != BLANK) {
        verdict.basis.doubt(Certainty::Assumed);
    }
    let typed = name(code, case.code_page);
    if case.settings.logical_terminals.iter().any(|known| known.eq_ignore_ascii_case(&typed)) {
        (verdict.action, verdict.reason) = (
            Action::Switch,
            "The formatted message starts with a logical terminal's name, so it goes to that terminal.",
        );
    }
    verdict.typed_destination = code.to_vec();
}

// Builds the segments of a MID from the data of its fields (MFS-18 to MFS-26, MFS-32 to MFS-38).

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
