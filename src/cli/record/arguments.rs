//! The options of `record`.

use std::net::{Ipv4Addr, SocketAddr};
use std::path::{Path, PathBuf};

use clap::{Args, ColorChoice};

use crate::base::Error;
use crate::cli::console::Failure;
use crate::cli::formats::{FormatName, extension};
use crate::cli::site::Site;
use crate::cli::sources;
use crate::relay::{
    Fingerprint, HostAddress, Identity, TlsClient, Trust, read_certificates, read_key,
};
use crate::report::Format;

pub(in crate::cli) const EXAMPLES: &str = "\
Start it, point the emulator at 127.0.0.1, port 3270, with TLS off, and do the thing again.
Ctrl-C ends the recording, and the emulator's session with it.

Examples:
  dissect3270 record mainframe.example -o ticket.pcapng
  dissect3270 record mainframe.example:992 --tls -o ticket.pcapng --bms maps/
  dissect3270 record mainframe.example --tls --ca company-ca.pem --once --mask-all -o vendor.pcapng";

const LARGEST_PEM_FILE: usize = 4 << 20;

/// A port alone is on loopback.
fn listening_address(text: &str) -> Result<SocketAddr, &'static str> {
    let port = text.strip_prefix("localhost:").or(text.strip_prefix(':')).unwrap_or(text);
    port.parse()
        .map(|port| (Ipv4Addr::LOCALHOST, port).into())
        .or_else(|_| text.parse())
        .map_err(|_| "give an IP address of this machine and a port, such as 127.0.0.1:3271")
}

#[derive(Args)]
#[command(mut_arg("keylog", |keylog| keylog.hide(true)))]
pub(in crate::cli) struct Record {
    /// The host, and its port if that is not 23, or 992 with --tls
    #[arg(value_name = "HOST[:PORT]")]
    pub(super) host: HostAddress,
    /// Where the emulator connects; port 0 picks a free one
    #[arg(long, value_name = "ADDRESS:PORT", default_value = "127.0.0.1:3270", value_parser = listening_address)]
    pub(super) listen: SocketAddr,
    /// End when the first session does; exit with 2 if the host was not reached or trusted
    #[arg(long)]
    pub(super) once: bool,
    #[command(flatten)]
    pub(super) tls: TlsOptions,
    #[command(flatten)]
    pub(super) output: OutputOptions,
    #[command(flatten)]
    pub(in crate::cli) site: Site,
}

#[derive(Args)]
#[command(next_help_heading = "TLS to the host")]
pub(super) struct TlsOptions {
    /// Speak TLS to the host, and check its certificate and name against the system's store
    #[arg(long)]
    pub(super) tls: bool,
    /// Also trust the CAs in this PEM file (repeatable)
    #[arg(long, value_name = "FILE", requires = "tls")]
    ca: Vec<PathBuf>,
    /// Accept only the certificate with this fingerprint, whatever its names, dates and issuer
    #[arg(long, value_name = "SHA256", requires = "tls")]
    trust: Option<Fingerprint>,
    /// A client certificate, as PEM
    #[arg(long, value_name = "FILE", requires = "tls")]
    cert: Option<PathBuf>,
    /// Its private key, as PEM [default: in the file of --cert]
    #[arg(long, value_name = "FILE", requires = "cert")]
    key: Option<PathBuf>,
    /// With --cert, also serve other users and other machines, whom the host then takes for you
    #[arg(long, requires = "cert")]
    any_user: bool,
}

fn read<T>(path: &Path, parse: fn(&[u8]) -> Result<T, String>) -> Result<T, Error> {
    let contents = sources::read_file(path, LARGEST_PEM_FILE)?;
    parse(&contents).map_err(|cause| Error::new(cause).in_file(path.display()))
}

impl TlsOptions {
    pub(super) fn serves_own_user_only(&self) -> bool {
        self.cert.is_some() && !self.any_user
    }
    pub(super) fn client(&self, host: &HostAddress) -> Result<Option<TlsClient>, Failure> {
        if !self.tls {
            return Ok(None);
        }
        let authorities: Result<Vec<_>, _> =
            self.ca.iter().map(|path| read(path, read_certificates)).collect();
        let trust = self.trust.map_or(Trust::Authorities(authorities?.concat()), Trust::Only);
        let identity = match &self.cert {
            Some(path) => Some(Identity {
                chain: read(path, read_certificates)?,
                key: read(self.key.as_ref().unwrap_or(path), read_key)?,
            }),
            None => None,
        };
        TlsClient::new(host, trust, identity).map(Some).map_err(Failure::Other)
    }
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub(super) struct OutputOptions {
    /// Record to this new file: a masked capture, or a report if it ends in .html, .csv, .jsonl or .txt
    #[arg(short, long, value_name = "FILE")]
    pub(super) output: PathBuf,
    /// What the file is to be [default: by -o, else pcapng]
    #[arg(long, value_parser = FormatName::among(&["pcapng", "table", "jsonl", "csv", "html"]))]
    format: Option<FormatName>,
    /// When to use colour; auto means on a terminal, unless NO_COLOR is set
    #[arg(long, value_name = "WHEN", default_value = "auto")]
    pub(super) color: ColorChoice,
    /// Keep data on screens that are not known; what is known to be secret stays masked
    #[arg(long)]
    pub(super) show_unknown: bool,
    /// Keep non-display fields, passwords, transferred files and print jobs; masks still hold
    #[arg(long)]
    pub(super) show_hidden: bool,
}

impl OutputOptions {
    /// Any doubt gives a capture, from which every other format can still be made.
    pub(super) fn format(&self) -> Format {
        let named = match &extension(&self.output)[..] {
            "txt" => Some(FormatName::Table),
            other => FormatName::of_extension(other),
        };
        self.format.or(named).map_or(Format::Pcapng, Format::from)
    }
}
