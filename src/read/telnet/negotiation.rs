//! Telnet commands, and the subnegotiations that TN3270 uses.

use std::fmt;

use crate::base::Side;
use crate::base::text::ascii;
use crate::datastream::ScreenSize;
use crate::ebcdic::Announced;

pub(crate) mod option {
    pub(crate) const BINARY: u8 = 0;
    pub(crate) const TERMINAL_TYPE: u8 = 24;
    pub(crate) const END_OF_RECORD: u8 = 25;
    pub(crate) const NEW_ENVIRON: u8 = 39;
    pub(crate) const TN3270E: u8 = 40;
    pub(crate) const START_TLS: u8 = 46;
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Verb {
    Will,
    Wont,
    Do,
    Dont,
}

/// A device type with, perhaps, an LU name.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Device<'a> {
    pub(crate) kind: &'a [u8],
    pub(crate) lu: Option<&'a [u8]>,
}

impl<'a> Device<'a> {
    fn parse(bytes: &'a [u8], is_separator: impl Fn(&u8) -> bool) -> Self {
        let mut parts = bytes.splitn(2, is_separator);
        Self { kind: parts.next().unwrap_or_default(), lu: parts.next() }
    }

    fn is_named(&self, prefix: &str) -> bool {
        self.kind
            .get(..prefix.len())
            .is_some_and(|start| start.eq_ignore_ascii_case(prefix.as_bytes()))
    }

    pub(crate) fn is_3270(&self) -> bool {
        ["IBM-327", "IBM-328", "IBM-3290", "IBM-DYNAMIC"].iter().any(|prefix| self.is_named(prefix))
    }

    pub(crate) fn is_printer(&self) -> bool {
        self.is_named("IBM-328")
    }

