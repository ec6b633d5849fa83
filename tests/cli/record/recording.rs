//! What the lines and the file say of a session.

use std::collections::HashMap;

use etherparse::{SlicedPacket, TransportSlice};

use super::harness::*;
use crate::support::*;

/// Plays the TCP data of a sample through the relay, in the order in which it was captured.
fn replay(sample: &str, setup: &Setup) {
    let (file, mut sessions) = (std::fs::read(sample).unwrap(), HashMap::new());
    let (mut rest, _) = pcap_parser::parse_pcap_header(&file).unwrap();
    while let Ok((next, frame)) = pcap_parser::parse_pcap_frame(rest) {
        rest = next;
        let packet = SlicedPacket::from_ethernet(frame.data).unwrap();
        let Some(TransportSlice::Tcp(tcp)) = packet.transport else { continue };
        if tcp.syn() && !tcp.ack() {
            sessions.insert(tcp.source_port(), setup.connect());
        } else if let Some(Ends { terminal, host }) = sessions.get_mut(&tcp.source_port()) {
            pass(terminal, host, tcp.payload());
        } else if let Some(Ends { terminal, host }) = sessions.get_mut(&tcp.destination_port()) {
            pass(host, terminal, tcp.payload());
        }
    }
    sessions.into_values().for_each(Ends::close);
}

#[test]
fn a_recording_gives_the_inputs_and_predictions_of_a_packet_capture() {
    for (sample, options) in [
        (ORDER_ENTRY, "--bms captures/orders.bms"),
        ("captures/classic-german.pcap", "--bms captures/orders.bms --codepage 273"),
        ("captures/ims-stock.pcap", "--mfs captures/stock.mfs"),
    ] {
        let setup = Setup::new(&format!("--once {options}"));
        replay(sample, &setup);
        let lines = setup.recorder.end().stdout;
        let [captured, recorded] = [sample, &setup.file].map(|file| {
            let mut objects = objects(&format!("analyze {file} {options}"), "");
            for object in objects.0.iter_mut().filter_map(Value::as_object_mut) {
                object.retain(|key, _| !["time", "frame", "file"].contains(&&key[..]));
            }
            objects
        });
        assert!(captured.of("input").len() >= 2, "{sample}");
        assert_eq!(recorded.of("input"), captured.of("input"), "{sample}");
        assert_eq!(recorded.findings(), captured.findings(), "{sample}");
        assert_eq!(lines, run(&format!("analyze {} {options} --brief", setup.file), "").stdout);
    }
}

#[test]
fn after_a_kill_the_file_is_masked_and_has_each_key_that_was_printed() {
    let mut setup = Setup::new("");
    let mut ends = setup.connect();
    ends.sign_on();
    setup.recorder.stdout().until("ENTER");
    setup.recorder.process.0.kill().unwrap();
    let objects = objects(&format!("analyze {}", setup.file), "");
    assert_eq!(objects.findings(), json!([]));
    assert_eq!(objects.each("output", "/command"), json!(["Erase/Write", "Write"]));
    assert_eq!(objects.last("session-end")["host"], setup.host.address.to_string());
    assert_eq!(typed(&setup.file), json!([["ALICE", null]]));
    let file = std::fs::read(&setup.file).unwrap();
    assert!(holds(&file, "'ALICE") && !holds(&file, "'SESAME") && !holds(&file, "\"SESAME"));
}

#[test]
fn the_mask_options_hold_for_the_file_and_the_lines() {
    for (options, shown, masked) in [
        ("--show-hidden", "'SESAME", "'NOTHING"),
        ("--mask-pattern Welcome|ALICE", "'User", "'ALICE"),
    ] {
        let setup = Setup::new(&format!("--once {options}"));
        let mut ends = setup.connect();
        ends.sign_on();
        ends.close();
        let (run, file) = (setup.recorder.end(), std::fs::read(&setup.file).unwrap());
        assert!(holds(&file, shown) && !holds(&file, masked), "{options}");
        assert_eq!(run.stdout.contains("Welcome"), options == "--show-hidden");
        assert_eq!(run.stderr.contains("may hold passwords"), options == "--show-hidden");
    }
}

