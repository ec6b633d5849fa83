//! What single operands of a format do to an input, and when a screen counts as having no format.

use arbitrary::{Result, Unstructured};
use dissect3270::Side::{self, Host, Terminal};
use dissect3270::ims::{self, Form, Mode};
use dissect3270::internal::simulate::{SA, SF, ebcdic, sba};
use dissect3270::{EventKind, Settings};

use crate::harness::{observe, readable, send_records};

const TITLE: &str = "ONE FIELD ON A SCREEN";

/// The first prediction for the last key.
#[derive(Debug, Default)]
struct Found {
    form: Option<Form>,
    mid: Option<String>,
    destination: Option<String>,
    segment: Vec<u8>,
    notes: String,
    masked_bytes: usize,
    is_assumed: bool,
}

fn settings(option: u8, allows_paging: bool, site: ims::Settings) -> Settings {
    let format = |name, row| {
        format!(
            "{name} FMT\n DEV TYPE=(3270,2),SUB=C'*'\n DIV TYPE=INOUT\n DFLD '{TITLE}',POS=({row},2)\nDATA DFLD POS=({row},42),LTH=6\n FMTEND\n"
        )
    };
    let input = |name, format| {
        format!(
            "{name} MSG TYPE=INPUT,SOR=({format},IGNORE),OPT={option}\n SEG\n MFLD 'PART'\n MFLD DATA,LTH=6\n MSGEND\n"
        )
    };
    let paging = if allows_paging { ",PAGE=YES" } else { "" };
    let output = format!(
        "OUT MSG TYPE=OUTPUT,SOR=(TOP,IGNORE),NXT=ONE{paging}\n MFLD DATA,LTH=6\n MSGEND\n"
    );
    let source =
        [format("TOP", 1), format("LOW", 9), input("ONE", "TOP"), input("TWO", "LOW"), output]
            .concat();
    let mut settings = with!(Settings::default(), ims = Some(site));
    assert_eq!(settings.formats.add("test", source.as_bytes(), Default::default()), Ok(Vec::new()));
    settings
}

fn records(data: &[u8]) -> [(Side, Vec<u8>); 2] {
    let screen = [
        vec![0xF5, 0xC3, SF, 0xF0],
        ebcdic(TITLE),
        sba(40),
        vec![SF, 0x40],
        sba(47),
        vec![SF, 0x7C],
    ];
    [(Host, screen.concat()), (Terminal, [&[0x7D, 0x40, 0x40][..], &sba(41), data].concat())]
}

fn predict(settings: &Settings, records: &[(Side, Vec<u8>)]) -> Found {
    let mut found = Found::default();
    observe(
        settings,
        |wire| send_records(records, true, wire),
        |event| {
            let EventKind::Input(input) = event.kind else { return };
            let ims = &input.ims[0];
            assert!(ims.reason().ends_with('.'), "a reason is no sentence");
            found = Found {
                form: Some(ims.form()),
                mid: ims.mid().map(str::to_owned),
                destination: ims.destination().map(str::to_owned),
                segment: ims.data().map(|data| data.unmasked().to_vec()).unwrap_or_default(),
                notes: ims.notes().iter().map(ToString::to_string).collect(),
                is_assumed: ims.basis().certainty().name() == "assumed",
                masked_bytes: readable(input.bytes).iter().filter(|byte| byte.is_none()).count(),
            };
        },
    );
    found
}

pub(super) fn operands(u: &mut Unstructured<'_>) -> Result<()> {
    let (option, allows_paging, converses) = (*u.choose(&[1, 3])?, u.arbitrary()?, u.ratio(1, 3)?);
    let mode = if converses { Mode::Conversation } else { Mode::Plain };
    let settings = settings(option, allows_paging, with!(ims::Settings::default(), mode = mode));
    let case = u.int_in_range(0..=5)?;
    let data = match case {
        0 => vec![0x40, 0xC1, 0x3F, 0xC2],
        1 => ebcdic(" =2"),
        2 => ebcdic(" ABCDEF"),
        3 => vec![0x40, SA, 0x41, 0xF2],
        4 => ebcdic("(qZ7)"),
        _ => ebcdic(" ABCDE"),
    };
    let found = predict(&settings, &records(&data));
    assert_eq!(
        (
            found.notes.contains("asks for a page"),
            found.notes.contains("A field holds orders"),
            found.masked_bytes
        ),
        (
            allows_paging && case == 1,
            matches!(case, 2 | 3),
            if case == 4 && !converses { 3 } else { 0 }
        ),
        "{case} {found:?}"
    );
    // Where IMS finds the code is not documented for option 3, or if no blank ends it.
    assert!(
        converses || !matches!(case, 4 | 5) || found.is_assumed == (option == 3 || case == 4),
        "{option} {found:?}"
    );
    assert!(converses || found.destination.as_deref() == Some("PART"), "{found:?}");
    assert!(case != 0 || found.segment.windows(4).any(|four| four == ebcdic(" A*B")), "{found:?}");
    Ok(())
}

/// Only a known screen with fields points to bypass. The user's MID holds for its own format, or for its own record.
pub(super) fn choice(u: &mut Unstructured<'_>) -> Result<()> {
    let (mut records, case) = (records(&ebcdic(" A")), u.int_in_range(0..=7)?);
    let mids = match case {
        4 => &["TWO"][..],
        5 => &["2=TWO"],
        6 => &["2=TWO", "ONE"],
        7 => &["TWO", "ONE"],
        _ => &[],
    };
    let site =
        with!(ims::Settings::default(), mids = mids.iter().flat_map(|mid| mid.parse()).collect());
    let mut settings = settings(1, false, site);
    let other = [sba(900), vec![SF, 0x40]].concat();
    match case {
        0 | 3 => records[0].1 = [vec![0xF5, 0xC3], other].concat(),
        1 => records[0].1 = [vec![0xF1, 0xC3], other].concat(),
        2 => records[0].1 = vec![0xF5, 0xC3],
        _ => {}
    }
    if case == 3 {
        settings.formats = Default::default();
    }
    let found = predict(&settings, &records);
    let mid = [None, None, None, None, Some("ONE"), Some("TWO"), Some("TWO"), Some("ONE")][case];
    assert_eq!(
        (found.notes.contains("No loaded format fits"), found.mid.as_deref()),
        (case == 0, mid),
        "{case} {found:?}"
    );
    assert!(mid.is_none() || found.form == Some(Form::Mfs));
    Ok(())
}
