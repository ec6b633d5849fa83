//! What `record` says once it is ready.

use std::fmt;
use std::net::SocketAddr;
use std::path::Path;

use crate::base::text::Printable;
use crate::relay::HostAddress;
use crate::report::Format;
use crate::settings::Settings;

pub(super) struct Announcement<'a> {
    pub(super) address: SocketAddr,
    pub(super) host: &'a HostAddress,
    pub(super) has_tls: bool,
    pub(super) path: &'a Path,
    pub(super) format: Format,
    pub(super) settings: &'a Settings,
}

impl fmt::Display for Announcement<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { address, host, has_tls, path, format, settings } = *self;
        let (ip, port, path) = (address.ip(), address.port(), path.to_string_lossy());
        let target = if ip.is_unspecified() { "this machine".to_owned() } else { ip.to_string() };
        let how = if has_tls { "over TLS" } else { "without TLS" };
        let masking = match (settings.show_hidden, settings.show_unknown) {
            (true, _) => "passwords included",
            (_, true) => "with passwords masked only on screens that are known",
            _ => "with passwords masked",
        };
        writeln!(f, "listening on {address}")?;
        writeln!(f, "Point the emulator at {target}, port {port}, with TLS off.")?;
        writeln!(
            f,
            "Each session goes to {host} {how}, and into {}, {masking}.",
            Printable(&path)
        )?;
        writeln!(f, "Ctrl-C ends the recording, and any session that is still open.")?;
        let mut warn = |warning: &str| writeln!(f, "dissect3270: warning: {warning}");
        if !ip.to_canonical().is_loopback() {
            warn(&format!(
                "other machines can reach {address}. Their traffic to it is clear text, passwords included, and the host takes them for this machine"
            ))?;
        }
        if !has_tls && host.port() == HostAddress::TLS_PORT {
            warn("port 992 is usually for TLS, which needs --tls")?;
        }
        if format == Format::Html {
            warn("a page is written only at the end, so a kill loses it")?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn announce(address: &str, host: &str) -> String {
        let announcement = Announcement {
            address: address.parse().unwrap(),
            host: &host.parse().unwrap(),
            has_tls: false,
            path: Path::new("ticket.pcapng"),
            format: Format::Pcapng,
            settings: &Settings::default(),
        };
        announcement.to_string()
    }

    #[test]
    fn only_an_address_beyond_loopback_draws_a_warning() {
        for address in ["0.0.0.0:3270", "[::]:3270", "192.0.2.7:3270"] {
            assert!(announce(address, "mvs.example").contains("clear text"), "{address}");
        }
        for address in ["127.0.0.1:3270", "[::1]:3270"] {
            assert!(!announce(address, "mvs.example").contains("warning"), "{address}");
        }
    }

    #[test]
    fn the_port_for_tls_suggests_the_option() {
        assert!(announce("127.0.0.1:3270", "mvs.example:992").contains("needs --tls"));
    }
}
