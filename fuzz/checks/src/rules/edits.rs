//! The keys that IMS takes itself under DFS.EDT, and what is said of each edit.

use arbitrary::{Result, Unstructured};
use dissect3270::Side::{Host, Terminal};
use dissect3270::ims::{self, Form, Mode};
use dissect3270::internal::simulate::{ebcdic, sba};
use dissect3270::{EventKind, Settings};

use crate::harness::{observe, send_records};

/// Each AID with its rule in `docs/ims.md`.
const KEYS: [(u8, &str); 6] = [
    (0x6C, "IMS-16"),
    (0x6E, "IMS-16"),
    (0x6B, "IMS-17"),
    (0x7C, "IMS-18"),
    (0x6D, "IMS-19"),
    (0x7E, "IMS-20"),
];

struct Found {
    form: Form,
    action: &'static str,
    rules: String,
    is_assumed: bool,
    notes: String,
}

/// What is predicted of a record that follows an empty screen.
fn predict(site: ims::Settings, record: Vec<u8>) -> Found {
    let (settings, mut found) = (with!(Settings::default(), ims = Some(site)), None);
    let records = [(Host, vec![0xF5, 0xC3]), (Terminal, record)];
    observe(
        &settings,
        |wire| send_records(&records, false, wire),
        |event| {
            if let EventKind::Input(input) = event.kind
                && let [ims] = input.ims
            {
                found = Some(Found {
                    form: ims.form(),
                    action: ims.action().name(),
                    rules: ims.basis().rules().collect(),
                    is_assumed: ims.basis().certainty().name() == "assumed",
                    notes: ims.notes().iter().map(ToString::to_string).collect(),
                });
            }
        },
    );
    found.expect("one form has one prediction")
}

fn edited() -> ims::Settings {
    with!(ims::Settings::default(), form = Some(Form::Edt))
}

pub(super) fn keys(u: &mut Unstructured<'_>) -> Result<()> {
    let (&(aid, rule), copy_allowed) = (u.choose(&KEYS)?, u.arbitrary()?);
    let record = if aid < 0x70 { vec![aid] } else { vec![aid, 0x40, 0x40] };
    if aid < 0x70 {
        // Under MFS, PA1 pages, and the other keys act as they do without it.
        let found = predict(with!(edited(), form = Some(Form::Mfs)), record.clone());
        assert_eq!(
            (found.action, found.rules.contains("MFS-16"), found.rules.contains(rule)),
            ("function", true, aid != 0x6C)
        );
    }
    let found = predict(with!(edited(), copy_allowed = copy_allowed), record);
    let is_assumed = aid == 0x7E || (aid == 0x7C && !copy_allowed);
    assert_eq!(
        (found.action, found.rules.contains(rule), found.is_assumed),
        ("function", true, is_assumed),
        "{aid:02X}"
    );
    Ok(())
}

pub(super) fn remarks(u: &mut Unstructured<'_>) -> Result<()> {
    let (is_conversation, has_order) = u.arbitrary::<(bool, bool)>()?;
    let &line =
        u.choose(&["PART", "PART 12", " /DIS A", "  PART /12", "PART(KEY) 1", "PART(KEY"])?;
    let order = if has_order { [sba(200), ebcdic("X")].concat() } else { Vec::new() };
    let mode = if is_conversation { Mode::Conversation } else { Mode::Plain };
    let record = [vec![0x7D, 0x40, 0x40], ebcdic(line), order].concat();
    let Found { action, rules, notes, .. } = predict(with!(edited(), mode = mode), record);
    let is_open = !is_conversation && line == "PART(KEY";
    let expected = [
        action == "deliver" && has_order && !is_open,
        is_conversation && line == " /DIS A",
        !is_conversation && line == "PART" && !has_order,
        is_open,
    ];
    let [slash, blank, password] =
        ["(IMS-06)", "(IMS-08)", "(IMS-10)"].map(|rule| notes.contains(rule));
    assert_eq!(
        [rules.contains("IMS-05"), slash, blank, password],
        expected,
        "{line:?} {mode:?} {has_order}"
    );
    Ok(())
}

/// In preset mode, DFS.EDT drops leading blanks, and under DFS.EDTN a slash is data.
pub(super) fn preset(u: &mut Unstructured<'_>) -> Result<()> {
    let (is_edited, is_preset) = u.arbitrary::<(bool, bool)>()?;
    let &line = u.choose(&["12", " 12", "/DIS A", "/RESET", " /RESET"])?;
    let site = with!(
        edited(),
        form = Some(if is_edited { Form::Edt } else { Form::Edtn }),
        mode = if is_preset { Mode::Preset } else { Mode::Conversation },
        transaction = Some("PART".to_owned())
    );
    let found = predict(site, [vec![0x7D, 0x40, 0x40], ebcdic(line)].concat());
    let is_slash_data = !is_edited && line.contains('/') && !(is_preset && line == "/RESET");
    assert_eq!(
        [
            found.rules.contains("IMS-07"),
            found.notes.contains("(IMS-24)"),
            found.notes.contains("(IMS-21)")
        ],
        [
            is_edited && is_preset && line == " 12",
            is_slash_data && is_preset,
            is_slash_data && !is_preset
        ],
        "{line:?} {is_edited} {is_preset}"
    );
    Ok(())
}

/// A range of records has its own form if it holds the input, which is record 2 of session 1.
pub(super) fn ranges(u: &mut Unstructured<'_>) -> Result<()> {
    let &(range, holds) = u.choose(&[
        ("2", true),
        ("3", false),
        ("1-2", true),
        ("1-", true),
        ("3-", false),
        ("1:2-9", true),
        ("2:2", false),
    ])?;
    let &(name, form) = u.choose(&[
        ("edtn", Form::Edtn),
        ("DFS.EDTN", Form::Edtn),
        ("mfs", Form::Mfs),
        ("neither", Form::Mfs),
    ])?;
    assert!(format!("3-2={name}").parse::<ims::ModRange>().is_err());
    let range = format!("{range}={name}").parse().expect("it has the form of a range");
    let found = predict(
        with!(edited(), ranges = vec![range]),
        [vec![0x7D, 0x40, 0x40], ebcdic("PART 1")].concat(),
    );
    assert_eq!(found.form, if holds { form } else { Form::Edt }, "{name}");
    Ok(())
}
