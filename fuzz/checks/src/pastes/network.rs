//! What tshark and Wireshark print of several connections, or with lines missing.

use arbitrary::{Result, Unstructured};
use dissect3270::Side::{Host, Terminal};
use dissect3270::internal::simulate::framed;

use super::pasted::Pasted;
use super::shapes::{base64, grouped, gutter, rows};
use crate::story::{self, hex};

/// `tshark -T fields`, with the columns that people choose.
pub(super) fn fields(u: &mut Unstructured<'_>) -> Result<()> {
    let (form, count) = (u.int_in_range(0..=4)?, u.int_in_range(1..=3)?);
    let (mut lines, mut sessions) = (Vec::new(), Vec::new());
    for stream in 0..if form >= 3 { 1 } else { count } {
        let records = story::turns(u, 4)?;
        for (from, record) in &records {
            let mut ports = [3270, 50_000 + stream];
            ports.rotate_left(*from as usize);
            let columns = match form {
                0 => format!("{}\t{}", ports[0], ports[1]),
                1 => format!("{stream}\t192.0.2.{}", 1 + 6 * *from as usize),
                2 => format!("{}\t{}", lines.len() + 1, ports[0]),
                3 => format!("{}.5", lines.len() + 1),
                _ => format!("0\t192.0.2.{}", 1 + 6 * *from as usize),
            };
            // A bare acknowledgement has no payload.
            lines.extend([format!("{columns}\t{}", hex(&framed(record))), format!("{columns}\t")]);
        }
        sessions.push(records.iter().map(|(from, record)| story::record(*from, record)).collect());
    }
    let mut error = (form == 2 && count > 1).then_some(&["several connections"][..]);
    match u.int_in_range(0..=3)? {
        0 => lines.insert(
            0,
            format!("{}\ttcp.payload", if form == 3 { "frame.time" } else { "tcp.stream\tip.src" }),
        ),
        1 => {
            lines =
                [vec!["Here it is:".to_owned()], lines, vec![String::new(), "Thanks".to_owned()]]
                    .concat()
        }
        2 if count > 1 && form < 2 => {
            let at = if u.arbitrary()? { 0 } else { lines[2].len() - 1 };
            lines[2].insert(at, 'x');
            error = Some(&["dump:3:", "in columns from tshark -T fields: this line is not like"]);
        }
        _ => {}
    }
    let text = lines.join("\n");
    match error {
        Some(words) => Pasted::new(&text).assert_refused(words),
        None => Pasted::new(&text).assert_sessions(&sessions),
    }
    Ok(())
}

/// Follow Stream with no negotiation, so that the ports or the records must show which end is the host.
pub(super) fn follow(u: &mut Unstructured<'_>) -> Result<()> {
    let (is_host_second, has_ports, is_yaml, loses_row) =
        u.arbitrary::<(bool, bool, bool, bool)>()?;
    // X'6E' is both PA2 and a command.
    let records = if has_ports && u.arbitrary()? {
        vec![(Terminal, vec![0x6E])]
    } else {
        story::turns(u, 3)?
    };
    let ports = if is_host_second { [50_000, 23] } else { [23, 50_000] };
    let mut text = match (has_ports, is_yaml) {
        (false, _) => String::new(),
        (true, false) => format!(
            "Follow: tcp,hex\nNode 0: 192.0.2.7:{}\nNode 1: 192.0.2.1:{}\n",
            ports[0], ports[1]
        ),
        (true, true) => format!(
            "peers:\n  - peer: 0\n    port: {}\n  - peer: 1\n    port: {}\npackets:\n",
            ports[0], ports[1]
        ),
    };
    let (mut sent, mut expected) = ([0; 2], Vec::new());
    for (index, (from, record)) in records.iter().enumerate() {
        let (bytes, is_second) = (framed(record), (*from == Host) == is_host_second);
        if index == 2 && loses_row && !is_yaml {
            sent[*from as usize] += 16;
            expected.push(story::finding("gap"));
        }
        text += &match is_yaml {
            true => format!(
                "  - packet: {index}\n    peer: {}\n    data: !!binary |\n      {}\n",
                u8::from(is_second),
                base64(&bytes)
            ),
            false => rows(&bytes, 16, |at, row| {
                let indent = if is_second { "\t" } else { "" };
                format!(
                    "{indent}{:08X}  {:47}  {}",
                    sent[*from as usize] + at,
                    grouped(row, 1, " "),
                    gutter(row, true)
                )
            }),
        };
        sent[*from as usize] += bytes.len();
        expected.push(story::record(*from, record));
    }
    Pasted::new(&text).assert_tells(&expected);
    Ok(())
}

/// The trace of SNA Server's TN3270 service, with the client's side of it, the host's, or both.
pub(super) fn sna_server(u: &mut Unstructured<'_>) -> Result<()> {
    let (sides, count) = (u.int_in_range(1..=3)?, u.int_in_range(1..=3)?);
    let sessions = (0..count).map(|_| story::turns(u, 4)).collect::<Result<Vec<_>>>()?;
    let (mut text, mark) = (String::new(), u.choose(&[">", "  >", ""])?);
    for (turn, session) in (0..4).flat_map(|turn| (0..count).map(move |session| (turn, session))) {
        let (from, record) = &sessions[session][turn];
        let mut event = |names: [&str; 2], details: String, bytes: &[u8], group, edge| {
            text += &format!(
                "{mark}06/15 14:02:1{turn}.594 (+ 10 msecs)  Event=TEV_{}\n Thread = 0x00000151  Session = 0x0019A30{session}\n {details}\n",
                names[*from as usize]
            );
            text += &rows(bytes, 16, |at, row| {
                format!(
                    " {at:06x}  {:39}  {edge}{:16}{edge}",
                    grouped(row, group, " "),
                    gutter(row, false)
                )
            });
        };
        if sides & 1 != 0 {
            let details = format!("lua_data_length={:#010X}\n 03 90 00    dr1=1", record.len());
            event(["DataFromSNAAsync", "DataToSNA"], details, record, 4, '*');
        }
        if sides & 2 != 0 {
            let bytes = framed(record);
            event(
                ["TCPSendIssued", "DataFromClient"],
                format!("Number of bytes = {}", bytes.len()),
                &bytes,
                2,
                '|',
            );
        }
    }
    let told = |records: &Vec<_>| {
        records.iter().map(|(from, record): &(_, Vec<u8>)| story::record(*from, record)).collect()
    };
    Pasted::new(&text).assert_sessions(&sessions.iter().map(told).collect::<Vec<_>>());
    Ok(())
}
