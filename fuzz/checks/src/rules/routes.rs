//! Which MID takes an input, and where IMS sends the message.

use arbitrary::{Arbitrary, Result, Unstructured};
use dissect3270::ims::{self, Action, Form, Mode, Prediction};
use dissect3270::internal::simulate::{SECRET, SF, ebcdic, sba};
use dissect3270::{EventKind, Input, Settings, Side};

use crate::harness::{observe, readable, send_records};
use crate::sessions::read_back;

const TITLE: &str = "WHERE THE INPUT GOES";
const PEN: u8 = 0x7E;
/// What may be typed first, with the action and the destination that it has outside a conversation.
const CODES: [(&str, &str, Option<&str>); 6] = [
    ("part", "deliver", Some("PART")),
    ("STOCK 12", "deliver", Some("STOCK")),
    ("DESK hi", "switch", Some("DESK")),
    ("/DIS A", "command", None),
    ("A-B", "rejected", None),
    ("", "rejected", None),
];

#[derive(Debug, Clone, Copy, PartialEq, Eq, Arbitrary)]
enum Mods {
    NamesOne,
    /// No MOD is loaded, so either MID may apply.
    None,
    /// The same, but the user says which.
    NoneButGiven,
    NamesNothing,
    NamesMissing,
}

#[derive(Debug, Arbitrary)]
struct Plan {
    mods: Mods,
    /// The screen is of no format.
    is_bypass: bool,
    has_exit: bool,
    picks: bool,
    copies: bool,
    code: u8,
    key: u8,
    mode: u8,
}

