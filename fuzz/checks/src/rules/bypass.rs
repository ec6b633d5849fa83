//! IMS input under MFS bypass. The input is made from its parts, so the segment is known.

use arbitrary::{Result, Unstructured};
use dissect3270::ims::{self, Action, Form, Mode};
use dissect3270::internal::simulate::{
    PAGES, SBA, SECRET, SF, capital, coded, ebcdic, is_short, text,
};
use dissect3270::{EventKind, Settings, Side};

use super::{edits, modes};
use crate::harness::{observe, readable, run_trials, send_records};
use crate::sessions::read_back;

/// What the operator types: a code, perhaps a password, and more in this field and in a second.
struct Typed {
    key: u8,
    is_formatted: bool,
    blanks: usize,
    code: Vec<u8>,
    has_password: bool,
    rest: Vec<u8>,
    second: Option<Vec<u8>>,
}

impl Typed {
    fn any(u: &mut Unstructured<'_>, mode: Mode) -> Result<Self> {
        let (is_formatted, has_password) =
            (u.arbitrary()?, u.arbitrary::<bool>()? && mode == Mode::Plain);
        let ending = *u.choose(&["", "", "", " ", "*", "**"])?;
        let gap = if has_password && u.arbitrary()? { "" } else { " " };
        Ok(Self {
            key: *u.choose(&[0x7D, 0x7D, 0x7D, 0x7D, 0x7D, 0xF3, 0x7C, 0x6D, 0x6C, 0x6E, 0x6B])?,
            is_formatted,
            blanks: u.int_in_range(0..=2)?,
            code: text(u, &ebcdic("AAaabb11$-"), 9)?,
            has_password,
            rest: [ebcdic(gap), ebcdic("x"), text(u, &ebcdic("Xy9 ,"), 6)?, ebcdic(ending)]
                .concat(),
            second: (is_formatted && u.arbitrary()?).then_some(text(u, &ebcdic("Zw7 "), 4)?),
        })
    }

    fn record(&self) -> Vec<u8> {
        if is_short(self.key) {
            return vec![self.key];
        }
        let sba = |at| {
            if self.is_formatted { [&[SBA][..], &coded(at, true)].concat() } else { Vec::new() }
        };
        let password = if self.has_password {
            [&ebcdic("(")[..], &SECRET, &ebcdic(")")].concat()
        } else {
            Vec::new()
        };
        let second = self
            .second
            .as_ref()
            .map(|second| [sba(81), second.clone()].concat())
            .unwrap_or_default();
        [
            vec![self.key, 0x40, 0xC1],
            sba(1),
            vec![0x40; self.blanks],
            self.code.clone(),
            password,
            self.rest.clone(),
            second,
        ]
        .concat()
    }

    /// The action or function, the destination and the segment, under DFS.EDT.
    fn edited(&self, settings: &ims::Settings) -> (&'static str, Option<String>, Option<Vec<u8>>) {
        let function = [
            (0x6D, "clear"),
            (0x6C, "next-message"),
            (0x6E, "next-message"),
            (0x6B, "next-message-protect"),
            (0x7C, "copy"),
        ];
        if let Some(&(_, name)) = function.iter().find(|&&(key, _)| key == self.key) {
            return (name, None, None);
        }
        let order = vec![0x40; if settings.one_blank_per_order { 1 } else { 3 }];
        let second =
            self.second.as_ref().map(|second| [&order[..], second].concat()).unwrap_or_default();
        let gap = if self.rest[0] == 0x40 { Vec::new() } else { vec![0x40] };
        let body = [&self.code[..], &gap, &self.rest, &second].concat();
        if body.ends_with(&ebcdic("**")) {
            return ("discarded", None, None);
        }
        let cased = |bytes: Vec<u8>| {
            if settings.keep_lower_case { bytes } else { bytes.into_iter().map(capital).collect() }
        };
        let preset = Some("PART".to_owned());
        match settings.mode {
            Mode::Conversation => {
                let lead =
                    vec![0x40; self.blanks + if self.is_formatted { order.len() } else { 0 }];
                ("deliver", preset, Some(cased([lead, body].concat())))
            }
            Mode::Preset => ("deliver", preset, Some(cased([ebcdic("PART "), body].concat()))),
            Mode::Plain if self.code.len() > 8 || self.code.contains(&0x60) => {
                ("rejected", None, None)
            }
            Mode::Plain => {
                let name = PAGES[0].text(&self.code).to_uppercase();
                (if name == "A" { "switch" } else { "deliver" }, Some(name), Some(cased(body)))
            }
            other => panic!("{other:?} has no oracle"),
        }
    }

