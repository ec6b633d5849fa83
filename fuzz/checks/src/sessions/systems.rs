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

const SCREENS: [Sample; 28] = [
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
    (&[(576, "Program/procedure . . . ."), (736, "Current library . . . .")], Some("ibm-i")),
    (&[(736, "Current library . . . ."), (1880, "(C) COPYRIGHT IBM CORP. 1980, 2018.")], None),
    (&[(0, "MAIN"), (32, "IBM i Main Menu")], Some("ibm-i")),
    (&[(400, "3"), (404, "IBM i Main Menu")], None),
    (&[(1440, "Selection or command"), (1520, "===>"), (1680, "F9=Retrieve")], Some("ibm-i")),
    (&[(1440, "Selection or command"), (1520, "===>"), (1680, "F3=Exit")], None),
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
            Some("tso" | "vm" | "ibm-i") if !erases || has("===>") => system,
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

/// An abend is found wherever its message starts, even across the end of the screen.
fn abends(u: &mut Unstructured<'_>) -> Result<()> {
    const CICS_LEADS: [&str; 2] = [
        "DFHAC2206 10:15:02 PRODA Transaction PAY1 failed with abend",
        "DFHAC2004 10:15:02 PRODA Transaction PAY1 has failed with abend",
    ];
    const IMS: [(&str, Option<&str>); 3] = [
        ("S0C7,U0000 ;", Some("S0C7")),
        ("S000,U0777 (SYSID 012);", Some("U0777")),
        ("(SYSID 012);", None),
    ];
    let (text, code) = if u.ratio(1, 3)? {
        let &(codes, code) = u.choose(&IMS)?;
        (format!("DFS555I TRAN PART ABEND {codes} MSG IN PROCESS:"), code.map(str::to_owned))
    } else {
        let characters =
            (0..4).map(|_| u.choose(&['A', 'z', '0', '?', '-', '$', '/', '*']).copied());
        let code: String = characters.collect::<Result<_>>()?;
        let text = format!("{} {code}. Updates backed out.", u.choose(&CICS_LEADS)?);
        (text, Some(code).filter(|code| !code.contains('*')))
    };
    let start = 1919 - u.int_in_range(0..=200)?;
    let mut message = ebcdic(&text);
    // A second field takes the place of a blank.
    let blanks: Vec<_> = text.match_indices(' ').map(|(at, _)| at).collect();
    if u.arbitrary()? {
        let &at = u.choose(&blanks)?;
        message.splice(at..=at, [SF, 0xF0]);
    }
    let record = [&[0xF5, 0xC2, SBA][..], &coded(start, true), &[SF, 0xF8], &message].concat();
    let (mut codes, mut findings) = (Vec::new(), Vec::new());
    observe(
        &Settings::default(),
        |wire| send_records(&[(Side::Host, record.clone())], false, wire),
        |event| match event.kind {
            EventKind::Output(output) => {
                codes.extend(output.message.map(|found| (found.is_abend(), found.abend.clone())))
            }
            EventKind::Finding(finding) => findings.push(finding.code.name()),
            _ => {}
        },
    );
    assert_eq!((codes, findings), (vec![(true, code)], vec!["abend"]), "{record:02X?}");
    Ok(())
}

/// The system, a panel's title and size, and the side that a record is from are told from the evidence and from nothing else.
pub fn evidence(bytes: &[u8]) {
    run_trials(
        bytes,
        8,
        &[
            check,
            coherence::check,
            panels::check,
            panels::titles,
            panels::sizes,
            logon::check,
            abends,
        ],
    );
}
