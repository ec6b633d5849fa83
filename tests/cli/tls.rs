//! TLS, against what OpenSSL sent. `tests/tls/record.py` made the capture of all the variants.

use std::io::{BufRead, BufReader, Write};

use crate::packets::{connection, pcap};
use crate::support::*;

const SAMPLE: &str = "captures/order-tls.pcap";
const KEYS: &str = "captures/order-tls.keylog";

fn read(path: &str) -> String {
    std::fs::read_to_string(path).unwrap()
}

fn with_keys(capture: &[u8], keys: &str) -> Objects {
    let scratch = Scratch::new();
    objects(&format!("analyze - --keylog {}", scratch.file("keys", keys)), capture)
}

/// The offsets of the packets in a pcap file, and of its end.
fn packet_offsets(file: &[u8]) -> Vec<usize> {
    let next = |&at: &usize| {
        Some(at + 16 + u32::from_le_bytes(*file.get(at + 8..)?.first_chunk()?) as usize)
    };
    std::iter::successors(Some(24), next).collect()
}

#[test]
fn every_variant_decrypts() {
    let names = [
        "GCM128",
        "TICKET",
        "GCM256",
        "CHACHA",
        "SHA1ETM",
        "SHA1",
        "SHA256",
        "SHA384ETM",
        "UPDATE128",
        "UPDATE256",
        "RESUMED13",
        "RETRY",
        "STARTTLS",
    ];
    let (capture, keys) =
        (std::fs::read("tests/tls/suites.pcap").unwrap(), read("tests/tls/suites.keylog"));
    let without = |unwanted: &dyn Fn(usize, &str) -> bool| {
        keys.lines()
            .enumerate()
            .filter(|(number, line)| !unwanted(*number, line))
            .map(|(_, line)| format!("{line}\r\n"))
            .collect::<String>()
    };
    // Some key logs have no handshake secrets, and some no line for a resumed session.
    for keys in [
        keys.clone(),
        without(&|_, line| line.contains("HANDSHAKE")),
        without(&|number, _| number == 2),
    ] {
        let found = with_keys(&capture, &keys);
        assert_eq!(
            (found.each("input", "/fields/0/text"), found.findings()),
            (json!(names.map(|name| [name; 2]).concat()), json!([]))
        );
    }
}

const RSA_SAMPLE: &str = "tests/tls/rsa.pcap";

fn rsa_lines() -> Vec<String> {
    let keys = read("tests/tls/rsa.keylog");
    keys.lines().filter(|line| line.starts_with("RSA ")).map(|line| format!("{line}\n")).collect()
}

#[test]
fn premaster_secrets_alone_decrypt() {
    let names = ["EXTENDED256", "TICKET", "EXTENDED384", "CLASSIC256", "CLASSIC384"];
    let (capture, keys) = (std::fs::read(RSA_SAMPLE).unwrap(), read("tests/tls/rsa.keylog"));
    // OpenSSL follows each RSA line with one that has the client random.
    let lines: Vec<Vec<_>> = keys.lines().map(|line| line.split(' ').collect()).collect();
    let by_random = lines.windows(2).filter(|pair| pair[0][0] == "RSA");
    let by_random =
        by_random.map(|pair| format!("PMS_CLIENT_RANDOM {} {}\n", pair[1][1], pair[0][2]));
    for keys in [rsa_lines().concat(), by_random.collect()] {
        let found = with_keys(&capture, &keys);
        assert_eq!(
            (found.each("input", "/fields/0/text"), found.findings()),
            (json!(names.map(|name| [name; 2]).concat()), json!([]))
        );
    }
}

#[test]
fn an_rsa_line_opens_only_its_own_connection() {
    let (capture, line) = (std::fs::read(RSA_SAMPLE).unwrap(), &rsa_lines()[2]);
    let found = with_keys(&capture, line);
    assert_eq!(
        (found.each("input", "/fields/0/text"), found.findings()),
        (json!(["CLASSIC256", "CLASSIC256"]), json!([]))
    );
    let wrong = format!("{} {}", &line[..20], "00".repeat(48));
    assert_eq!(with_keys(&capture, &wrong).findings(), json!(["tls-wrong-key"]));
    let scratch = Scratch::new();
    let cut = scratch.file("keys", line.replacen(&line[4..8], "", 1));
    assert_refused(&format!("analyze {RSA_SAMPLE} --keylog {cut}"), "", "keys:1: an RSA line");
}