/// The MID, the action or function, the destination, and the first segment.
type Outcome = (Option<String>, &'static str, Option<String>, Option<Vec<u8>>);

impl Plan {
    fn code(&self) -> (&'static str, &'static str, Option<&'static str>) {
        CODES[usize::from(self.code) % CODES.len()]
    }

    fn key(&self) -> u8 {
        [0x7D, 0x7D, 0x7D, 0x7D, 0xF3, 0xF4, 0xF5, 0xF6, 0x7C, PEN][usize::from(self.key) % 10]
    }

    fn mode(&self) -> Mode {
        [Mode::Plain, Mode::Plain, Mode::Conversation, Mode::Preset][usize::from(self.mode) % 4]
    }

    /// What IMS does in place of building a message.
    fn function(&self) -> Option<&'static str> {
        match self.key() {
            0xF4 => Some("next-page"),
            0xF5 => Some("next-message"),
            0xF6 => Some("next-message-protect"),
            0x7C if self.copies => Some("copy"),
            _ => None,
        }
    }

    fn source(&self) -> String {
        let exit = if self.has_exit { "EXIT=(1,0)" } else { "" };
        let message = |name| {
            format!(
                "{name} MSG TYPE=INPUT,SOR=(FORM,IGNORE)\n PASSWORD\n MFLD WORD,LTH=8\n SEG {exit}\n MFLD CODE,LTH=9\n MFLD PICK,LTH=3\n MFLD KEY,LTH=2\n MSGEND\n"
            )
        };
        let output = |next| {
            format!("OUT MSG TYPE=OUTPUT,SOR=(FORM,IGNORE){next}\n MFLD CODE,LTH=9\n MSGEND\n")
        };
        let device = format!(
            "{:71}X\n{:15}4=NEXTPP,5=NEXTMSG,6=NEXTMSGP)",
            " DEV TYPE=(3270,2),PEN=KEY,PFK=(KEY,3='K3',", ""
        );
        let fields = "CODE DFLD POS=(2,2),LTH=9\nWORD DFLD POS=(3,2),LTH=9\nPICK DFLD POS=(4,2),LTH=9,ATTR=DET,PEN='PN'";
        let format = format!(
            "FORM FMT\n{device}\n DIV TYPE=INOUT\n DFLD '{TITLE}',POS=(1,2)\n{fields}\n FMTEND\n"
        );
        let output = match self.mods {
            Mods::NamesOne => output(",NXT=ONE"),
            Mods::NamesNothing => output(""),
            Mods::NamesMissing => output(",NXT=GONE"),
            Mods::None | Mods::NoneButGiven => String::new(),
        };
        let other = "OTHER FMT\n DEV TYPE=(3270,2)\n DIV TYPE=INOUT\nCODE DFLD POS=(20,2),LTH=4\n FMTEND\n\
            ELSE MSG TYPE=INPUT,SOR=(OTHER,IGNORE)\n MFLD CODE,LTH=4\n MSGEND\n";
        [format, message("ONE"), message("TWO"), output, other.to_owned()].concat()
    }

    fn records(&self) -> [(Side, Vec<u8>); 2] {
        let shift = if self.is_bypass { 400 } else { 0 };
        let mut output = [vec![0xF5, 0xC3, SF, 0xF0], ebcdic(TITLE)].concat();
        for (start, attribute) in [(80, 0x40), (160, 0x40), (240, 0xC4)] {
            let start = start + shift;
            output.extend(
                [sba(start), vec![SF, attribute], sba(start + 10), vec![SF, 0x7C]].concat(),
            );
        }
        let mut input = vec![self.key(), 0x40, 0x40];
        let fields = [(81, ebcdic(self.code().0)), (161, SECRET.to_vec()), (241, ebcdic(">ok"))];
        for (start, data) in fields.into_iter().take(2 + usize::from(self.picks)) {
            match self.key() {
                PEN if self.picks && start < 241 => {}
                PEN => input.extend(sba(start + shift)),
                _ => input.extend([sba(start + shift), data].concat()),
            }
        }
        [(Side::Host, output), (Side::Terminal, input)]
    }

    fn through(&self, mid: &str) -> Outcome {
        let (mid, key) = (Some(mid.to_owned()), self.key());
        if let Some(function) = self.function() {
            return (mid, function, None, None);
        }
        let (code, action, destination) = if key == PEN { CODES[5] } else { self.code() };
        let literal = match key {
            0xF3 => "K3",
            PEN if self.picks => "PN",
            PEN => "?",
            _ => "",
        };
        let picked = if self.picks && key != PEN { "ok" } else { "" };
        let mut segment = format!("{code:9}{picked:3}{literal:2}").to_uppercase();
        let (action, destination) = match self.mode() {
            _ if action == "command" => (action, None),
            Mode::Plain => (action, destination),
            Mode::Conversation => ("deliver", Some("KEPT")),
            Mode::Preset => {
                segment.insert_str(0, "KEPT ");
                ("deliver", Some("KEPT"))
            }
            other => panic!("{other:?} has no oracle"),
        };
        // STOCK is conversational, so its code moves to the SPA.
        let segment = if destination == Some("STOCK") { &segment[6..] } else { &segment };
        (
            mid,
            action,
            destination.map(str::to_owned),
            matches!(action, "deliver" | "switch" | "command").then(|| ebcdic(segment)),
        )
    }

    fn check(&self, found: &[Prediction<'_>]) {
        let noted = |words: &str| {
            found.iter().all(|ims| {
                ims.notes().iter().map(ToString::to_string).any(|note| note.contains(words))
            })
        };
        let is_assumed = found.iter().all(|ims| ims.basis().certainty().name() == "assumed");
        if self.is_bypass {
            assert!(found.iter().map(Prediction::form).eq([Form::Edt, Form::Edtn]));
            return assert!(noted("No loaded format fits") && is_assumed);
        }
        assert!(
            found.iter().all(|ims| ims.format() == Some("FORM")
                && ims.basis().certainty().name() != "documented")
        );
        let mids: &[_] = match self.mods {
            Mods::NamesOne => &["ONE"],
            Mods::NoneButGiven => &["TWO"],
            Mods::None => &["ONE", "TWO"],
            Mods::NamesNothing => {
                return assert!(found.len() == 1 && noted("MFS-17") && is_assumed);
            }
            Mods::NamesMissing => {
                return assert!(
                    found.len() == 1 && noted("the MID GONE") && found[0].data().is_none()
                );
            }
        };
        let outcome = |ims: &Prediction<'_>| {
            let action = if let Action::Function(function) = ims.action() {
                function.name()
            } else {
                ims.action().name()
            };
            (
                ims.mid().map(str::to_owned),
                action,
                ims.destination().map(str::to_owned),
                ims.data().map(|data| data.unmasked().to_vec()),
            )
        };
        let expected: Vec<_> = mids.iter().map(|mid| self.through(mid)).collect();
        assert_eq!(found.iter().map(outcome).collect::<Vec<_>>(), expected, "{self:?}");
        let is_built = self.function().is_none();
        let cited = ["MFS-27", "MFS-30", "MFS-31", "MFS-33"]
            .map(|rule| found[0].basis().rules().any(|cited| cited == rule));
        assert_eq!(
            cited,
            [self.key() == 0xF3, self.picks, self.key() == PEN, true]
                .map(|applies| applies && is_built),
            "{self:?}"
        );
        assert_eq!(
            [noted("--mid"), noted("edit exit")],
            [mids.len() > 1, self.has_exit && is_built]
        );
        let is_guess = expected[0].1 == "rejected"
            || (self.mode() == Mode::Preset && expected[0].1 == "deliver");
        assert_eq!(
            is_assumed,
            mids.len() > 1 || (is_built && (self.has_exit || is_guess)),
            "{self:?}"
        );
    }
}

