//! Base64, as Wireshark copies and exports bytes.

const DIGITS: &[u8] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

/// Line ends are passed over.
pub(super) fn decode(text: &str) -> Option<Vec<u8>> {
    let text: Vec<u8> = text.trim().bytes().filter(|&byte| byte != b'\n').collect();
    let digits = text.strip_suffix(b"==").or(text.strip_suffix(b"=")).unwrap_or(&text);
    let values = digits.iter().map(|byte| DIGITS.iter().position(|digit| digit == byte));
    let values: Vec<u8> = values
        .map(|value| Some(value? as u8))
        .collect::<Option<_>>()
        .filter(|_| text.len().is_multiple_of(4))?;
    let bytes = values.chunks(4).flat_map(|four| {
        let bits = four.iter().fold(0, |bits, &value| bits << 6 | u32::from(value))
            << (6 * (4 - four.len()));
        bits.to_be_bytes().into_iter().skip(1).take(four.len() - 1)
    });
    Some(bytes.collect())
}
