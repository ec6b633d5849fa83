//! What is told of TLS that cannot be read. The records are laid out as in RFC 5246.

use crate::packets::*;
use crate::support::*;

fn record(kind: &str, body: &str) -> String {
    format!("{kind} 0303 {:04X} {body}", bytes(body).len())
}

fn handshake(kind: &str, body: &str) -> String {
    record("16", &format!("{kind} {:06X} {body}", bytes(body).len()))
}

/// TLS 1.0 at most, with two suites and the signal for renegotiation.
fn old_hello() -> String {
    format!("> {}", handshake("01", &format!("0301 {} 00 0006 002F003500FF 0100", "11".repeat(32))))
}

/// A handshake of TLS 1.2 in four packets, and then a screen, a key and its answer.
fn conversation() -> Vec<String> {
    let finished = format!("{} {}", record("14", "01"), record("16", &"AA".repeat(40)));
    let data = record("17", &"BB".repeat(45));
    vec![
        format!("> {}", handshake("01", &format!("0303 {} 00 0002 C02F 0100", "11".repeat(32)))),
        format!("< {}", handshake("02", &format!("0303 {} 00 C02F 00", "22".repeat(32)))),
        format!("> {finished}"),
        format!("< {finished}"),
        format!("< {data}"),
        format!("> {data}"),
        format!("< {data}"),
    ]
}

fn on_port(port: u16, lines: &[String]) -> Vec<Packet> {
    closed(connection(1, port, &lines.iter().map(String::as_str).collect::<Vec<_>>()))
}

#[test]
fn a_refused_handshake_names_the_alert_and_the_offer_and_asks_for_no_key() {
    let refusal = [old_hello(), format!("< {}", record("15", "0246"))];
    let found = objects("analyze -", pcap(&on_port(992, &refusal)));
    assert_eq!(found.findings(), json!(["tls-refused"]));
    let message = found.last("finding")["message"].to_string();
    assert_has(&message, "the host ended the handshake with alert 70, protocol_version");
    assert_has(&message, "offered TLS 1.0 at most, with 2 cipher suites (002F 0035)");
    let table = run("analyze -", pcap(&on_port(992, &refusal)));
    assert!(!(table.stdout + &table.stderr).contains("--keylog"));
    assert_eq!(objects("analyze -", pcap(&on_port(443, &refusal))).findings(), json!([]));

    let by_terminal = [&conversation()[..2], &[format!("> {}", record("15", "0230"))]].concat();
    let found = objects("analyze -", pcap(&on_port(992, &by_terminal)));
    let wanted = "the terminal ended the handshake with alert 48, unknown_ca";
    assert_has(&found.last("finding")["message"].to_string(), wanted);
}

#[test]
fn a_hello_that_is_never_answered_needs_no_key() {
    let found = objects("analyze -", pcap(&on_port(992, &[old_hello()])));
    assert_has(&found.last("finding")["message"].to_string(), "a key would not help");
    assert_has(&found.last("reading")["message"].to_string(), "No ServerHello followed.");
}

#[test]
fn with_no_key_the_packets_still_show_silences_repeats_and_who_closed() {
    let mut packets = on_port(992, &conversation());
    delay(&mut packets, 7, 20_000);
    delay(&mut packets, 8, 11_990);
    packets.insert(8, Packet { time: packets[7].time + 300, ..packets[7].clone() });
    let found = objects("analyze -", pcap(&packets));
    assert_eq!(found.findings(), json!(["tls-no-key"]));
    for command in ["analyze -", "analyze - --brief", "analyze - --format csv"] {
        let printed = run(command, pcap(&packets));
        for wanted in [
            "The host chose TLS 1.2 and suite C02F. The handshake was completed.",
            "The host was silent for 12.0 s after the terminal's data at frame 8.",
            "The terminal retransmitted 1 segment.",
            "the host closed the connection",
        ] {
            assert_has(&format!("{}{}", printed.stdout, printed.stderr), wanted);
        }
    }
    // The operator's own pause is no silence of the host's.
    let mut packets = on_port(992, &conversation());
    delay(&mut packets, 7, 20_000);
    assert!(!run("analyze -", pcap(&packets)).stdout.contains("silent"));
}
