//! Things that are wrong or doubtful in the traffic or its capture.

use super::limits;

macro_rules! finding_codes {
    ($($(#[$meaning:meta])* $variant:ident = $name:literal,)*) => {
        /// What kind of fault a [`Finding`] reports. `docs/findings.md` says what to try for each.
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
    /// Packets are of a link type or framing that is not read.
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
    /// The host reports that a program has abended.
    Abend = "abend",
    /// The host sent nothing for 30 seconds after a key, nor later.
    NoAnswer = "no-answer",
    /// The host answered a key, but left the keyboard locked for 30 seconds and for good.
    KeyboardLocked = "keyboard-locked",
    /// The host's answer, or what the program really got, shows that the prediction did not hold.
    PredictionDiffers = "prediction-differs",
    /// Bytes in a dump do not read as what they were taken for.
    DoubtfulDump = "doubtful-dump",
    /// The terminal announces a code page that is not supported.
    UnsupportedCodePage = "unsupported-code-page",
    /// A file transfer failed, or was cut off.
    TransferFailed = "transfer-failed",
    /// A display session began, and had no screen after 30 seconds or at its close.
    NoFirstScreen = "no-first-screen",
    /// The TLS handshake ended in a fatal alert.
    TlsRefused = "tls-refused",
    /// The terminal never answered a record that was marked ALWAYS-RESPONSE.
    ResponseMissing = "response-missing",
}

impl FindingCode {
    /// Whether the exchange of its key says the same.
    pub(crate) fn is_about_answer(self) -> bool {
        matches!(
            self,
            Self::Abend | Self::NoAnswer | Self::KeyboardLocked | Self::PredictionDiffers
        )
    }
}

/// Something wrong or doubtful. Sound traffic has none.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// The kind of fault.
    pub code: FindingCode,
    /// What happened. It never quotes field data.
    pub message: String,
    /// The offset in the 3270 record, counted from its command or AID.
    pub offset: Option<usize>,
    /// The 3270 record that it is about. For an answer, or the lack of one, that is the key.
    pub record: Option<u64>,
}

impl Finding {
    pub(crate) fn new(code: FindingCode, message: impl Into<String>) -> Self {
        Self { code, message: message.into(), offset: None, record: None }
    }

    pub(crate) fn on_record(self, record: u64) -> Self {
        Self { record: Some(record), ..self }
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
    pub(crate) fn as_mut_slice(&mut self) -> &mut [Finding] {
        &mut self.0
    }

    #[inline]
    pub(crate) fn clear(&mut self) {
        self.0.clear();
    }
}