#[test]
fn the_extension_can_ask_for_a_report() {
    let setup = Setup::with_file("keys.jsonl", "--once");
    let mut ends = setup.connect();
    ends.sign_on();
    ends.close();
    assert_eq!(setup.recorder.end().status, 0);
    let text = std::fs::read_to_string(&setup.file).unwrap();
    let objects = Objects(text.lines().map(|line| serde_json::from_str(line).unwrap()).collect());
    assert_eq!(column(&objects.last("input")["fields"], "text"), json!(["ALICE", null]));
}

#[test]
fn sessions_run_at_once_and_only_the_first_ends_once() {
    let mut setup = Setup::new("--once");
    let mut sessions = Vec::new();
    for _ in 0..20 {
        let mut ends = setup.connect();
        ends.play(&NEGOTIATION);
        ends.play(&SIGN_ON[..2]);
        sessions.push(ends);
    }
    sessions.pop().unwrap().close();
    setup.recorder.stderr.until("session 20: closed");
    for (index, ends) in sessions.iter_mut().enumerate().rev() {
        ends.play(&[&format!("> 7D =1,13 @1,11 'U{} @2,11 'word FFEF", index + 1), SIGN_ON[3]]);
    }
    sessions.remove(0).close();
    assert_has(&setup.recorder.end().stdout, "20 sessions, 19 keys");
    let objects = objects(&format!("analyze {}", setup.file), "");
    assert_eq!(objects.of("input").len(), 19);
    for input in objects.of("input") {
        assert_eq!(input["fields"][0]["text"], format!("U{}", input["session"]));
    }
}

#[cfg(unix)]
#[test]
fn ctrl_c_ends_with_the_waiting_key_and_the_summary() {
    let setup = Setup::new("");
    let mut ends = setup.connect();
    ends.sign_on();
    ends.play(&["> F3 =1,11 FFEF"]);
    setup.recorder.interrupt();
    let run = setup.recorder.end();
    assert_eq!(run.status, 0);
    assert_has(&run.stdout, "PF3");
    assert_has(&run.stdout, "1 session, 2 keys");
    assert_has(&run.stderr, &format!("the recording is in {}", setup.file));
}

#[test]
fn made_up_acknowledgements_say_nothing_of_a_key_that_had_no_answer() {
    let setup = Setup::new("--once");
    let mut ends = setup.connect();
    ends.sign_on();
    ends.play(&["> F3 =1,11 FFEF"]);
    ends.close();
    assert_eq!(setup.recorder.end().status, 0);
    // Moves the packets after the key a minute on: the high word of their time counts 4.3 seconds.
    let (mut file, mut at, mut is_later) = (std::fs::read(&setup.file).unwrap(), 0, false);
    while at < file.len() {
        let word = |at: usize| u32::from_le_bytes(file[at..at + 4].try_into().unwrap());
        let (length, time) = (word(at + 4) as usize, word(at + 12));
        if is_later {
            file[at + 12..at + 16].copy_from_slice(&(time + 14).to_le_bytes());
        }
        is_later |= holds(&file[at..at + length], "F3 =1,11 FFEF");
        at += length;
    }
    let finding = objects("analyze -", file).last("finding");
    assert_eq!(finding["code"], "no-answer");
    assert!(!finding["message"].to_string().contains("acknowledged"), "{finding}");
}

#[cfg(unix)]
#[test]
fn the_traffic_is_on_disk_as_it_comes_whatever_the_format() {
    let mut setup = Setup::with_file("ticket.html", "");
    let (spare, mut ends) = (format!("{}.pcapng", setup.file), setup.connect());
    ends.sign_on();
    setup.recorder.stdout().until("ENTER");
    assert_eq!(
        objects(&format!("analyze {spare}"), "").each("input", "/fields/1/text"),
        json!([null])
    );
    setup.recorder.interrupt();
    assert_eq!(setup.recorder.end().status, 0);
    assert_has(&std::fs::read_to_string(&setup.file).unwrap(), "</html>");
    assert!(!std::path::Path::new(&spare).exists());
}
