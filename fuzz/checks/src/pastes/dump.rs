//! Hex dumps: as raw bytes, and written in each shape.

use dissect3270::{Area, Error, EventKind, Settings, Side};

use super::shapes;
use crate::harness::observe;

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
    let area =
        (bytes.len() % 16 == 15).then_some(with!(Area::default(), has_prefix = bytes.len() > 200));
    if let Err(error) = read(bytes, &with!(Settings::default(), dump_area = area)) {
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
    let settings = with!(Settings::default(), dump_sender = Some(Side::Terminal));
    // A side that is not given must be inferred.
    let settings = if bytes.len().is_multiple_of(3) { Settings::default() } else { settings };
    let stored = match shape / shapes::COUNT {
        1 => text.replace('\n', "\r\n").into_bytes(),
        2 => [0xFEFF].into_iter().chain(text.encode_utf16()).flat_map(u16::to_le_bytes).collect(),
        3 if shape % shapes::COUNT != shapes::BASE64 => {
            format!("Here is the dump:\n\n{text}\n\nThank you!\n").into_bytes()
        }
        _ => text.clone().into_bytes(),
    };
    assert_eq!(read(&stored, &settings), Ok(vec![record.clone()]), "from this dump:\n{text}");

    // A row that is missing, or a letter in place of a digit, is an error at its line.
    let mut lines: Vec<_> = text.lines().map(str::to_owned).collect();
    if shapes::WITH_OFFSETS.contains(&(shape % shapes::COUNT)) && lines.len() > 3 {
        if bytes.len().is_multiple_of(2) {
            lines.remove(2);
        } else {
            let at = lines[2]
                .char_indices()
                .skip(17 + bytes.len() % 9)
                .find(|(_, digit)| digit.is_ascii_hexdigit())
                .map_or(0, |(at, _)| at);
            lines[2].replace_range(at..=at, "O");
        }
        let text = lines.join("\n");
        assert_eq!(
            read(text.as_bytes(), &settings).map_err(|error| error.line()),
            Err(Some(3)),
            "from this dump:\n{text}"
        );
    }
}
