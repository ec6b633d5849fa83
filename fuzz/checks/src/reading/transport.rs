//! What a session carries besides 3270 records: how it is reported, and what of it may be shared.

use arbitrary::{Result, Unstructured};
use dissect3270::internal::simulate::{ebcdic, framed};
use dissect3270::internal::{Format, Options};
use dissect3270::simulate::Schedule;
use dissect3270::{EventKind, Settings, Side};

use super::capture::read;
use crate::harness::{observe, report};

/// One Telnet command or TN3270E record, by RFC 854 and RFC 2355.
struct Item {
    from: Side,
    sent: Vec<u8>,
    /// As a clean capture must have it.
    shared: Vec<u8>,
    /// The kind of event, and its words.
    told: (&'static str, String),
}

fn command(from: Side, sent: &[u8], shared: &[u8], words: &str) -> Item {
    let whole = |bytes: &[u8]| {
        [&[0xFF][..], bytes, if bytes[0] == 0xFA { &[0xFF, 0xF0] } else { &[] }].concat()
    };
    Item { from, sent: whole(sent), shared: whole(shared), told: ("negotiation", words.to_owned()) }
}

fn open_command(from: Side, sent: &[u8], words: &str) -> Item {
    command(from, sent, sent, words)
}

fn record(
    from: Side,
    header: [u8; 5],
    [sent, shared]: [&[u8]; 2],
    kind: &'static str,
    words: &str,
) -> Item {
    let whole = |bytes: &[u8]| framed(&[&header[..], bytes].concat());
    Item { from, sent: whole(sent), shared: whole(shared), told: (kind, words.to_owned()) }
}

fn bind(key_length: u8) -> Item {
    let image = |key: u8, user_data: &[u8]| {
        [
            &[0x31][..],
            &[0; 13],
            &[2],
            &[0; 9],
            &[2, 0, key_length],
            &vec![key; key_length.into()],
            &[4],
            &ebcdic("APPL"),
            user_data,
        ]
        .concat()
    };
    record(
        Side::Host,
        [3, 0, 0, 0, 0],
        [&image(0x77, &[3, 0xD7, 0xE6, 0xC4]), &image(0, &[])],
        "bind",
        "APPL",
    )
}

fn any_item(u: &mut Unstructured<'_>) -> Result<Item> {
    use Side::{Host, Terminal};
    let (choice, number) = (u.int_in_range(0..=15)?, u.arbitrary::<u8>()?);
    let fourth = number % 4;
    let verb = ["WILL", "WONT", "DO", "DONT"][usize::from(fourth)];
    let cause =
        ["command reject", "intervention required", "operation check", "component disconnected"]
            [usize::from(fourth)];
    Ok(match choice {
        0 => {
            let &(option, name) = u.choose(&[
                (1, "ECHO"),
                (3, "SUPPRESS-GO-AHEAD"),
                (6, "TIMING-MARK"),
                (31, "NAWS"),
                (39, "NEW-ENVIRON"),
                (99, "option 99"),
            ])?;
            open_command(Host, &[0xFB + fourth, option], &format!("{verb} {name}"))
        }
        1 => {
            let &(code, name) = u.choose(&[
                (0xF1, "NOP"),
                (0xF3, "BREAK (ATTN)"),
                (0xF4, "IP (ATTN)"),
                (0xF5, "AO (SYSREQ)"),
                (0xF6, "AYT"),
            ])?;
            open_command(Terminal, &[code], name)
        }
        2 => open_command(
            Terminal,
            b"\xFA\x28\x03\x07\x00\x02\x63",
            "TN3270E FUNCTIONS REQUEST BIND-IMAGE RESPONSES 99",
        ),
        3 => open_command(Host, b"\xFA\x28\x03\x04\x04", "TN3270E FUNCTIONS IS SYSREQ"),
        4 => command(
            Terminal,
            b"\xFA\x27\x00\x00USER\x01ann",
            b"\xFA\x27\x00*********",
            "NEW-ENVIRON IS (9 bytes)",
        ),
        5 => command(
            Terminal,
            b"\xFA\x27\x00\x03A\x01b\x03CODEPAGE\x01037\x03PW\x01x",
            b"\xFA\x27\x00****\x03CODEPAGE\x01037\x03****",
            "NEW-ENVIRON IS (22 bytes)",
        ),
        6 => {
            command(Terminal, b"\xFA\x25ann", b"\xFA\x25***", "option 37 subnegotiation (3 bytes)")
        }
        7 => bind(number % 16),
        8 => record(
            Host,
            [4, 0, 0, 0, 0],
            [&[1, 2, 3, 4, 5, 6], &[1, 2, 3, 4, 5]],
            "unbind",
            "normal end",
        ),
        9 => record(
            Terminal,
            [2, 0, 0, 1, number],
            [&[0]; 2],
            "response",
            &format!("positive, to sequence number {}", 256 + u16::from(number)),
        ),
        10 => record(
            Terminal,
            [2, 0, 1, 0, number],
            [&[fourth]; 2],
            "response",
            &format!("negative, to sequence number {number}: {cause}"),
        ),
        11 => record(Host, [5, 0, 0, 0, 0], [b"Name?\r\n"; 2], "nvt", "Name?"),
        12 => record(Terminal, [5, 0, 0, 0, 0], [b"ann\r\n", b"***\r\n"], "nvt", ""),
        13 => record(
            Host,
            [7, 0, 0, 0, 0],
            [&[ebcdic("WELCOME"), vec![0x15], ebcdic("TO VTAM")].concat(); 2],
            "sscp-lu",
            "WELCOME\nTO VTAM",
        ),
        14 => {
            let [typed, shown] =
                ["qZ7$", "****"].map(|password| format!("LOGON APPLID(TSO) DATA(ANN/{password})"));
            record(Terminal, [7, 0, 0, 0, 0], [&ebcdic(&typed), &ebcdic(&shown)], "sscp-lu", &shown)
        }
        _ => record(
            Host,
            [1, 0, 0, 0, 0],
            [&ebcdic("PAY"), &ebcdic("***")],
            "print",
            "3 bytes of print data",
        ),
    })
}

pub(crate) fn check(u: &mut Unstructured<'_>) -> Result<()> {
    let mut items = vec![
        open_command(Side::Host, b"\xFD\x28", "DO TN3270E"),
        open_command(Side::Terminal, b"\xFB\x28", "WILL TN3270E"),
        open_command(Side::Host, b"\xFA\x28\x08\x02", "TN3270E SEND DEVICE-TYPE"),
        open_command(
            Side::Terminal,
            b"\xFA\x28\x02\x07IBM-3278-2\x01POOL",
            "TN3270E DEVICE-TYPE REQUEST IBM-3278-2 LU POOL",
        ),
        open_command(
            Side::Host,
            b"\xFA\x28\x02\x04IBM-3278-2\x01LU1",
            "TN3270E DEVICE-TYPE IS IBM-3278-2 LU LU1",
        ),
    ];
    for _ in 0..u.int_in_range(1..=4)? {
        items.push(any_item(u)?);
    }
    let conversation: Vec<_> = items.iter().map(|item| (item.from, item.sent.clone())).collect();
    let (settings, file, mut told) =
        (Settings::default(), u.arbitrary::<Schedule>()?.capture(&conversation), Vec::new());
    observe(
        &settings,
        |wire| assert!(read(&settings, &file[..], wire)),
        |event| match event.kind {
            EventKind::Message(message) => {
                let words = message.text.map(ToString::to_string).unwrap_or_default();
                told.push((
                    message.kind.name(),
                    words + &message.key.map(|key| format!(" ({key})")).unwrap_or_default(),
                ));
            }
            EventKind::Bind(bind) => {
                told.push(("bind", bind.application.clone().unwrap_or_default()))
            }
            _ => {}
        },
    );
    assert_eq!(told, items.iter().map(|item| item.told.clone()).collect::<Vec<_>>());

    if u.ratio(1, 4)? {
        crate::sessions::read_back::check(&settings, u.arbitrary()?, &|wire| {
            _ = read(&settings, &file[..], wire)
        });
    }
    let (rebuilt, _) =
        report(&settings, Options { format: Format::Pcapng, ..Options::default() }, |wire| {
            _ = read(&settings, &file[..], wire)
        });
    items.iter().fold(&rebuilt[..], |rest, item| {
        let at = memchr::memmem::find(rest, &item.shared)
            .unwrap_or_else(|| panic!("{:02X?} is missing", item.shared));
        &rest[at + item.shared.len()..]
    });
    Ok(())
}
