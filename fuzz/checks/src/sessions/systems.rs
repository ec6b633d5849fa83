//! Which system a run of screens points to, as `docs/answers.md` says.

use arbitrary::{Result, Unstructured};
use dissect3270::internal::simulate::{SBA, SF, coded, ebcdic};
use dissect3270::{EventKind, Settings, Side, System};

use crate::harness::{observe, run_trials, send_records};
use crate::reading::coherence;
use crate::screens::{logon, panels};

const LOGOFF: &str = "IKJ56470I ANN LOGGED OFF TSO AT 10:15:02";
const DIAL: &str = "DIALED TO VSE1 0200";
const CICS: &str = "DFHAC2001 10:15:02 PRODA Transaction 'PAY2' is not recognized.";

/// Phrases by the position of their attribute, and the system that they are evidence of.
type Sample = (&'static [(usize, &'static str)], Option<&'static str>);

const SCREENS: [Sample; 22] = [
    (&[(1760, CICS)], Some("cics")),
    (&[(80, CICS), (240, CICS), (400, CICS)], Some("cics")),
    (&[(80, CICS), (240, CICS), (400, CICS), (560, CICS)], None),
    (&[(80, CICS), (300, "Scroll ===>")], None),
    (&[(80, CICS), (300, "Scroll down for more")], Some("cics")),
    (&[(80, CICS), (320, "Command ===>")], Some("cics")),
    (&[(80, "SEE DFHAC2001 IN THE MANUAL"), (240, "1 CICS"), (320, "2 IMS")], None),
    (&[(80, "DFS058I 10:15:02 START COMMAND COMPLETED")], Some("ims")),
    (&[(0, "IKJ56700A ENTER USERID -")], Some("tso")),
    (&[(80, "READY")], Some("tso")),
    (&[(80, "READY"), (100, "TO SHIP")], None),
    (&[(120, "READY")], None),
    (&[(190, "ISPF Primary Option Menu")], Some("tso")),
    (&[(270, "ISPF Primary Option Menu")], None),
    (&[(0, "------------ TSO/E LOGON ------------")], Some("tso")),
    (&[(2, "Menu"), (8, "Utilities")], Some("tso")),
    (&[(82, "Menu"), (88, "Utilities")], None),
    (&[(1899, "CP READ   VMSYS")], Some("vm")),
    (&[(1819, "CP READ   VMSYS")], None),
    (&[(80, CICS), (1899, "RUNNING   VMSYS")], Some("vm")),
    (&[(80, LOGOFF)], None),
    (&[(80, DIAL)], None),
];

fn check(u: &mut Unstructured<'_>) -> Result<()> {
    let (mut records, mut expected, mut system) = (Vec::new(), Vec::new(), None);
    for _ in 0..u.int_in_range(1..=4)? {
        let &(phrases, evidence) = u.choose(&SCREENS)?;
        let has = |words: &str| phrases.iter().any(|(_, text)| text.contains(words));
        let erases: bool = u.arbitrary()?;
        let orders = phrases.iter().flat_map(|&(at, text)| {
            [&[SBA][..], &coded(at, true), &[SF, 0x60], &ebcdic(text)].concat()
        });
        // A Write comes onto an empty screen, so that only its own text counts.
        records.extend((!erases).then(|| (Side::Host, vec![0xF5, 0xC2])));
        records.push((
            Side::Host,
            [if erases { 0xF5 } else { 0xF1 }, 0xC2].into_iter().chain(orders).collect(),
        ));
        records.push((Side::Terminal, vec![0x6C]));
        system = match system {
            _ if has(LOGOFF) => None,
            Some("vm") if has(DIAL) => None,
            Some("tso" | "vm") if !erases || has("===>") => system,
            Some("cics") if has(CICS) => system,
            _ => evidence.or(system),
        };
        expected.push((system, system.is_none_or(|name| name == "cics"), system == Some("ims")));
    }
    let mut found = Vec::new();
    observe(
        &Settings::default(),
        |wire| send_records(&records, false, wire),
        |event| {
            if let EventKind::Input(input) = event.kind {
                found.push((
                    input.system.map(System::name),
                    input.cics.is_some(),
                    !input.ims.is_empty(),
                ));
            }
        },
    );
    assert_eq!(found, expected, "{records:02X?}");
    Ok(())
}

/// The system, a panel's title and size, and the side that a record is from are told from the evidence and from nothing else.
pub fn evidence(bytes: &[u8]) {
    run_trials(
        bytes,
        8,
        &[check, coherence::check, panels::check, panels::titles, panels::sizes, logon::check],
    );
}
