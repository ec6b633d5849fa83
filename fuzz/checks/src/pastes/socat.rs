//! What `socat -x` logs of one connection or several.

use arbitrary::{Arbitrary, Result, Unstructured};
use dissect3270::Side::Host;
use dissect3270::internal::simulate::framed;
use dissect3270::{Event, Settings};

use super::pasted::Pasted;
use crate::story;

#[derive(Debug, Arbitrary)]
struct Plan {
    has_text: bool,
    /// Each transfer is followed by a message that names its process, so connections may overlap.
    names_processes: bool,
    host_is_first: bool,
    /// Microseconds, microseconds in nine digits, or nanoseconds.
    fraction: u8,
    read_bytes: u8,
}

/// 15 June 2025 at 15:06:40, in seconds.
const START: i64 = 1_750_000_000;

fn timed(event: &Event<'_>) -> Option<String> {
    let micros = event.place.time()?.unix_nanos() / 1000 - START * 1_000_000;
    Some(format!("{} at {micros}", story::of_record(event)?))
}

impl Plan {
    fn rows(&self, bytes: &[u8]) -> String {
        let digits = |row: &[u8]| row.iter().map(|byte| format!(" {byte:02x}")).collect::<String>();
        if !self.has_text {
            return digits(bytes) + "\n";
        }
        let shown = |&byte: &u8| if matches!(byte, 0x20..0x7F) { char::from(byte) } else { '.' };
        let rows = bytes.split_inclusive(|&byte| byte == b'\n').flat_map(|line| line.chunks(16));
        let row =
            |row| format!("{:48}  {}\n", digits(row), row.iter().map(shown).collect::<String>());
        rows.map(row).collect::<String>() + "--\n"
    }
}

pub(super) fn check(u: &mut Unstructured<'_>) -> Result<()> {
    let (plan, count) = (Plan::arbitrary(u)?, u.int_in_range(1..=3)?);
    let mut records = Vec::new();
    for connection in 0..count {
        let turns = story::turns(u, 4)?.into_iter().enumerate();
        records.extend(turns.map(|(turn, (from, record))| (turn, connection, from, record)));
    }
    if plan.names_processes {
        records.sort_by_key(|&(turn, ..)| turn);
    }
    let (mut text, mut sent, mut sessions) =
        (String::new(), vec![[0; 2]; count], vec![Vec::new(); count]);
    for (index, (_, connection, from, record)) in records.into_iter().enumerate() {
        let micros = 1001 + 70_001 * index;
        let fraction = match plan.fraction % 3 {
            0 => format!("{micros:06}"),
            1 => format!("{micros:09}"),
            _ => format!("{micros:06}000"),
        };
        let mark = if (from == Host) == plan.host_is_first { '>' } else { '<' };
        for bytes in framed(&record).chunks(1 + usize::from(!plan.read_bytes)) {
            let (start, length) = (sent[connection][from as usize], bytes.len());
            sent[connection][from as usize] += length;
            text += &format!(
                "{mark} 2025/06/15 15:06:40.{fraction}  length={length} from={start} to={}\n",
                start + length - 1
            );
            text += &plan.rows(bytes);
            if plan.names_processes {
                text += &format!(
                    "2025/06/15 15:06:40 socat[7{connection}] I transferred {length} bytes from 5 to 6\n"
                );
            }
        }
        sessions[connection].push(format!("{} at {micros}", story::record(from, &record)));
    }
    Pasted::with(&text, &Settings::default(), timed).assert_sessions(&sessions);
    Ok(())
}