    /// The same under DFS.EDTN, with no exit.
    fn unedited(
        &self,
        settings: &ims::Settings,
    ) -> (&'static str, Option<String>, Option<Vec<u8>>) {
        match settings.mode {
            _ if self.key == 0x7C && settings.copy_allowed => ("copy", None, None),
            Mode::Conversation => ("deliver", Some("PART".to_owned()), Some(self.record())),
            Mode::Preset => (
                "deliver",
                Some("PART".to_owned()),
                Some([ebcdic("PART "), self.record()].concat()),
            ),
            Mode::Plain => ("rejected", None, None),
            other => panic!("{other:?} has no oracle"),
        }
    }
}

fn check(u: &mut Unstructured<'_>) -> Result<()> {
    let (choice, mode) =
        (u.arbitrary::<u8>()?, *u.choose(&[Mode::Plain, Mode::Conversation, Mode::Preset])?);
    let site = with!(
        ims::Settings::default(),
        form = *u.choose(&[Some(Form::Edt), Some(Form::Edtn), None])?,
        mode = mode,
        transaction = (mode != Mode::Plain).then(|| "PART".to_owned()),
        keep_lower_case = u.arbitrary()?,
        one_blank_per_order = u.arbitrary()?,
        copy_allowed = u.arbitrary()?,
        logical_terminals = vec!["A".to_owned()]
    );
    let (typed, settings) =
        (Typed::any(u, mode)?, with!(Settings::default(), ims = Some(site.clone())));
    let hides_second = u.arbitrary()?;
    let hidden =
        typed.second.as_ref().filter(|_| hides_second && !is_short(typed.key)).map_or(0, Vec::len);
    let fields =
        [&[SF, 0x40, SBA][..], &coded(80, true), &[SF, if hides_second { 0x4C } else { 0x40 }]]
            .concat();
    let records = [
        (
            Side::Host,
            [&[0xF5, 0xC3][..], if typed.is_formatted { &fields[..] } else { &[] }].concat(),
        ),
        (Side::Terminal, typed.record()),
    ];
    let forms = site.form.map_or(vec![Form::Edt, Form::Edtn], |form| vec![form]);
    let expected = forms
        .iter()
        .map(|&form| if form == Form::Edt { typed.edited(&site) } else { typed.unedited(&site) });
    let mut found = Vec::new();
    observe(
        &settings,
        |wire| send_records(&records, false, wire),
        |event| {
            let EventKind::Input(input) = event.kind else { return };
            for ims in input.ims {
                let action = if let Action::Function(function) = ims.action() {
                    function.name()
                } else {
                    ims.action().name()
                };
                found.push((
                    action,
                    ims.destination().map(str::to_uppercase),
                    ims.data().map(|data| data.unmasked().to_vec()),
                ));
                let names = [
                    (Mode::Plain, "plain"),
                    (Mode::Conversation, "conversation"),
                    (Mode::Preset, "preset"),
                ];
                assert!(names.contains(&(mode, ims.mode().name())) && !ims.reason().is_empty());
                assert_eq!(ims.form().name(), if ims.form() == Form::Edt { "edt" } else { "edtn" });
                if let Some(data) = ims.data() {
                    assert_eq!(readable(data).iter().filter(|byte| byte.is_none()).count(), hidden);
                }
                assert_eq!((ims.mode(), ims.ll()), (mode, ims.data().map(|data| data.len() + 4)));
                assert_eq!(
                    ims.data().map(|_| ims.follows_spa()),
                    ims.data().map(|_| mode == Mode::Conversation)
                );
            }
            // A parenthesis opens a password only in the first nine positions.
            let is_password = typed.has_password && !is_short(typed.key) && typed.code.len() <= 8;
            assert_eq!(
                readable(input.bytes).iter().filter(|byte| byte.is_none()).count(),
                hidden + if is_password { SECRET.len() } else { 0 }
            );
        },
    );
    assert_eq!(found, expected.collect::<Vec<_>>());
    if u.ratio(1, 8)? {
        read_back::check(&settings, choice, &|wire| send_records(&records, false, wire));
    }
    Ok(())
}

/// In every mode and form, the action, the destination and the segment are those of the rules.
pub fn bypass(bytes: &[u8]) {
    run_trials(
        bytes,
        2,
        &[
            check,
            check,
            modes::longest_insertion,
            modes::check,
            modes::check,
            edits::keys,
            edits::remarks,
            edits::ranges,
            edits::preset,
        ],
    );
}
