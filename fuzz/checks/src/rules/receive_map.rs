//! The CICS rules as `docs/cics.md` gives them, worked out the plain way.

use arbitrary::{Result, Unstructured};
use dissect3270::Input;
use dissect3270::bms::MapMatch;
use dissect3270::cics::{Handler, Settings, Uctran};
use dissect3270::datastream::Aid;
use dissect3270::internal::simulate::{Element, Page, capital, element, is_short};
use dissect3270::screen::FieldState;
use dissect3270::simulate::{MapSource, Turn};

pub(crate) fn any_settings(u: &mut Unstructured<'_>) -> Result<Settings> {
    let bits: u16 = u.arbitrary()?;
    let bit = |number: u8| (bits >> number) % 2 == 1;
    Ok(with!(
        Settings::default(),
        uctran = *u.choose(&[Uctran::No, Uctran::Yes, Uctran::Tranid])?,
        profile_uctran = bit(0),
        asis = bit(1),
        conversational = bit(2) && bit(3),
        handlers = [(4, 0x6D), (5, 0xF3), (6, 0x7D)]
            .into_iter()
            .filter(|&(number, _)| bit(number))
            .map(|(_, code)| Handler::Key(Aid::new(code)))
            .chain(bit(7).then_some(Handler::AnyKey))
            .collect(),
        nohandle = bit(8) && bit(9),
        no_terminal = bits >> 10 == 63,
        ru_size = bit(10).then_some(u.int_in_range(4..=40)?),
        field_separators = if bit(11) { ",-" } else { "" }.to_owned()
    ))
}

/// Only characters change, and not the addresses between them.
fn in_capitals(mut data: &[u8]) -> Vec<u8> {
    let mut upper = Vec::new();
    while let Some((found, length)) = element(data, false, true) {
        match found {
            Element::Character(byte, false) => upper.push(capital(byte)),
            _ => upper.extend(&data[..length]),
        }
        data = &data[length..];
    }
    upper
}

/// L, F and I of each named field, and the whole input structure.
type Mapped = (Vec<(String, u16, u8, Vec<u8>)>, Vec<u8>);

fn mapped(map: &MapSource, turn: &Turn, is_upper: bool) -> Mapped {
    let (layout, length) = map.layout();
    let (mut fields, mut area) = (Vec::new(), vec![0; length]);
    for field in layout {
        let sent = turn.fields.iter().find(|(address, state, _)| {
            *address == field.address && *state != FieldState::Untouched
        });
        let data = sent.map_or(Vec::new(), |(.., data)| {
            data.iter()
                .take(field.length)
                .map(|&byte| if is_upper { capital(byte) } else { byte })
                .collect()
        });
        let has_cursor = map.cursor_location
            && (field.address.index() - 1..field.address.index() + field.length)
                .contains(&turn.screen.cursor);
        let flag = if sent.is_some() && data.is_empty() { 0x80 } else { 0 }
            + if has_cursor { 0x02 } else { 0 };
        let filler = if data.is_empty() {
            0
        } else if field.zero_fill {
            0xF0
        } else {
            0x40
        };
        let padding = vec![filler; field.length - data.len()];
        let value =
            if field.right { [&padding[..], &data] } else { [&data[..], &padding] }.concat();
        (area[field.offset + 1], area[field.offset + 2]) = (data.len() as u8, flag);
        area[field.offset + if map.has_extatt { 7 } else { 3 }..][..field.length]
            .copy_from_slice(&value);
        fields.push((field.name, data.len() as u16, flag, value));
    }
    (fields, area)
}

/// The cause, the condition, and the rule that decides it.
fn condition(
    turn: &Turn,
    map: Option<&MapSource>,
    settings: &Settings,
) -> (&'static str, &'static str, &'static str) {
    let named: Option<Vec<_>> =
        map.map(|map| map.layout().0.into_iter().map(|field| field.address).collect());
    let has = |wanted| {
        turn.fields.iter().any(|(address, state, _)| {
            *state == wanted && named.as_ref().is_none_or(|named| named.contains(address))
        })
    };
    let has_cursor = || {
        map.is_some_and(|map| {
            mapped(map, turn, false).0.iter().any(|(_, _, flag, _)| flag & 0x02 != 0)
        })
    };
    match () {
        () if settings.no_terminal => ("no-terminal", "INVREQ", "BMS-12"),
        () if is_short(turn.key.code()) => ("short-read", "MAPFAIL", "BMS-01"),
        () if turn.screen.attributes.is_empty() && turn.input.len() > 3 => {
            ("unformatted", "MAPFAIL", "BMS-04")
        }
        () if has(FieldState::Entered) => ("data", "NORMAL", "DS-01"),
        () if has(FieldState::Erased) => ("only-erased", "NORMAL", "BMS-05"),
        () if has(FieldState::Resent) => ("only-resent", "NORMAL", "BMS-06"),
        () if has_cursor() => ("cursor-in-field", "NORMAL", "BMS-03"),
        () => ("no-modified-field", "MAPFAIL", "BMS-02"),
    }
}

