//! A whole session through the CICS and IMS rules, as raw bytes.
//!
//! Two bytes choose the settings. Then come records, each after a byte that names its side, and
//! each ended by IAC EOR. `dissect3270 corpus` writes seeds in this form.

use std::sync::LazyLock;

use dissect3270::bms::{MapId, MapLibrary};
use dissect3270::datastream::Aid;
use dissect3270::ebcdic::CodePage;
use dissect3270::internal::{
    Connection, END_OF_RECORD, Ending, Gap, Opening, SessionWire, Slots, Trust, Wire,
};
use dissect3270::{EventKind, Place, Settings, Side, cics, ims};

use super::read_back;
use crate::harness::observe;

/// Groups, a twin, a floating map, detectable fields, and a map that fits no model 2.
const ODD_MAPS: &str = "\
ODD      DFHMSD TYPE=MAP,MODE=IN,CURSLOC=YES
GROUPED  DFHMDI SIZE=(2,80)
         DFHMDF POS=0,LENGTH=8,INITIAL='AAAAAAAA'
DAY      DFHMDF POS=9,LENGTH=2,GRPNAME=DATE,ATTRB=NUM,PICIN='99'
MONTH    DFHMDF POS=11,LENGTH=2,GRPNAME=DATE
PICK     DFHMDF POS=18,LENGTH=4,ATTRB=DET,INITIAL='?ONE'
         DFHMSD TYPE=FINAL
MORE     DFHMSD TYPE=MAP,TIOAPFX=YES
LEFT     DFHMDI SIZE=(24,80)
ONE      DFHMDF POS=1,LENGTH=2,ATTRB=DRK
TWO      DFHMDF POS=4,LENGTH=2,ATTRB=UNPROT
SAME     DFHMDF POS=4,LENGTH=2,ATTRB=UNPROT
TWIN     DFHMDI SIZE=(24,80)
ONE      DFHMDF POS=1,LENGTH=2,ATTRB=DRK
TWO      DFHMDF POS=4,LENGTH=2,ATTRB=UNPROT
WIDE     DFHMDI SIZE=(27,132)
ONE      DFHMDF POS=(1,10),LENGTH=8,ATTRB=UNPROT
";

static MAPS: LazyLock<MapLibrary> = LazyLock::new(|| {
    let mut library = MapLibrary::default();
    for source in [include_str!("../../../../captures/orders.bms"), ODD_MAPS] {
        library.add("maps", source.as_bytes(), CodePage::default()).expect("the maps are sound");
    }
    library
});

fn settings(first: u8, second: u8) -> Settings {
    let bit = |number: u8| second >> number & 1 != 0;
    let mut settings = with!(
        Settings::default(),
        show_hidden = first & 0x80 != 0,
        code_page = CodePage::new(930).filter(|_| first & 0x40 != 0)
    );
    if first & 0x20 == 0 {
        settings.maps = MAPS.clone();
        settings.forced_map = Some(MapId(usize::from(first & 7).wrapping_sub(1)));
        settings.cics = with!(
            cics::Settings::default(),
            uctran = [cics::Uctran::No, cics::Uctran::Yes, cics::Uctran::Tranid, cics::Uctran::No]
                [usize::from(second & 3)],
            profile_uctran = second & 3 == 3,
            asis = bit(2),
            conversational = bit(3),
            handlers = [cics::Handler::Key(Aid::CLEAR), cics::Handler::AnyKey]
                [..1 + usize::from(bit(4))]
                .to_vec(),
            nohandle = bit(5),
            no_terminal = bit(5) && bit(4) && bit(3),
            ru_size = bit(6).then_some(16),
            field_separators = ",".to_owned(),
            input_message = bit(7).then(|| {
                if bit(6) {
                    cics::InputMessage::Copy
                } else {
                    cics::InputMessage::Bytes(vec![0x11, 0x40, 0x4A, 0x81])
                }
            })
        );
        return settings;
    }
    settings.ims = Some(with!(
        ims::Settings::default(),
        conversational = vec!["A".to_owned()],
        mids = Vec::new(),
        form = [None, Some(ims::Form::Edt), Some(ims::Form::Edtn), Some(ims::Form::Mfs)]
            [usize::from(first & 3)],
        ranges = "1:4-5=edtn".parse().into_iter().filter(|_| first & 4 != 0).collect(),
        mode = [ims::Mode::Plain, ims::Mode::Conversation, ims::Mode::Preset, ims::Mode::Plain]
            [usize::from(second & 3)],
        transaction = bit(2).then(|| "PART".to_owned()),
        keep_lower_case = bit(3),
        one_blank_per_order = bit(4),
        copy_allowed = bit(5),
        input_exit = bit(6),
        stays_locked = bit(7),
        no_page_delete = bit(3),
        logical_terminals = vec!["A".to_owned()]
    ));
    settings
}

fn play(mut conversation: &[u8], pasted: bool, wire: &mut dyn Wire) {
    let mut slots = Slots::default();
    let slot = slots.open(Opening { pasted, ..Opening::default() }, Place::default(), wire);
    let (mut out, mut connection) =
        (SessionWire::of_session(wire, Place::default(), slot), Connection::pasted(Trust::Pasted));
    while let Some((&side, rest)) = conversation.split_first() {
        let from = Side::BOTH[usize::from(side & 1)];
        let bytes;
        (bytes, conversation) = rest
            .split_at(memchr::memmem::find(rest, &END_OF_RECORD).map_or(rest.len(), |at| at + 2));
        if side >= 0xFC {
            connection.gap(from, Gap::Unread, &mut out);
        }
        connection.feed_all(from, bytes, &mut out);
    }
    connection.finish(&mut out);
    slots.close(Ending::default(), &mut out);
}

/// Every event is consistent, every report says what the events say, and no IMS password reaches a segment.
pub fn session(bytes: &[u8]) {
    let [first, second, conversation @ ..] = bytes else { return };
    let (settings, pasted) = (settings(*first, *second), first & 0x10 != 0);
    observe(
        &settings,
        |wire| play(conversation, pasted, wire),
        |event| {
            let EventKind::Input(input) = event.kind else { return };
            for ims in input
                .ims
                .iter()
                .filter(|ims| ims.form() == ims::Form::Edt && ims.mode() == ims::Mode::Plain)
            {
                if let Some((data, code)) = ims.data().zip(ims.destination()) {
                    assert_ne!(
                        data.unmasked().get(code.chars().count()),
                        Some(&0x4D),
                        "a password follows the code"
                    );
                }
            }
        },
    );
    if first & 0x08 != 0 {
        read_back::check(
            &settings,
            conversation.iter().fold(0, |sum, &byte| sum ^ byte),
            &|wire| play(conversation, pasted, wire),
        );
    }
}
