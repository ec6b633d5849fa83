//! A run of inputs under MFS bypass, through which the terminal changes its mode.

use arbitrary::{Result, Unstructured};
use dissect3270::ims::{self, Form, Mode};
use dissect3270::internal::simulate::{SF, ebcdic};
use dissect3270::{EventKind, Settings, Side};

use crate::harness::{observe, send_records};
use crate::sessions::read_back;

const CLEAR: &str = "";

/// What a line does to the mode, if IMS runs it as a command.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Effect {
    None,
    Sets(&'static str),
    Resets,
    Exits,
    Resumes,
    Restarts,
}

const LINES: [(&str, Effect); 20] = [
    ("/SET TRAN TOOLONGNAME", Effect::None),
    ("/SET TRAN PART", Effect::Sets("PART")),
    ("/set part.", Effect::Sets("PART")),
    ("/SET LTERM DESK", Effect::Sets("DESK")),
    ("/SET TRAN A-B", Effect::None),
    ("/SET LTERM TOOLONGNAME", Effect::None),
    ("/SET TOOLONGNAME", Effect::None),
    ("/SET CONV 0001", Effect::Resumes),
    ("/RELEASE CONV 0001", Effect::Resumes),
    ("/RESET", Effect::Resets),
    ("/EXIT", Effect::Exits),
    ("/HOLD", Effect::Exits),
    ("/RCLSDST", Effect::Restarts),
    ("/START NODE ALL", Effect::Restarts),
    ("/STA LINE 1 PTERM 1", Effect::Restarts),
    ("/DISPLAY A", Effect::None),
    ("STOCK 12", Effect::None),
    ("STOCK", Effect::None),
    ("PRICE 12", Effect::None),
    (CLEAR, Effect::None),
];

