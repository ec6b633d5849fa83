//! Writes bytes in the shapes of `docs/dumps.md`.

use dissect3270::internal::simulate::PAGES;

pub(crate) const COUNT: u8 = 24;
/// The one shape that must stand alone.
pub(crate) const BASE64: u8 = 18;
/// The shapes that are nothing but rows, each after its offset.
pub(crate) const WITH_OFFSETS: [u8; 4] = [5, 9, 10, 20];

pub(crate) fn grouped(bytes: &[u8], size: usize, between: &str) -> String {
    let mut text = String::with_capacity(3 * bytes.len());
    for (at, &byte) in bytes.iter().enumerate() {
        text += if at > 0 && at % size == 0 { between } else { "" };
        text.extend(
            [byte / 16, byte % 16].map(|digit| char::from(b"0123456789ABCDEF"[usize::from(digit)])),
        );
    }
    text
}

pub(crate) fn gutter(bytes: &[u8], is_ebcdic: bool) -> String {
    let character =
        |&byte: &u8| if is_ebcdic { PAGES[0].character(byte) } else { char::from(byte) };
    bytes
        .iter()
        .map(character)
        .map(|shown| if shown.is_ascii_graphic() || shown == ' ' { shown } else { '.' })
        .collect()
}

pub(crate) fn rows(bytes: &[u8], width: usize, row: impl Fn(usize, &[u8]) -> String) -> String {
    bytes.chunks(width).enumerate().map(|(index, bytes)| row(index * width, bytes) + "\n").collect()
}

pub(crate) fn base64(bytes: &[u8]) -> String {
    let digits: Vec<char> =
        ('A'..='Z').chain('a'..='z').chain('0'..='9').chain(['+', '/']).collect();
    let bits: String = bytes.iter().map(|byte| format!("{byte:08b}")).collect();
    let digit = |six: &[u8]| {
        digits[six
            .iter()
            .chain(b"00000")
            .take(6)
            .fold(0, |value, bit| 2 * value + usize::from(bit - b'0'))]
    };
    let text: String = bits.as_bytes().chunks(6).map(digit).collect();
    text.clone() + &"=".repeat(text.len().next_multiple_of(4) - text.len())
}

/// Rows that repeat become `*`, and the length ends the dump.
fn squeezed(
    bytes: &[u8],
    offset: impl Fn(usize) -> String,
    row: impl Fn(&[u8]) -> String,
) -> String {
    let lines: Vec<_> = bytes.chunks(16).enumerate().collect();
    let write = |same: &[(usize, &[u8])]| {
        format!(
            "{} {}\n{}",
            offset(same[0].0 * 16),
            row(same[0].1),
            if same.len() > 1 { "*\n" } else { "" }
        )
    };
    lines
        .chunk_by(|above, below| above.1 == below.1)
        .map(write)
        .chain([offset(bytes.len())])
        .collect()
}

