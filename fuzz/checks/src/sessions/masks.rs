//! The masks that a user asks for.

use arbitrary::{Result, Unstructured};
use dissect3270::internal::simulate::{SF, ebcdic, sba};
use dissect3270::internal::{Format, Masks, Options};
use dissect3270::simulate::Script;
use dissect3270::{EventKind, Settings, Side};

use crate::harness::{
    assert_no_secret, observe, readable, report, run_trials, send_records, send_streams,
};

/// What a mask is for shows in no event and no report, and the mask changes no state, L or F.
pub fn masks(bytes: &[u8]) {
    run_trials(bytes, 2, &[any_screens, customer]);
}

/// For each input, all that a mask must leave as it is.
fn states(settings: &Settings, script: &Script, mut inspect: impl FnMut(&str)) -> Vec<String> {
    let mut all = Vec::new();
    observe(
        settings,
        |wire| send_streams(&script.conversation(), wire),
        |event| {
            let screen = match event.kind {
                EventKind::Output(output) => output.screen,
                EventKind::Input(input) => {
                    input
                        .fields()
                        .filter_map(|field| input.text_of(&field))
                        .for_each(|text| inspect(&text));
                    let fields: Vec<_> =
                        input.fields().map(|field| (field.address, field.state)).collect();
                    let mapped = input
                        .cics
                        .iter()
                        .flat_map(|cics| cics.receipt.fields())
                        .map(|mapped| (mapped.l, mapped.f));
                    all.push(format!("{fields:?} {:?}", mapped.collect::<Vec<_>>()));
                    Some(input.screen)
                }
                _ => None,
            };
            screen.iter().flat_map(|screen| screen.rows()).for_each(|row| inspect(&row));
        },
    );
    all
}

fn any_screens(u: &mut Unstructured<'_>) -> Result<()> {
    let (is_all, has_source): (bool, bool) = u.arbitrary()?;
    let script: Script = u.arbitrary()?;
    let mut settings = Settings::default();
    if has_source && !is_all {
        _ = settings.maps.add("test", script.map().text().as_bytes(), Default::default());
    }
    let expected = states(&settings, &script, |_| {});
    settings.masks.all = is_all;
    settings.masks.add_pattern("[a-z]{2}").expect("the pattern is sound");
    let found = states(&settings, &script, |text| {
        let has_pair =
            text.as_bytes().windows(2).any(|pair| pair.iter().all(u8::is_ascii_lowercase));
        let has_word = is_all && text.contains(char::is_alphanumeric);
        assert!(!has_pair && !has_word, "{text:?} shows");
    });
    assert_eq!(found, expected);
    Ok(())
}

const SOURCE: &str = "\
BANK     DFHMSD TYPE=MAP,MODE=INOUT
CUST     DFHMDI SIZE=(24,80)
         DFHMDF POS=0,LENGTH=15,INITIAL='CUSTOMER DETAIL'
NAME     DFHMDF POS=80,LENGTH=12,ATTRB=(UNPROT,FSET)
         DFHMDF POS=93,LENGTH=1
TOWN     DFHMDF POS=160,LENGTH=12,ATTRB=UNPROT
         DFHMDF POS=173,LENGTH=1
MSG      DFHMDF POS=240,LENGTH=60
";