/// The mode before an input, the action, the destination and the segment.
type Outcome = (Mode, &'static str, Option<String>, Option<Vec<u8>>);

struct Terminal {
    mode: Mode,
    destination: Option<&'static str>,
}

impl Terminal {
    fn run(&mut self, effect: Effect) {
        match (effect, self.mode) {
            (Effect::Sets(name), Mode::Plain | Mode::Preset) => {
                (self.mode, self.destination) = (Mode::Preset, Some(name))
            }
            (Effect::Resets | Effect::Restarts, Mode::Preset) => {
                (self.mode, self.destination) = (Mode::Plain, None)
            }
            (Effect::Exits | Effect::Restarts, Mode::Conversation) => self.mode = Mode::Plain,
            (Effect::Resumes, Mode::Plain) => self.mode = Mode::Conversation,
            _ => {}
        }
    }

    fn take(
        &mut self,
        (line, effect): (&'static str, Effect),
        record: &[u8],
        site: &ims::Settings,
    ) -> Outcome {
        let (mode, is_edited) = (self.mode, site.form == Some(Form::Edt));
        let is_command = match mode {
            _ if is_edited => line.starts_with('/'),
            Mode::Plain => effect != Effect::None,
            _ => mode == Mode::Preset && effect == Effect::Resets,
        };
        let body = if is_edited { ebcdic(line) } else { record.to_vec() };
        let (code, rest) = line.split_once(' ').unwrap_or((line, ""));
        let segment = match mode {
            _ if is_command => {
                self.run(effect);
                return (mode, "command", None, None);
            }
            _ if is_edited && line == CLEAR => return (mode, "function", None, None),
            Mode::Conversation => body,
            Mode::Preset => {
                [ebcdic(self.destination.unwrap_or_default()), vec![0x40], body].concat()
            }
            Mode::Plain
                if line == CLEAR || line.starts_with('/') || !(is_edited || site.input_exit) =>
            {
                return (mode, "rejected", None, None);
            }
            Mode::Plain => {
                let rest = [if is_edited { &[][..] } else { &record[..3] }, &ebcdic(rest)].concat();
                // Only STOCK is conversational, and its code moves to the SPA.
                if code != "STOCK" {
                    return (
                        mode,
                        "deliver",
                        Some(code.to_owned()),
                        Some([ebcdic(code), vec![0x40], rest].concat()),
                    );
                }
                (self.mode, self.destination) = (Mode::Conversation, Some(code));
                rest
            }
            other => panic!("{other:?} has no oracle"),
        };
        let action = if mode == Mode::Preset && self.destination == Some("DESK") {
            "switch"
        } else {
            "deliver"
        };
        (mode, action, self.destination.map(str::to_owned), Some(segment))
    }
}

pub(crate) fn check(u: &mut Unstructured<'_>) -> Result<()> {
    let (choice, [is_edited, input_exit, stays_locked, no_page_delete]): (u8, [bool; 4]) =
        u.arbitrary()?;
    let form = Some(if is_edited { Form::Edt } else { Form::Edtn });
    let site = with!(
        ims::Settings::default(),
        form = form,
        input_exit = input_exit,
        stays_locked = stays_locked,
        no_page_delete = no_page_delete,
        keep_lower_case = true,
        conversational = vec!["STOCK".to_owned()]
    );
    let mut terminal = Terminal { mode: Mode::Plain, destination: None };
    let (mut records, mut outcomes, mut findings, mut reads) =
        (vec![(Side::Host, vec![0xF5, 0xC3])], Vec::new(), Vec::new(), Vec::new());
    for _ in 0..u.int_in_range(1..=5)? {
        let &line = u.choose(&LINES)?;
        let record = if line.0 == CLEAR {
            vec![0x6D]
        } else {
            [vec![0x7D, 0x40, 0x50], ebcdic(line.0)].concat()
        };
        let outcome = terminal.take(line, &record, &site);
        let (wcc, has_field) =
            (*u.choose(&[0xC3, 0xC3, 0xC2, 0xC1, 0x40])?, u.arbitrary::<bool>()?);
        findings.extend(
            (!is_edited && line.0 == CLEAR && outcome.0 == Mode::Preset && has_field)
                .then_some("ims-reset-blocked"),
        );
        findings.extend((!is_edited && stays_locked && wcc != 0xC3).then_some("ims-not-reset"));
        outcomes.push(outcome);
        records.extend([
            (Side::Terminal, record),
            (Side::Host, [&[0xF5, wcc][..], if has_field { &[SF, 0x40] } else { &[] }].concat()),
        ]);
        records.push((Side::Host, vec![0xF5, 0xC3]));
    }
    records.push((Side::Host, vec![0xF6]));
    let (settings, mut found, mut codes) =
        (with!(Settings::default(), ims = Some(site)), Vec::new(), Vec::new());
    observe(
        &settings,
        |wire| send_records(&records, false, wire),
        |event| match event.kind {
            EventKind::Input(input) => found.extend(input.ims.iter().map(|ims| {
                (
                    ims.mode(),
                    ims.action().name(),
                    ims.destination().map(str::to_owned),
                    ims.data().map(|data| data.unmasked().to_vec()),
                )
            })),
            EventKind::Output(output) => reads.extend(
                output
                    .ims_read
                    .inspect(|read| assert!(read.reason().contains("queue")))
                    .map(|read| read.name()),
            ),
            EventKind::Finding(finding) => codes.push(finding.code.name()),
            _ => {}
        },
    );
    assert_eq!(
        (found, codes, reads),
        (outcomes, findings, vec![if no_page_delete { "requeued" } else { "dequeued" }]),
        "{records:02X?}"
    );
    if u.ratio(1, 8)? {
        read_back::check(&settings, choice, &|wire| send_records(&records, false, wire));
    }
    Ok(())
}

/// IMS-28: an exit may insert 22 bytes, of which LL and ZZ take four.
pub(crate) fn longest_insertion(u: &mut Unstructured<'_>) -> Result<()> {
    let (code, password) =
        ("P".repeat(u.int_in_range(7..=8)?), "Q".repeat(u.int_in_range(7..=10)?));
    let inserted = format!("{code}({password})");
    let site = with!(ims::Settings::default(), form = Some(Form::Edtn), input_exit = true);
    let key = [vec![0x7D, 0x40, 0x50], ebcdic(&inserted), ebcdic(" 1")].concat();
    let (records, mut found) =
        ([(Side::Host, vec![0xF5, 0xC3]), (Side::Terminal, key)], Vec::new());
    observe(
        &with!(Settings::default(), ims = Some(site)),
        |wire| send_records(&records, false, wire),
        |event| {
            if let EventKind::Input(input) = event.kind {
                found.extend(input.ims.iter().map(|ims| ims.action().name()));
            }
        },
    );
    assert_eq!(found, [if 4 + inserted.len() <= 22 { "deliver" } else { "rejected" }]);
    Ok(())
}