#[test]
fn a_key_or_certificate_given_as_a_key_log_is_named_and_not_quoted() {
    const BODY: &str = "TUFERSBVUCBGT1IgQSBURVNU";
    let pem = |label| format!("-----BEGIN {label}-----\r\n{BODY}\r\n-----END {label}-----\r\n");
    let bundle =
        format!("Bag Attributes\n localKeyID: 01 00\n{}{}", pem("CERTIFICATE"), pem("PRIVATE KEY"));
    let scratch = Scratch::new();
    for (contents, kind) in [
        (pem("RSA PRIVATE KEY").into_bytes(), "a private key in PEM form"),
        (pem("ENCRYPTED PRIVATE KEY").into_bytes(), "a private key in PEM form"),
        (bundle.into_bytes(), "a private key in PEM form"),
        (pem("CERTIFICATE").into_bytes(), "a certificate in PEM form"),
        (
            bytes(&format!("308209A1 020103 \"{BODY}")),
            "a key or certificate in DER or PKCS #12 form",
        ),
    ] {
        let run = run(&format!("analyze {SAMPLE} --keylog {}", scratch.file("keys", contents)), "");
        assert_has(&run.stderr, &format!("keys: this is {kind}, and not a key log"));
        assert_eq!((run.status, run.stderr.contains(&BODY[..6])), (2, false));
    }
}

#[test]
fn secrets_embedded_in_pcapng_are_used() {
    let (file, keys) = (std::fs::read(SAMPLE).unwrap(), read(KEYS));
    let block = |kind: u32, words: &[u32], data: &[u8]| {
        let total = (12 + 4 * words.len() + data.len().next_multiple_of(4)) as u32;
        let words = [&[kind, total], words].concat().into_iter().flat_map(u32::to_le_bytes);
        words
            .chain(data.iter().copied())
            .chain(std::iter::repeat(0))
            .take(total as usize - 4)
            .chain(total.to_le_bytes())
            .collect::<Vec<_>>()
    };
    let mut pcapng = [
        block(0x0A0D_0D0A, &[0x1A2B_3C4D, 1, !0, !0], &[]),
        block(10, &[0x544C_534B, keys.len() as u32], keys.as_bytes()),
        block(1, &[1, 0], &[]),
    ]
    .concat();
    for pair in packet_offsets(&file).windows(2) {
        let frame = &file[pair[0] + 16..pair[1]];
        pcapng.extend(block(6, &[0, 0, 0, frame.len() as u32, frame.len() as u32], frame));
    }
    let found = objects("analyze -", pcapng);
    assert_eq!((found.of("input").len(), &found.last("session-end")["tls"]), (2, &json!(true)));
}

#[test]
fn likely_tn3270_with_no_key_gets_one_finding_and_other_tls_a_count() {
    let found = objects(&format!("analyze {SAMPLE}"), "");
    assert_eq!(found.findings(), json!(["tls-no-key"]));
    assert_has(found.last("finding")["message"].as_str().unwrap(), "SSLKEYLOGFILE");
    for options in [String::new(), format!("--keylog {KEYS}")] {
        let total = objects(&format!("stats tests/tls/suites.pcap {options}"), "").last("total");
        assert_eq!(
            json!([total["other_tls"], total["finding_codes"]]),
            json!([12, {"tls-no-key": 1}])
        );
    }
    let joined_late = connection(1, 992, &["> 1703030002 AAAA", "< 1703030002 BBBB"]);
    assert_eq!(objects("analyze -", pcap(&joined_late[2..])).findings(), json!(["tls-no-key"]));
}

#[test]
fn a_wrong_key_is_a_finding_and_gives_no_data() {
    let wrong: String =
        read(KEYS).lines().map(|line| format!("{}0000\n", &line[..line.len() - 4])).collect();
    let found = with_keys(&std::fs::read(SAMPLE).unwrap(), &wrong);
    assert_eq!((found.findings(), found.0.len()), (json!(["tls-wrong-key"]), 1));
}

#[test]
fn after_a_damaged_or_lost_record_decryption_goes_on() {
    let (file, keys) = (std::fs::read(SAMPLE).unwrap(), read(KEYS));
    let frame = with_keys(&file, &keys).of("input")[0]["frame"].as_u64().unwrap() as usize;
    let offsets = packet_offsets(&file);
    let mut damaged = file.clone();
    damaged[offsets[frame] - 20] ^= 1;
    let lost = [&file[..offsets[frame - 1]], &file[offsets[frame]..]].concat();
    for (capture, code) in [(damaged, "tls-damaged"), (lost, "gap")] {
        let found = with_keys(&capture, &keys);
        assert_eq!(
            (found.findings(), found.each("input", "/fields/1/text")),
            (json!([code]), json!(["C2048"]))
        );
    }
}