pub(crate) fn write(bytes: &[u8], shape: u8) -> String {
    let words = |bytes: &[u8], write: fn(u16) -> String| {
        bytes
            .chunks(2)
            .map(|pair| write(u16::from_le_bytes([pair[0], pair.get(1).copied().unwrap_or(0)])))
            .collect::<Vec<_>>()
            .join(" ")
    };
    match shape % COUNT {
        0 => rows(bytes, 20, |_, row| grouped(row, 1, " ").to_lowercase()),
        1 => grouped(bytes, 1, ":"),
        2 => format!(
            "char packet[] = {{\n{}}};",
            rows(bytes, 8, |_, row| format!("  0x{},", grouped(row, 1, ", 0x")))
        ),
        3 => format!("\"\\x{}\"", grouped(bytes, 1, "\\x")),
        4 => rows(bytes, 16, |_, row| format!("         DC    X'{}'", grouped(row, 16, ""))),
        5 => rows(bytes, 16, |at, row| {
            format!("{at:08x}: {:39}  {}", grouped(row, 2, " "), gutter(row, true))
        }),
        6 => squeezed(
            bytes,
            |at| format!("{at:08x}"),
            |row| {
                format!(
                    " {:48}  |{}|",
                    row.chunks(8).map(|half| grouped(half, 1, " ")).collect::<Vec<_>>().join("  "),
                    gutter(row, false)
                )
            },
        ),
        7 => squeezed(
            bytes,
            |at| format!("{at:07x}"),
            |row| words(row, |word| format!("{word:04x}")),
        ),
        8 => squeezed(
            bytes,
            |at| format!("{at:07o}"),
            |row| words(row, |word| format!("{word:06o}")),
        ),
        9 => rows(bytes, 16, |at, row| {
            format!("{at:04x}   {:47}   {}", grouped(row, 1, " "), gutter(row, true))
        }),
        10 => rows(bytes, 16, |at, row| {
            format!(
                "{at:05X} {:35} *{:16}* {:08X}",
                grouped(row, 4, " "),
                gutter(row, true),
                0x099A_95B4 + at
            )
        }),
        11 => {
            "Input area of task 00042\n".to_owned()
                + &rows(bytes, 32, |at, row| {
                    format!("+{at:04X}  {:71}  *{}*", grouped(row, 4, " "), gutter(row, true))
                })
        }
        12 => rows(bytes, 32, |at, row| format!("> {at:<#5x} {}", grouped(row, 32, ""))),
        13 => rows(bytes, 16, |at, row| {
            let offset = if at == 0 { String::new() } else { format!("+{at:X}") };
            let heading = if at == 0 { " Address  Offset  Hex\n" } else { "" };
            format!(
                "{heading} {:08X} {offset:>6}  {:35} *{:16}*",
                0x1A20_4000 + at,
                grouped(row, 4, " "),
                gutter(row, true)
            )
        }),
        14 => rows(&[bytes, &[0; 21]].concat(), 16, |at, row| {
            format!(
                "  +{at:4X}  {:35}  * {:16} *  55A2{:02X}",
                grouped(row, 4, " "),
                gutter(row, true),
                at & 0xFF
            )
        }),
        15 => {
            let item = |at, row: &[u8]| {
                format!(
                    "  {}{at:04X}  {:71}  *{:32}*",
                    if at == 0 { "2-" } else { "  " },
                    grouped(row, 4, " "),
                    gutter(row, true)
                )
            };
            format!(
                "AP 0017 USER EVENT\n  1-0000  E4E2C5D9  *USER*\n{}  3-0000  C7D6E3C9 D5D7E4E3  *GOTINPUT*",
                rows(bytes, 32, item)
            )
        }
        16 => format!(
            "Is this right?\n{}",
            rows(bytes, 16, |at, row| format!(
                "> > {at:04x}   {:47}   {}",
                grouped(row, 1, " "),
                gutter(row, true)
            ))
        ),
        17 => {
            let escaped = bytes.iter().flat_map(|byte| byte.escape_ascii()).map(char::from);
            format!("b'{}'", escaped.collect::<String>())
        }
        BASE64 => base64(bytes),
        19 => rows(bytes, 200, |_, row| {
            let digits = grouped(row, 200, "");
            let [high, low] =
                [0, 1].map(|first| digits.chars().skip(first).step_by(2).collect::<String>());
            format!("000001 {}\n       {high}\n       {low}", gutter(row, true))
        }),
        20 => rows(bytes, 16, |at, row| {
            format!(
                "+{at:06X} {:08X}  {:35}  |{:16}|",
                0x099A_95B4 + at,
                grouped(row, 4, " "),
                gutter(row, true)
            )
        }),
        21 => format!(
            "{:24}ENTER\n{:24}cursor\n{:24}SBA\n{}",
            grouped(&bytes[..1], 1, ""),
            grouped(&bytes[1..3], 1, " "),
            grouped(&bytes[3..6], 1, " "),
            rows(&bytes[6..], 8, |_, row| grouped(row, 1, " "))
        ),
        22 => {
            let length = 42 + bytes.len() as u8;
            let headers = [
                0x4500_0000 | u32::from(length),
                0,
                0x4006_0000,
                0xC000_0207,
                0xC000_0201,
                50_000 << 16 | 23,
                1,
                1,
                0x5018_FFFF,
                0,
            ]
            .map(u32::to_be_bytes);
            let packet = [headers.as_flattened(), bytes, &[0xFF, 0xEF]].concat();
            "14:02:11.120000 IP 192.0.2.7.50000 > 192.0.2.1.23: Flags [P.]\n".to_owned()
                + &rows(&packet, 16, |at, row| {
                    format!(
                        "\t0x{at:04x}:  {:39}  {}",
                        grouped(row, 2, " ").to_lowercase(),
                        gutter(row, false)
                    )
                })
        }
        _ => rows(bytes, 16, |at, row| {
            format!("2025-06-15 14:02:11,120 DEBUG [io-3] {at:04X}: {}", grouped(row, 1, " "))
        }),
    }
}