fn settings(plan: &Plan) -> Settings {
    // The first is for a format that is not on the screen.
    let mids = ["ELSE", "TWO"]
        .into_iter()
        .flat_map(str::parse)
        .filter(|_| plan.mods == Mods::NoneButGiven)
        .skip(usize::from(!plan.picks));
    let site = with!(
        ims::Settings::default(),
        mode = plan.mode(),
        copy_allowed = plan.copies,
        transaction = (plan.mode() != Mode::Plain).then(|| "KEPT".to_owned()),
        conversational = vec!["STOCK".to_owned()],
        logical_terminals = vec!["DESK".to_owned()],
        mids = mids.collect()
    );
    let (mut settings, source) = (with!(Settings::default(), ims = Some(site)), plan.source());
    assert_eq!(
        settings.formats.add("test", source.as_bytes(), Default::default()),
        Ok(Vec::new()),
        "{source}"
    );
    settings
}

pub(crate) fn check(u: &mut Unstructured<'_>) -> Result<()> {
    let (plan, choice): (Plan, u8) = u.arbitrary()?;
    let (settings, records, mut inputs) = (settings(&plan), plan.records(), 0);
    observe(
        &settings,
        |wire| send_records(&records, false, wire),
        |event| {
            let EventKind::Input(input) = event.kind else { return };
            plan.check(input.ims);
            let masked = readable(input.bytes).iter().filter(|byte| byte.is_none()).count();
            assert!(plan.is_bypass || masked == if plan.key() == PEN { 0 } else { SECRET.len() });
            inputs += 1;
        },
    );
    assert_eq!(inputs, 1);
    if u.ratio(1, 8)? {
        read_back::check(&settings, choice, &|wire| send_records(&records, false, wire));
    }
    Ok(())
}

/// What is said when the format is not plainly on the screen, and how one input sets the mode for the next.
pub(crate) fn footing(u: &mut Unstructured<'_>) -> Result<()> {
    let mods = *u.choose(&[Mods::NamesOne, Mods::None, Mods::NoneButGiven])?;
    let plan = Plan {
        mods,
        is_bypass: false,
        has_exit: false,
        picks: false,
        copies: false,
        code: 1,
        key: 0,
        mode: 0,
    };
    let (mut records, mut mode, mut action) = (plan.records().to_vec(), Mode::Plain, "deliver");
    let doubts = [
        "A record from the host was lost",
        "The whole screen was not seen",
        "The format was not recognised",
    ];
    let doubt = match u.int_in_range(0..=4)? {
        0 => {
            records.insert(1, (Side::Host, Vec::new()));
            Some(doubts[0])
        }
        1 => {
            records[0].1[0] = 0xF1;
            Some(doubts[1])
        }
        2 if mods == Mods::NoneButGiven => {
            (records, action) =
                (Plan { is_bypass: true, ..plan }.records()[1..].to_vec(), "rejected");
            Some(doubts[2])
        }
        3 => {
            (records[1].1, action) = (vec![0x6C], "function");
            None
        }
        // STOCK starts a conversation.
        _ => {
            records.extend(plan.records());
            mode = Mode::Conversation;
            None
        }
    };
    let mut last = None;
    observe(
        &settings(&plan),
        |wire| send_records(&records, false, wire),
        |event| {
            let EventKind::Input(Input { ims: [ims, ..], .. }) = event.kind else { return };
            let noted = doubts.into_iter().find(|words| {
                ims.notes().iter().map(ToString::to_string).any(|note| note.contains(words))
            });
            assert!(noted.is_none() || ims.basis().certainty().name() == "assumed");
            last = Some((ims.form().name(), ims.mode(), ims.action().name(), noted));
        },
    );
    assert_eq!(last, Some(("mfs", mode, action, doubt)), "{records:02X?}");
    Ok(())
}
