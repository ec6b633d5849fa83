//! TLS that starts after a proxy has had its say.

use super::tls::Tls;

/// What follows a load balancer's PROXY header, which may share a segment with the client's data.
fn after_proxy_header(payload: &[u8]) -> Option<&[u8]> {
    const LONGEST_VERSION_1: usize = 107;
    if payload.starts_with(b"PROXY ") {
        let end = payload.iter().take(LONGEST_VERSION_1).position(|&byte| byte == b'\n')?;
        return payload.get(end + 1..);
    }
    let [_, _, high, low, rest @ ..] = payload.strip_prefix(b"\r\n\r\n\0\r\nQUIT\n")? else {
        return None;
    };
    rest.get(usize::from(u16::from_be_bytes([*high, *low]))..)
}

/// A payload from its ClientHello on, if it starts with one.
#[inline]
pub(super) fn client_hello(payload: &[u8]) -> Option<&[u8]> {
    let rest = after_proxy_header(payload).unwrap_or(payload);
    (rest.get(5) == Some(&1) && Tls::starts_hello(rest)).then_some(rest)
}
