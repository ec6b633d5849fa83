//! A simulated operator, whose doings the analysis must recover.

use arbitrary::{Result, Unstructured};
use dissect3270::internal::simulate::{Device, Element, Page, Source, element, is_short, keys};
use dissect3270::screen::FieldState;
use dissect3270::simulate::{Script, Turn};
use dissect3270::{Bind, EventKind, Input, Session, Settings};

use super::display::{assert_same_fields, assert_same_text};
use crate::harness::{assert_no_secret, observe, pieces, readable, send_streams, sized};
use crate::rules::receive_map;
use crate::sessions::read_back;

/// A session, and settings that say all that its traffic does not.
fn any_session(u: &mut Unstructured<'_>) -> Result<(Script, Settings)> {
    let (cics, script) = (receive_map::any_settings(u)?, Script::varied(u)?);
    let device = &script.device;
    let sizes = if device.source == Source::User {
        sized(device.default, device.alternate)
    } else {
        Settings::default()
    };
    let mut settings = with!(
        sizes,
        cics = cics,
        code_page = device.page.name.parse().ok().filter(|_| !device.announces_page)
    );
    if script.turns().iter().any(|turn| turn.shows_map) {
        assert_eq!(
            settings.maps.add("test", script.map().text().as_bytes(), Default::default()),
            Ok(Vec::new())
        );
    }
    Ok((script, settings))
}

/// The fields of an input, what of them is masked, and their text.
pub(crate) fn check_fields(input: &Input<'_>, turn: &Turn, page: &Page) {
    let fields = input.fields().map(|field| {
        (field.address, field.state, field.data.unwrap_or_default().unmasked().to_vec())
    });
    assert_eq!((input.aid, fields.collect::<Vec<_>>()), (turn.key, turn.fields.clone()));
    assert_eq!(
        input.cursor.map(|cursor| cursor.get().into()),
        (!is_short(turn.key.code())).then_some(turn.screen.cursor)
    );
    assert!(input.screen.is_known() && input.is_whole && !input.is_doubtful);
    let mut secret_bytes = 0;
    for (field, (address, state, data)) in input.fields().zip(&turn.fields) {
        let attribute = (address.index() + turn.screen.size() - 1) % turn.screen.size();
        let is_hidden = turn.screen.field_of(attribute).is_some_and(|(_, field)| field.is_hidden());
        if !is_hidden && turn.screen.has_had_password(attribute) {
            let sent = readable(field.data.unwrap_or_default());
            secret_bytes += sent.iter().filter(|byte| byte.is_none()).count();
            continue;
        }
        let read = |mut rest: &[u8]| {
            let mut text = String::new();
            while let Some((Element::Character(byte, is_escaped), length)) =
                element(rest, false, true)
            {
                text.push(if is_escaped { '┌' } else { page.character(byte) });
                rest = &rest[length..];
            }
            text
        };
        let (screen, start) = (&turn.screen_before, address.index());
        let before = read(&screen.content(start, screen.length(attribute)));
        let before = if is_hidden { "*".repeat(before.chars().count()) } else { before };
        assert_eq!(
            input.text_before(&field).map(|found| (found.text, found.is_masked)),
            Some((before, is_hidden))
        );
        let text = if is_hidden { "*".repeat(data.len()) } else { read(data) };
        assert_eq!(
            (field.is_hidden, input.text_of(&field)),
            (is_hidden, (*state != FieldState::Untouched).then_some(text))
        );
        secret_bytes += if is_hidden { data.len() } else { 0 };
    }
    if turn.screen.attributes.is_empty() && !turn.screen.had_password.is_empty() {
        secret_bytes =
            readable(input.text.unwrap_or_default()).iter().filter(|byte| byte.is_none()).count();
    }
    assert_eq!(
        readable(input.bytes).iter().filter(|byte| byte.is_none()).count(),
        secret_bytes,
        "too much is masked"
    );
    let text =
        turn.input.get(3..).filter(|text| turn.screen.attributes.is_empty() && !text.is_empty());
    assert_eq!(input.text.map(|text| text.unmasked()), text);
}

/// X'mn' is m times 2 to the n, if m is 8 or more.
fn ru_size(code: u8) -> Option<usize> {
    (code / 16 >= 8).then(|| usize::from(code / 16) * 2_usize.pow((code % 16).into()))
}

fn check_bind(bind: &Bind, device: &Device) {
    let sizes = [bind.default_size, bind.alternate_size]
        .map(|size| (size.rows().into(), size.columns().into()));
    assert_eq!(
        (sizes, [bind.inbound_ru, bind.outbound_ru]),
        ([device.default, device.alternate], device.ru_codes.map(ru_size))
    );
}

fn check_session(session: &Session, device: &Device) {
    let application = matches!(device.source, Source::Bind(_)).then_some("APPL1");
    assert_eq!(
        (&session.terminal_type, session.lu.as_deref()),
        (&Some(device.name()), device.is_extended.then_some("LU1"))
    );
    assert_eq!(
        (session.application.as_deref(), &session.code_page.to_string()[..], session.is_printer),
        (application, device.page.name, false)
    );
}

/// On any screen size and code page, the fields, the screen and the CICS prediction come out
/// right, and sound traffic has no finding.
pub fn operator(bytes: &[u8]) {
    pieces(bytes).for_each(check_operator);
}

fn check_operator(bytes: &[u8]) {
    let Ok((script, settings)) = any_session(&mut Unstructured::new(bytes)) else { return };
    let (device, mut turns) = (&script.device, script.turns().iter());
    let bound_ru = ru_size(device.ru_codes[0]).filter(|_| matches!(device.source, Source::Bind(_)));
    observe(
        &settings,
        |wire| send_streams(&script.conversation(), wire),
        |event| match (event.kind, event.session) {
            (EventKind::Input(input), _) => {
                let turn = turns.next().expect("there are more inputs than turns");
                check_fields(input, turn, device.page);
                assert_same_fields(input.screen, &turn.screen);
                receive_map::check(
                    input,
                    turn,
                    script.map(),
                    device.page,
                    &settings.cics,
                    bound_ru,
                );
                if turns.len() == 0 {
                    assert_same_text(input.screen, &turn.screen, device.page);
                    assert_eq!(
                        keys().find(|&(_, code)| code == turn.key.code()).map(|(name, _)| name),
                        Some(input.aid.to_string())
                    );
                }
            }
            (EventKind::Bind(bind), _) => check_bind(bind, device),
            (EventKind::SessionEnd, Some(session)) => check_session(session, device),
            (EventKind::Finding(finding), _) => panic!("sound traffic has a finding: {finding:?}"),
            _ => {}
        },
    );
    assert!(turns.next().is_none(), "an input is missing");
}

/// Each report of such a session says what the events say, and holds no hidden text.
pub fn reports(bytes: &[u8]) {
    let Some((&choice, rest)) = bytes.split_first() else { return };
    let Ok((script, mut settings)) = any_session(&mut Unstructured::new(rest)) else { return };
    settings.cics.input_message =
        bytes.len().is_multiple_of(4).then_some(dissect3270::cics::InputMessage::Copy);
    let conversation = script.conversation();
    let text = read_back::check(&settings, choice, &|wire| send_streams(&conversation, wire));
    if !script.shows_secret {
        assert_no_secret(&text);
    }
}