fn transaction(data: &[u8], page: &Page, settings: &Settings) -> String {
    let word =
        data.iter().skip_while(|&&byte| byte == 0x40).take(4).take_while(|&&byte| byte > 0x40);
    let characters = word.map(|&byte| {
        page.character(if settings.uctran == Uctran::No { byte } else { capital(byte) })
    });
    characters.take_while(|&character| !settings.field_separators.contains(character)).collect()
}

/// `ru_size` is the BIND's.
pub(crate) fn check(
    input: &Input<'_>,
    turn: &Turn,
    map: &MapSource,
    page: &Page,
    settings: &Settings,
    ru_size: Option<usize>,
) {
    let (cics, key, data) = (
        input.cics.expect("CICS is the default"),
        turn.key.code(),
        turn.input.get(3..).unwrap_or_default(),
    );
    let (receipt, rules): (_, Vec<_>) = (cics.receipt, cics.receipt.basis.rules().collect());
    let is_upper = (settings.uctran == Uctran::Yes || settings.profile_uctran)
        && !(settings.asis && settings.conversational);
    assert_eq!(
        receipt.receive.unmasked(),
        if is_upper { in_capitals(data) } else { data.to_vec() }
    );
    if input.bytes.visible().is_some() {
        assert_eq!(rules.contains(&"UC-01"), receipt.receive.unmasked() != data);
    }

    let is_masked = cics.transaction.is_none() && input.bytes.visible().is_none();
    let starts = turn.screen.attributes.is_empty() && !settings.conversational;
    let id = Some(transaction(data, page, settings)).filter(|id| starts && !id.is_empty());
    assert_eq!(
        (cics.transaction, cics.starts_task),
        (id.as_deref().filter(|_| !is_masked), id.is_some() && receipt.map.is_none())
    );

    let has_note =
        |words: &str| cics.notes().iter().map(ToString::to_string).any(|note| note.contains(words));
    assert_eq!(
        [
            rules.contains(&"TC-02"),
            has_note("Blanks come before"),
            has_note("stays in lower case"),
            has_note("ASIS has no effect")
        ],
        [
            id.is_some(),
            id.is_some() && data[0] == 0x40,
            id.iter().any(|id| id.contains(|c: char| c.is_ascii_lowercase())),
            settings.asis && rules.contains(&"UC-01")
        ]
    );

    let own_label =
        settings.handlers.contains(&Handler::Key(turn.key)).then(|| turn.key.to_string());
    let label = own_label
        .or((settings.handlers.contains(&Handler::AnyKey) && key != 0x7D)
            .then(|| "ANYKEY".to_owned()))
        .filter(|_| !settings.nohandle && !settings.no_terminal);
    assert_eq!(cics.handled_by.map(|handler| handler.to_string()), label);

    let copy = if settings.uctran == Uctran::Yes { in_capitals(data) } else { data.to_vec() };
    let first_unit =
        settings.ru_size.or(ru_size).map_or(copy.len(), |size| copy.len().min(size - 3));
    let routing = (!settings.conversational && !settings.no_terminal)
        .then_some((copy.len(), &copy[..first_unit]));
    assert_eq!(cics.routing.map(|routing| (routing.dyrblgth, routing.buffer.unmasked())), routing);
    assert_eq!(
        cics.notes().iter().map(ToString::to_string).any(|note| note.contains("DYR-01")),
        routing.is_some() && first_unit < copy.len()
    );

    // After later writes, the map may or may not still be recognised.
    if !turn.shows_map && receipt.map.is_some() {
        return;
    }
    let map = turn.shows_map.then_some(map);
    let (cause, resp, rule) = condition(turn, map, settings);
    assert_eq!((receipt.cause.name(), receipt.resp().name()), (cause, resp));
    assert!(rules.contains(&rule), "{rule} is not in {rules:?}");
    let (number, abend) = match resp {
        "NORMAL" => (0, None),
        "MAPFAIL" => (36, Some("AEI9")),
        _ => (16, Some("AEIP")),
    };
    assert_eq!(
        (receipt.resp().eibresp(), cics.abend),
        (number, abend.filter(|_| label.is_none() && !settings.nohandle))
    );
    assert!(
        map.is_none() || cics.map_match() == Some(MapMatch::Recognised),
        "in code page {}",
        page.name
    );
    let fields = receipt.fields().map(|mapped| {
        (mapped.field.name().to_owned(), mapped.l, mapped.f, mapped.i.unmasked().to_vec())
    });
    let found = receipt.area.map(|area| (fields.collect(), area.unmasked().to_vec()));
    assert_eq!(found, map.filter(|_| resp == "NORMAL").map(|map| mapped(map, turn, is_upper)));
    if resp == "NORMAL" {
        let looks_erased = turn
            .fields
            .iter()
            .any(|(_, state, data)| *state == FieldState::Resent && data.is_empty());
        assert_eq!(
            cics.notes().iter().map(ToString::to_string).any(|note| note.contains("BMS-23")),
            looks_erased
        );
    }
}
