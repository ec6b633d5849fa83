//! Things that are wrong or doubtful in the traffic or its capture.

use super::limits;

macro_rules! finding_codes {
    ($($(#[$meaning:meta])* $variant:ident = $name:literal,)*) => {
        /// What kind of trouble a [`Finding`] reports.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum FindingCode {
            $($(#[$meaning])* $variant,)*
        }

        impl FindingCode {
            /// The stable name that reports use.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }
    };
}

finding_codes! {
    /// The file is cut short or damaged.
    DamagedFile = "damaged-file",
    /// Packets are of a link type that is not read.
    UnsupportedLink = "unsupported-link",
    /// Packets were cut by a snap length.
    SnapLength = "snap-length",
    /// Bytes of a session are missing.
    Gap = "gap",
    /// The input starts or ends inside a record.
    IncompleteRecord = "incomplete-record",
    /// A documented limit was passed.
    Limit = "limit",
    /// Telnet or TN3270E framing is wrong.
    MalformedTelnet = "malformed-telnet",
    /// A 3270 record is wrong.
    MalformedRecord = "malformed-record",
    /// An address lies outside the screen.
    AddressOutOfRange = "address-out-of-range",
    /// The screen size was never announced, and had to be guessed.
    ScreenSizeGuessed = "screen-size-guessed",
    /// A protected field came back changed.
    ProtectedFieldChanged = "protected-field-changed",
    /// Input does not fit the fields of the screen.
    NoSuchField = "no-such-field",
    /// Input is longer than its field on the screen.
    FieldOverflow = "field-overflow",
    /// A TN3270E negative response.
    NegativeResponse = "negative-response",
    /// The host refused the device type or LU name.
    DeviceRejected = "device-rejected",
    /// TLS that is probably TN3270 has no key.
    TlsNoKey = "tls-no-key",
    /// The key for a TLS connection does not decrypt it.
    TlsWrongKey = "tls-wrong-key",
    /// A TLS record is damaged.
    TlsDamaged = "tls-damaged",
    /// The TLS version or cipher suite is not supported.
    TlsUnsupported = "tls-unsupported",
    /// IMS bypass output leaves the keyboard locked or the MDTs on.
    ImsNotReset = "ims-not-reset",
    /// A preset IMS terminal cannot enter /RESET.
    ImsResetBlocked = "ims-reset-blocked",
}

/// Something wrong or doubtful. Sound traffic has none.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// The kind of trouble.
    pub code: FindingCode,
    /// What happened. It never quotes field data.
    pub message: String,
    /// The offset in the 3270 record, counted from its command or AID.
    pub offset: Option<usize>,
}

impl Finding {
    pub(crate) fn new(code: FindingCode, message: impl Into<String>) -> Self {
        Self { code, message: message.into(), offset: None }
    }

    pub(crate) fn at_offset(mut self, offset: usize) -> Self {
        self.offset = Some(offset);
        self
    }
}

/// The findings on one record, which are reported after it.
#[derive(Default)]
pub(crate) struct Findings(Vec<Finding>);

impl Findings {
    /// Adds a finding, unless the record has enough of them.
    pub(crate) fn add(&mut self, finding: impl FnOnce() -> Finding) {
        match self.0.len() {
            ..limits::FINDINGS_PER_RECORD => self.0.push(finding()),
            limits::FINDINGS_PER_RECORD => self.0.push(Finding::new(
                FindingCode::Limit,
                "further findings on this record are left out",
            )),
            _ => {}
        }
    }

    #[inline]
    pub(crate) fn as_slice(&self) -> &[Finding] {
        &self.0
    }

    #[inline]
    pub(crate) fn clear(&mut self) {
        self.0.clear();
    }
}
