//! BMS source, as raw bytes.

use dissect3270::bms::MapId;
use dissect3270::datastream::{AddressMode, Attribute, Order, ScreenSize};
use dissect3270::ebcdic::CodePage;
use dissect3270::internal::INPUT_STRUCTURE_BYTES;
use dissect3270::{Settings, Side};

use crate::harness::{assert_placed, observe, send_records};

/// Any source gives maps whose fields tile their input structure, or an error with a real place.
pub fn bms(source: &[u8]) {
    let mut settings = Settings::default();
    assert_placed(settings.maps.add("source", source, CodePage::default()), source);
    for map in settings.maps.maps() {
        let end = map.fields().iter().fold(if map.has_prefix { 12 } else { 0 }, |end, field| {
            let is_later_member = field.capacity.is_none();
            assert_eq!(
                if is_later_member { field.data_offset() } else { field.offset() },
                end,
                "the layout has a hole"
            );
            assert!(is_later_member || (3..=10).contains(&(field.data_offset() - field.offset())));
            field.data_offset() + field.length()
        });
        assert!(end == map.length() && end <= INPUT_STRUCTURE_BYTES);
    }
    let Some(map) = settings.maps.maps().first().filter(|map| map.fields().len() < 200) else {
        return;
    };
    assert!(map.draw().len() >= 24);

    // Send the first map's named fields, and fill each with more than it can hold.
    let (mut output, mut input) = (vec![0xF5, 0xC3], vec![0x7D, 0x40, 0xC1]);
    let size = ScreenSize::default();
    for field in map.fields() {
        let address = map.address_of(field, size);
        let attribute = dissect3270::datastream::Address::from_index(
            (address.index() + size.positions() - 1) % size.positions(),
        );
        [Order::SetBufferAddress(attribute), Order::StartField(Attribute::default())]
            .iter()
            .for_each(|order| order.encode(AddressMode::Standard, &mut output));
        Order::SetBufferAddress(address).encode(AddressMode::Standard, &mut input);
        input.resize(input.len() + field.length().min(300) + 1, 0xC1);
    }
    settings.forced_map = source.len().is_multiple_of(2).then_some(MapId(0));
    observe(
        &settings,
        |wire| send_records(&[(Side::Host, &output), (Side::Terminal, &input)], true, wire),
        |_| {},
    );
}
