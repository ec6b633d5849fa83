//! Hex dumps: as raw bytes, and written in each shape.

use super::harness::observe;
use super::shapes;
use crate::base::{Error, Side};
use crate::read::dump::Area;
use crate::session::EventKind;
use crate::settings::Settings;

/// The inputs in a dump.
fn read(text: &[u8], settings: &Settings) -> Result<Vec<Vec<u8>>, Error> {
    let (mut result, mut inputs) = (Ok(()), Vec::new());
    observe(
        settings,
        |wire| result = settings.reader().dump("dump", text, wire),
        |event| {
            if let EventKind::Input(input) = event.kind {
                inputs.push(input.bytes.unmasked().to_vec());
            }
        },
    );
    result.map(|()| inputs)
}

/// Any text gives records or an error with a real place, and a record comes back from any shape.
pub fn dump(bytes: &[u8]) {
    let area = (bytes.len() % 16 == 15)
        .then_some(Area { has_prefix: bytes.len() > 200, ..Area::default() });
    if let Err(error) = read(bytes, &Settings { dump_area: area, ..Settings::default() }) {
        assert!(
            error.line().is_none_or(|line| (1..=bytes.len() as u64).contains(&line)),
            "{error}"
        );
        assert!(!error.to_string().contains(char::is_control));
    }
    let Some((&shape, data)) = bytes.split_first().filter(|_| bytes.len() <= 160) else { return };
    // Field data holds no order and no X'FF', which would make another record of it.
    let data = data.iter().map(|&byte| (byte | 0x40).min(0xFE));
    let record: Vec<u8> = [0x7D, 0xC1, 0xC5, 0x11, 0xC1, 0xC1].into_iter().chain(data).collect();
    let text = shapes::write(&record, shape);
    let settings = Settings { dump_sender: Some(Side::Terminal), ..Settings::default() };
    assert_eq!(read(text.as_bytes(), &settings), Ok(vec![record]), "from this dump:\n{text}");
}
