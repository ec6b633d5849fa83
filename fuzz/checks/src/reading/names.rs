//! The names that IBM gives to attributes and structured fields, for every value that has one.

use dissect3270::Side;
use dissect3270::datastream::{Aid, Attribute, StructuredFields};
use dissect3270::internal::QueryReply;
use dissect3270::internal::simulate::six_bits;

/// DFHBMSCA, by what each constant is for: Protected, Numeric, Bright, Dark and Modified.
const ATTRIBUTES: &str = "DFHBMUNP= DFHBMFSE=M DFHBMBRY=B DFHUNIMD=BM DFHBMDAR=D DFHUNNOD=DM DFHBMUNN=N \
    DFHUNNUM=NM DFHUNNUB=NB DFHUNINT=NBM DFHUNNON=NDM DFHBMPRO=P DFHBMPRF=PM DFHPROTI=PB DFHPROTN=PD \
    DFHBMASK=PN DFHBMASF=PNM DFHBMASB=PNB";

const FROM_HOST: &str = "00 Reset Partition, 01 Read Partition, 03 Erase/Reset, 06 Load Programmed Symbols, \
    09 Set Reply Mode, 0B Set Window Origin, 0C Create Partition, 0D Destroy Partition, 0E Activate Partition, \
    40 Outbound 3270DS, 41 SCS Data, 4A Select Format Group, 4B Present Absolute Format, \
    4C Present Relative Format, D0 File Transfer";
const FROM_TERMINAL: &str = "80 Inbound 3270DS, 81 Query Reply, D0 File Transfer";
/// After X'0F', from either side.
const WITH_TWO_BYTES: &str = "01 Set MSR Control, 02 Destination/Origin, 0F Object Data, 10 Object Picture, \
    11 Object Control, 1F OEM Data, 21 Data Chain, 22 Exception/Status, 85 Begin/End of File";
const QUERY_REPLIES: &str = "80 Summary, 81 Usable Area, 84 Alphanumeric Partitions, 85 Character Sets, 86 Color, \
    87 Highlighting, 88 Reply Modes, 8A Field Validation, 8C Field Outlining, 91 DBCS-Asia, \
    95 Distributed Data Management, 99 Auxiliary Device, A1 RPQ Names, A6 Implicit Partition, A8 Transparency, FF Null";

fn listed(table: &str, code: u8) -> Option<&str> {
    table
        .split(", ")
        .find(|entry| u8::from_str_radix(&entry[..2], 16) == Ok(code))
        .map(|entry| &entry[3..])
}

fn name(from: Side, [first, second]: [u8; 2]) -> Option<&'static str> {
    StructuredFields::new(&[0, 4, first, second], 0, from).next()?.ok()?.name()
}

/// A terminal names its code page by the CPGIDs of a Character Sets reply, whose descriptors vary in length.
fn check_character_sets() {
    let pages: [(u16, Option<u16>, &str, &str); 10] = [
        (37, None, "037", "037"),
        (273, None, "273", "273"),
        (290, Some(300), "290+300", "930"),
        (1027, Some(300), "1027+300", "939"),
        (290, Some(16684), "290+16684", "1390"),
        (1027, Some(16684), "1027+16684", "1399"),
        (833, Some(834), "833+834", "933"),
        (836, Some(837), "836+837", "1388"),
        (37, Some(835), "037+835", "937"),
        (1159, Some(835), "1159+835", "1371"),
    ];
    let shapes = [(0x02, 0), (0x06, 2), (0x0A, 2), (0x0E, 4), (0x00, 0)];
    for (single, double, words, page) in pages {
        // A double-byte set shows by its flag or by its local id.
        for ((flags, extra), mark) in
            shapes.into_iter().zip([[0x20, 0x01], [0x00, 0xF8]].into_iter().cycle())
        {
            let descriptor = |mark: [u8; 2], cpgid: u16| {
                [&[0][..], &mark, &vec![1; extra + 2], &cpgid.to_be_bytes()].concat()
            };
            let mut field = vec![0, 0, 0x81, 0x85, flags, 0, 0, 0, 0, 0, 0, 0, 7 + extra as u8];
            field.extend([descriptor([0, 0], single), descriptor([0, 0xF1], 310)].concat());
            field.extend(double.iter().flat_map(|&cpgid| descriptor(mark, cpgid)));
            let field = StructuredFields::new(&field, 0, Side::Terminal).flatten().next();
            let found = match field.as_ref().and_then(QueryReply::parse) {
                Some(QueryReply::CharacterSets(sets)) => Some((sets.to_string(), sets.code_page())),
                _ => None,
            };
            assert_eq!(found, (flags != 0).then(|| (words.to_owned(), page.parse().ok())));
        }
    }
}

/// Checks every value of each table, which is quicker than to search for them.
pub(super) fn check() {
    check_character_sets();
    for code in 0..=u8::MAX {
        let (bit, display) = (
            |bit, flag| if code & bit != 0 { flag } else { "" },
            ["", "?", "B", "D"][usize::from(code / 4 % 4)],
        );
        let wanted =
            [bit(0x20, "P"), bit(0x10, "N"), display, bit(0x02, "?"), bit(0x01, "M")].concat();
        let mut constants = ATTRIBUTES.split(' ').filter_map(|entry| entry.split_once('='));
        let constant = constants.find(|(_, flags)| *flags == wanted).map(|(name, _)| name);
        assert_eq!(Attribute::new(six_bits(code)).dfhbmsca(), constant);

        assert_eq!(name(Side::Host, [code, 0]), listed(FROM_HOST, code));
        assert_eq!(name(Side::Terminal, [code, 0]), listed(FROM_TERMINAL, code));
        assert_eq!(
            Side::BOTH.map(|from| name(from, [0x0F, code])),
            [listed(WITH_TWO_BYTES, code); 2]
        );
        let reply =
            listed(QUERY_REPLIES, code).map(|name| format!(" ({name})")).unwrap_or_default();
        assert_eq!(name(Side::Terminal, [0x81, code]), Some(&format!("Query Reply{reply}")[..]));

        let aid = Aid::new(code);
        assert_eq!(aid.is_reply(), [0x60, 0x61, 0x88, 0xE8].contains(&code));
        assert_eq!(aid.is_magnetic_stripe(), [0xE6, 0xE7].contains(&code));
    }
}