    /// The alternate size that the model number in the name stands for.
    pub(crate) fn size(&self) -> Option<ScreenSize> {
        match self.kind.get(8..)? {
            [b'-', model, ..] if self.is_named("IBM-327") => {
                ScreenSize::of_model(model.wrapping_sub(b'0'))
            }
            _ => None,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Negotiation<'a> {
    Option(Verb, u8),
    SendTerminalType,
    TerminalType(Device<'a>),
    SendDeviceType,
    DeviceRequest(Device<'a>),
    DeviceIs(Device<'a>),
    DeviceRejected(&'static str),
    Functions {
        agreed: bool,
        list: &'a [u8],
    },
    /// The variables that a terminal offers. They may hold a password, and are never shown.
    Environment(&'a [u8]),
    TlsFollows,
    OtherSubnegotiation {
        option: u8,
        length: usize,
    },
    Signal(u8),
}

impl<'a> Negotiation<'a> {
    /// Reads a command that has lost its IAC.
    pub(crate) fn parse(command: &'a [u8]) -> Self {
        use option::*;
        let lu_follows = |byte: &u8| *byte <= 1;
        match *command {
            [verb @ 0xFB..=0xFE, option] => Self::Option(
                [Verb::Will, Verb::Wont, Verb::Do, Verb::Dont][usize::from(verb - 0xFB)],
                option,
            ),
            [0xFA, TERMINAL_TYPE, 1] => Self::SendTerminalType,
            [0xFA, TERMINAL_TYPE, 0, ref name @ ..] => {
                Self::TerminalType(Device::parse(name, |byte| *byte == b'@'))
            }
            [0xFA, TN3270E, 8, 2] => Self::SendDeviceType,
            [0xFA, TN3270E, 2, 7, ref name @ ..] => {
                Self::DeviceRequest(Device::parse(name, lu_follows))
            }
            [0xFA, TN3270E, 2, 4, ref name @ ..] => Self::DeviceIs(Device::parse(name, lu_follows)),
            [0xFA, TN3270E, 2, 6, .., reason] => Self::DeviceRejected(rejection(reason)),
            [0xFA, TN3270E, 3, verb @ (4 | 7), ref list @ ..] => {
                Self::Functions { agreed: verb == 4, list }
            }
            [0xFA, NEW_ENVIRON, 0, ref variables @ ..] => Self::Environment(variables),
            [0xFA, START_TLS, 1] => Self::TlsFollows,
            [0xFA, option, ref rest @ ..] => {
                Self::OtherSubnegotiation { option, length: rest.len() }
            }
            _ => Self::Signal(command.first().copied().unwrap_or(0)),
        }
    }

    /// The side that sends this in TN3270, where only one does.
    pub(crate) fn usual_sender(&self) -> Option<Side> {
        use option::*;
        match self {
            Self::Option(verb, TERMINAL_TYPE | TN3270E | START_TLS | NEW_ENVIRON) => {
                Some(match verb {
                    Verb::Do | Verb::Dont => Side::Host,
                    Verb::Will | Verb::Wont => Side::Terminal,
                })
            }
            Self::SendTerminalType
            | Self::SendDeviceType
            | Self::DeviceIs(_)
            | Self::DeviceRejected(_) => Some(Side::Host),
            Self::TerminalType(_) | Self::DeviceRequest(_) | Self::Environment(_) => {
                Some(Side::Terminal)
            }
            _ => None,
        }
    }

    /// Whether it asks for or names the device type, as happens when a terminal connects.
    pub(crate) fn is_about_device_type(&self) -> bool {
        matches!(
            self,
            Self::SendTerminalType
                | Self::TerminalType(_)
                | Self::DeviceRequest(_)
                | Self::DeviceIs(_)
        )
    }

    /// The key that a terminal sends so. RFC 1576 and RFC 2355 give IP to different keys.
    pub(crate) fn key(&self, is_classic: bool) -> Option<&'static str> {
        const BREAK: u8 = 0xF3;
        const INTERRUPT_PROCESS: u8 = 0xF4;
        const ABORT_OUTPUT: u8 = 0xF5;
        match *self {
            Self::Signal(ABORT_OUTPUT) => Some("SYSREQ"),
            Self::Signal(INTERRUPT_PROCESS) if is_classic => Some("SYSREQ"),
            Self::Signal(BREAK | INTERRUPT_PROCESS) => Some("ATTN"),
            _ => None,
        }
    }

    /// The value of the CODEPAGE variable.
    pub(crate) fn code_page(&self) -> Option<Announced> {
        let Self::Environment(variables) = self else { return None };
        let value = variables
            .split(|byte| matches!(byte, 0 | 3))
            .find_map(|pair| pair.strip_prefix(b"CODEPAGE\x01"))?;
        Announced::parse(std::str::from_utf8(value).ok()?)
    }
}

fn rejection(reason: u8) -> &'static str {
    const REASONS: [&str; 8] = [
        "CONN-PARTNER",
        "DEVICE-IN-USE",
        "INV-ASSOCIATE",
        "INV-NAME",
        "INV-DEVICE-TYPE",
        "TYPE-NAME-ERROR",
        "UNKNOWN-ERROR",
        "UNSUPPORTED-REQ",
    ];
    REASONS.get(usize::from(reason)).copied().unwrap_or("for an unknown reason")
}

fn write_option(f: &mut fmt::Formatter<'_>, code: u8) -> fmt::Result {
    f.write_str(match code {
        option::BINARY => "BINARY",
        1 => "ECHO",
        3 => "SUPPRESS-GO-AHEAD",
        6 => "TIMING-MARK",
        option::TERMINAL_TYPE => "TERMINAL-TYPE",
        option::END_OF_RECORD => "END-OF-RECORD",
        31 => "NAWS",
        option::NEW_ENVIRON => "NEW-ENVIRON",
        option::TN3270E => "TN3270E",
        option::START_TLS => "START-TLS",
        _ => return write!(f, "option {code}"),
    })
}

impl fmt::Display for Device<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&ascii(self.kind))?;
        self.lu.map_or(Ok(()), |lu| write!(f, " LU {}", ascii(lu)))
    }
}

impl fmt::Display for Negotiation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const FUNCTIONS: [&str; 8] = [
            " BIND-IMAGE",
            " DATA-STREAM-CTL",
            " RESPONSES",
            " SCS-CTL-CODES",
            " SYSREQ",
            " CONTENTION-RESOLUTION",
            " FMH-SUPPORT",
            " SNA-SENSE",
        ];
        const SIGNALS: [&str; 11] =
            ["SE", "NOP", "DM", "BREAK", "IP", "AO", "AYT", "EC", "EL", "GA", "SB"];
        match *self {
            Self::Option(verb, option) => {
                f.write_str(["WILL ", "WONT ", "DO ", "DONT "][verb as usize])?;
                write_option(f, option)
            }
            Self::SendTerminalType => f.write_str("TERMINAL-TYPE SEND"),
            Self::TerminalType(device) => write!(f, "TERMINAL-TYPE IS {device}"),
            Self::SendDeviceType => f.write_str("TN3270E SEND DEVICE-TYPE"),
            Self::DeviceRequest(device) => write!(f, "TN3270E DEVICE-TYPE REQUEST {device}"),
            Self::DeviceIs(device) => write!(f, "TN3270E DEVICE-TYPE IS {device}"),
            Self::DeviceRejected(reason) => write!(f, "TN3270E DEVICE-TYPE REJECT {reason}"),
            Self::Functions { agreed, list } => {
                f.write_str(if agreed {
                    "TN3270E FUNCTIONS IS"
                } else {
                    "TN3270E FUNCTIONS REQUEST"
                })?;
                list.iter().try_for_each(|&code| match FUNCTIONS.get(usize::from(code)) {
                    Some(name) => f.write_str(name),
                    None => write!(f, " {code}"),
                })
            }
            Self::Environment(variables) => write!(f, "NEW-ENVIRON IS ({} bytes)", variables.len()),
            Self::TlsFollows => f.write_str("START-TLS FOLLOWS"),
            Self::OtherSubnegotiation { option, length } => {
                write_option(f, option)?;
                write!(f, " subnegotiation ({length} bytes)")
            }
            Self::Signal(code) => f.write_str(
                SIGNALS.get(usize::from(code.wrapping_sub(0xF0))).unwrap_or(&"unknown command"),
            ),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn device_names_give_the_size_and_lu() {
        let Negotiation::TerminalType(device) =
            Negotiation::parse(b"\xFA\x18\x00ibm-3279-5-E@POOL1")
        else {
            panic!("not a terminal type");
        };
        assert_eq!((device.size(), device.lu), (ScreenSize::new(27, 132), Some(&b"POOL1"[..])));
        let is = Negotiation::parse(b"\xFA\x28\x02\x04IBM-3287-1\x01PRT1");
        assert_eq!(is.to_string(), "TN3270E DEVICE-TYPE IS IBM-3287-1 LU PRT1");
    }

    #[test]
    fn the_environment_gives_a_code_page_and_nothing_else() {
        let offered = Negotiation::parse(b"\xFA\x27\x00\x00USER\x01me\x03CODEPAGE\x01273");
        assert_eq!(offered.code_page().map(|page| page.single), Some(273));
        assert_eq!(offered.to_string(), "NEW-ENVIRON IS (21 bytes)");
    }
}