/// A name passes through a mapped screen in some of the ways that hosts and operators have.
fn customer(u: &mut Unstructured<'_>) -> Result<()> {
    let name = ebcdic(u.choose(&["QZQZQ", "qzqzq", "A QZQZQ", "00QZQZQ"])?);
    // A map of another release has its fields elsewhere.
    let shift = *u.choose(&[0, 0, 0, 3])?;
    let field =
        |at: usize, attribute, text: &[u8]| [sba(at), vec![SF, attribute], text.to_vec()].concat();
    let screen = |name: &[u8], message: &[u8]| {
        let name = [field(80 + shift, 0xC1, name), field(93 + shift, 0xF0, &[])].concat();
        let town = [field(160, 0x40, &ebcdic("LEITH")), field(173, 0xF0, &[])].concat();
        [
            vec![0xF5, 0xC3],
            field(0, 0xF0, &ebcdic("CUSTOMER DETAIL")),
            name,
            town,
            field(240, 0xF0, message),
        ]
        .concat()
    };
    let key = (Side::Terminal, [vec![0x7D, 0x40, 0x40], sba(81 + shift), name.clone()].concat());
    let mut records = match u.int_in_range(0..=3)? {
        0 => vec![(Side::Host, screen(&name, &[]))],
        1 => vec![(Side::Host, screen(&[], &[])), key.clone()],
        2 => vec![
            (Side::Host, screen(&[], &[])),
            (Side::Host, [vec![0xF1, 0xC2], sba(81 + shift), name.clone()].concat()),
        ],
        _ => vec![
            (Side::Host, screen(&[], &[])),
            (Side::Host, Vec::new()),
            key.clone(),
            (Side::Host, screen(&name, &[])),
        ],
    };
    let message =
        [ebcdic("No account for "), ebcdic(u.choose(&["QZQZQ", "qzqzq.", "(QZQZQ)"])?)].concat();
    for _ in 0..u.int_in_range(0..=3)? {
        records.extend(match u.int_in_range(0..=4)? {
            0 => vec![key.clone()],
            1 => vec![(Side::Host, screen(&[], &message))],
            2 => vec![(Side::Host, [vec![0xF1, 0xC2], sba(241), message.clone()].concat())],
            3 => vec![
                (Side::Host, [vec![0xF5, 0xC3], message.clone()].concat()),
                (Side::Host, screen(&name, &[])),
            ],
            _ => vec![
                (Side::Host, vec![0xF2]),
                (
                    Side::Terminal,
                    [vec![0x60, 0x40, 0x40], vec![0; 80 + shift], vec![SF, 0xC1], name.clone()]
                        .concat(),
                ),
            ],
        });
    }

    let mut settings =
        with!(Settings::default(), show_hidden = u.ratio(1, 4)?, show_unknown = u.arbitrary()?);
    settings.maps.add("bank", SOURCE.as_bytes(), Default::default()).expect("the source is sound");
    let (mut masks, kind) = (Masks::default(), u.int_in_range(0..=2)?);
    match kind {
        0 => masks.all = true,
        1 => masks
            .add_field(u.choose(&["name", "CUST.N*", "BANK.CUST.NAM?"])?, &[&settings.maps])
            .expect("it names a field"),
        _ => masks.add_pattern("(?i)(qz)+q").expect("the pattern is sound"),
    }
    settings.masks = masks;

    let mut first_screen = None;
    observe(
        &settings,
        |wire| send_records(&records, false, wire),
        |event| {
            if let EventKind::Output(output) = event.kind {
                first_screen.get_or_insert_with(|| {
                    (output.screen.map(|screen| screen.rows().concat()), readable(output.bytes))
                });
            }
        },
    );
    let (rows, bytes) = first_screen.expect("the host speaks first");
    let (rows, shows_town) = (rows.unwrap_or_default(), kind == 2 || (kind == 1 && shift == 0));
    assert!(rows.contains("CUSTOMER DETAIL") && rows.contains("LEITH") == shows_town, "{rows}");
    assert_eq!(
        bytes.windows(5).any(|five| five.iter().copied().eq(ebcdic("LEITH").into_iter().map(Some))),
        shows_town
    );

    let format = *u.choose(&[Format::Table, Format::Jsonl, Format::Csv, Format::Pcapng])?;
    let options = Options { format, screens: true, verbose: true, ..Options::default() };
    let (bytes, _) = report(&settings, options, |wire| send_records(&records, false, wire));
    assert_no_secret(&String::from_utf8_lossy(&bytes));
    assert!(
        ["QZQ", "qzq"].iter().all(|secret| memchr::memmem::find(&bytes, &ebcdic(secret)).is_none())
    );
    Ok(())
}