#[test]
fn secrets_are_in_no_output() {
    let (scratch, keys) = (Scratch::new(), read(KEYS));
    let secrets: Vec<_> =
        keys.lines().skip(1).map(|line| line.rsplit(' ').next().unwrap()).collect();
    let path = scratch.file("keys", format!("{keys}CLIENT_RANDOM {}\n", secrets[0]));
    let run = run(&format!("analyze {SAMPLE} --keylog {path} --verbose --show-hidden"), "");
    assert_has(&run.stderr, "keys:7: a key log line has three words");
    let everything = (run.stdout + &run.stderr).to_lowercase().replace(' ', "");
    assert!(
        everything.contains("tr0ub4d")
            && secrets.iter().all(|secret| !everything.contains(&secret[..12]))
    );
    assert_refused(&format!("analyze {SAMPLE} --keylog README.md"), "", "README.md:");
}

#[test]
fn a_secret_that_is_logged_during_a_live_capture_is_used() {
    let (scratch, capture) = (Scratch::new(), std::fs::read(SAMPLE).unwrap());
    let keys = scratch.file("keys", "");
    let mut child =
        tool().args(["analyze", "-", "--format=jsonl", "--keylog", &keys]).spawn().unwrap();
    let (mut stdin, mut lines) =
        (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    // A plain session, in the sample's framing, shows when the tool has got past the ServerHello.
    let plain = std::fs::read(ORDER_ENTRY).unwrap();
    let is_server_hello = |packet: &[usize]| {
        capture[packet[0]..packet[1]].windows(6).any(|start| matches!(start, [22, 3, 3, _, _, 2]))
    };
    let cut =
        packet_offsets(&capture).windows(2).find(|packet| is_server_hello(packet)).unwrap()[1];
    stdin.write_all(&[&capture[..cut], &plain[24..]].concat()).unwrap();
    assert!(lines.any(|line| line.unwrap().contains(r#""type":"input""#)));
    std::fs::write(&keys, read(KEYS)).unwrap();
    std::thread::spawn(move || stdin.write_all(&capture[cut..]));
    let rest: String = lines.map(Result::unwrap).collect();
    assert!(child.wait().unwrap().success());
    assert!(rest.contains(r#""tls":true"#) && !rest.contains("tls-no-key"), "{rest}");
}

/// The sample's TCP payloads, as lines for `connection`.
fn sample_lines() -> Vec<String> {
    let capture = std::fs::read(SAMPLE).unwrap();
    let line = |packet: &[usize]| {
        let packet =
            etherparse::SlicedPacket::from_ethernet(&capture[packet[0] + 16..packet[1]]).ok()?;
        let etherparse::TransportSlice::Tcp(tcp) = packet.transport? else { return None };
        let digits: String = tcp.payload().iter().map(|byte| format!("{byte:02X}")).collect();
        let mark = if tcp.source_port() < tcp.destination_port() { '<' } else { '>' };
        (!digits.is_empty()).then(|| format!("{mark} {digits}"))
    };
    packet_offsets(&capture).windows(2).filter_map(line).collect()
}

#[test]
fn tls_after_a_proxy_is_found() {
    let expected = with_keys(&std::fs::read(SAMPLE).unwrap(), &read(KEYS)).each("input", "/aid");
    assert_ne!(expected, json!([]));
    let lines = sample_lines();
    let joined = format!("> \"PROXY_TCP4_10.0.0.1_10.0.0.2_1_992 0D0A {}", &lines[0][1..]);
    let starts: [&[&str]; 3] = [
        &["> \"CONNECT_host:992_HTTP/1.1 0D0A0D0A", "< \"HTTP/1.1_200_OK 0D0A0D0A", &lines[0]],
        &["> 050100", "< 0500", "> 05010001C000020103E0", "< 05000001000000000000", &lines[0]],
        &[&joined],
    ];
    for start in starts {
        let all: Vec<_> =
            start.iter().copied().chain(lines[1..].iter().map(String::as_str)).collect();
        let found = with_keys(&pcap(&connection(1, 3128, &all)), &read(KEYS));
        assert_eq!((found.each("input", "/aid"), found.findings()), (expected.clone(), json!([])));
    }
}
