//! The names that IBM gives to attributes and structured fields, for every value that has one.

use crate::base::Side;
use crate::datastream::{Aid, Attribute, StructuredFields};
use crate::simulate::elements::six_bits;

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

/// Checks every value of each table, which is quicker than to search for them.
pub(super) fn check() {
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
