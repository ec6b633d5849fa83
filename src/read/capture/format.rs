//! Tells file formats apart by content.

use memchr::memmem;

use super::Window;
use super::pcapng::SECTION_HEADER;
use crate::base::Error;
use crate::base::text;
use crate::read::wire::Wire;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Pcap,
    Pcapng,
    /// Text, which may be an x3270 trace.
    Text,
}

fn capture_format(start: &[u8]) -> Option<Format> {
    let magic = u32::from_be_bytes(*start.first_chunk()?);
    let is_pcap = |magic| matches!(magic, 0xA1B2_C3D4 | 0xA1B2_3C4D | 0xA1B2_CD34);
    match magic {
        SECTION_HEADER => Some(Format::Pcapng),
        _ => (is_pcap(magic) || is_pcap(magic.swap_bytes())).then_some(Format::Pcap),
    }
}

/// Whether bytes start as a capture file does, compressed or not.
pub(crate) fn is_capture(start: &[u8]) -> bool {
    capture_format(start).is_some()
        || matches!(start, [0x1F, 0x8B, 0x08, ..] | [0x28, 0xB5, 0x2F, 0xFD, ..])
}

const EDITCAP: &str = "convert it with `editcap -F pcapng IN OUT.pcapng`";
const UNPACK: &str = "unpack it first, or pipe it into `analyze -`";
const IPCS: &str = "export it in IPCS with `CTRACE COMP(SYSTCPDA) OPTIONS((SNIFFER(65535 TCPDUMP)))`, \
                    and transfer the result in binary";

/// The name of a format that is not read, and how to get a capture out of it.
fn foreign_format(start: &[u8]) -> Option<(&'static str, &'static str)> {
    const MAGICS: [(&[u8], &str, &str); 13] = [
        (b"TRSNIFF data", "a Sniffer capture", EDITCAP),
        (b"XCP\0", "a Windows Sniffer (NetXRay) capture", EDITCAP),
        (b"GMBU", "a Microsoft Network Monitor (NetMon) capture", EDITCAP),
        (b"RTSS", "a Microsoft Network Monitor (NetMon) capture", EDITCAP),
        (b"snoop\0\0\0", "a Solaris snoop capture", EDITCAP),
        (b"iptrace ", "an AIX iptrace capture", EDITCAP),
        (b"\x7Fver", "an OmniPeek capture", EDITCAP),
        (b"\xFD7zXZ", "compressed with xz", UNPACK),
        (b"BZh", "compressed with bzip2", UNPACK),
        (b"\x04\x22\x4D\x18", "compressed with LZ4", UNPACK),
        (b"PK\x03\x04", "a zip archive", UNPACK),
        (b"7z\xBC\xAF", "a 7-Zip archive", UNPACK),
        (b"\x1F\x8B", "compressed twice", UNPACK),
    ];
    const CTRACE_MARKS: [&[u8]; 4] = [
        b"SYSTCPDA",
        b"COMPONENT TRACE",
        b"\xE2\xE8\xE2\xE3\xC3\xD7\xC4\xC1",
        b"\xC3\xE3\xD9\xC1\xC3\xC5",
    ];
    if let Some((_, name, advice)) = MAGICS.iter().find(|(magic, ..)| start.starts_with(magic)) {
        return Some((name, advice));
    }
    let head = &start[..start.len().min(4096)];
    let is_ctrace = CTRACE_MARKS.iter().any(|mark| memmem::find(head, mark).is_some());
    is_ctrace.then_some(("a z/OS CTRACE packet trace", IPCS))
}

impl Format {
    pub(crate) fn detect(window: &mut Window<'_>, wire: &mut dyn Wire) -> Result<Self, Error> {
        window.need(4, wire).map_err(Error::new)?;
        if let Some(format) = capture_format(window.bytes()) {
            return Ok(format);
        }
        window.need(256, wire).map_err(Error::new)?;
        let start = window.bytes();
        if start.is_empty() {
            return Err(Error::new("it is empty"));
        }
        if let Some((name, advice)) = foreign_format(start) {
            return Err(Error::new(format!("this is {name}, which is not read; {advice}")));
        }
        let is_binary = |character| matches!(character, '\x01'..='\x08' | '\x0E'..='\x19');
        if text::decode(&start[..start.len().min(256)]).contains(is_binary) {
            return Err(Error::new(format!(
                "this is not a pcap or pcapng capture or an x3270 trace. If Wireshark opens it, {EDITCAP}; \
                 if it is a z/OS CTRACE, {IPCS}; for raw 3270 bytes use `decode --file`"
            )));
        }
        Ok(Self::Text)
    }
}
