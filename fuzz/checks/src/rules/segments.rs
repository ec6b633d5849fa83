//! IMS input through MFS. The source is made from a plan, so the segments are known.

use std::collections::BTreeSet;
use std::fmt::Write;

use arbitrary::{Result, Unstructured};
use dissect3270::ims::{self, Mode};
use dissect3270::internal::simulate::{SBA, SF, capital, coded, ebcdic, text};
use dissect3270::{EventKind, Settings, Side};

use super::routes;
use crate::harness::{observe, run_trials, send_records};
use crate::sessions::read_back;

const TITLE: &str = "A FORMAT FOR THE TEST";
const FIELDS: usize = 3;
const ROOM: usize = 8;
/// What an MFLD may name: the screen's fields, the key's literal, and the cursor.
const NAMES: [&str; FIELDS + 2] = ["F0", "F1", "F2", "KEY", "CUR"];

/// One MFLD.
struct Planned {
    /// Its place in [`NAMES`]. A literal has none.
    source: Option<usize>,
    literal: Option<&'static str>,
    length: usize,
    /// How many of the bytes that were sent it passes over.
    skip: usize,
    is_right: bool,
    /// `None` is null fill.
    fill: Option<u8>,
    has_attribute: bool,
}

impl Planned {
    fn any(u: &mut Unstructured<'_>) -> Result<Self> {
        let (source, length) = (u.int_in_range(0..=NAMES.len())?, u.int_in_range(3..=10)?);
        let plain = Self {
            source: Some(source),
            literal: None,
            length,
            skip: 0,
            is_right: false,
            fill: Some(0x40),
            has_attribute: false,
        };
        Ok(match NAMES.get(source) {
            None => Self {
                source: None,
                literal: Some("lit 12"),
                is_right: length > 5 && u.arbitrary()?,
                fill: *u.choose(&[Some(0x40), Some(0x40), Some(0x5C), None])?,
                ..plain
            },
            Some(&"CUR") => Self { length: 4, ..plain },
            Some(_) if u.ratio(1, 4)? => Self { literal: Some("def"), length: 3, ..plain },
            Some(_) => Self {
                skip: *u.choose(&[0, 0, 1, 3])?,
                is_right: u.arbitrary()?,
                fill: *u.choose(&[Some(0x40), Some(0xF0), Some(0x5C), None])?,
                has_attribute: u.ratio(1, 4)?,
                ..plain
            },
        })
    }

    fn statement(&self) -> String {
        let source = match (self.source.map(|at| NAMES[at]), self.literal) {
            (Some(name), Some(literal)) => format!("({name},'{literal}')"),
            (name, literal) => {
                name.map_or_else(|| format!("'{}'", literal.unwrap_or_default()), str::to_owned)
            }
        };
        let length = if self.skip > 0 {
            format!("({},{})", self.skip + 1, self.length)
        } else {
            self.length.to_string()
        };
        let fill = self.fill.map_or("NULL".to_owned(), |fill| format!("X'{fill:02X}'"));
        format!(
            "         MFLD  {source},LTH={length},JUST={},FILL={fill}{}\n",
            if self.is_right { 'R' } else { 'L' },
            if self.has_attribute { ",ATTR=YES" } else { "" }
        )
    }

    /// Its bytes, and whether they came from the terminal.
    fn value(&self, sent: &[Vec<u8>]) -> (Vec<u8>, bool) {
        let data = self.source.and_then(|at| sent[at].get(self.skip..)).unwrap_or_default();
        let text = if data.is_empty() {
            self.literal.map(ebcdic).unwrap_or_default()
        } else {
            data.to_vec()
        };
        let reserved = vec![0x40; if self.has_attribute { 2 } else { 0 }];
        let room = self.length - reserved.len();
        // A short literal is padded on the right, whatever JUST says.
        let is_right = self.is_right && self.source.is_some();
        let kept = if is_right {
            &text[text.len().saturating_sub(room)..]
        } else {
            &text[..text.len().min(room)]
        };
        let padding = self.fill.map_or(Vec::new(), |fill| vec![fill; room - kept.len()]);
        (
            if is_right { [&reserved, &padding, kept] } else { [&reserved, kept, &padding] }
                .concat(),
            !data.is_empty(),
        )
    }

    /// Where its bytes come from, the rules that say so, and whether one of those is a guess.
    fn grounds(&self, sent: &[Vec<u8>]) -> (&'static str, Vec<&'static str>, bool) {
        let whole = self.source.map_or(0, |at| sent[at].len());
        let (length, room) =
            (whole.saturating_sub(self.skip), self.length - 2 * usize::from(self.has_attribute));
        let source = match (length, self.literal, self.source) {
            (1.., ..) => "data",
            (_, None, _) => "fill",
            (.., Some(_)) => "default",
            _ => "literal",
        };
        let rules = [
            ("MFS-19", source == "literal"),
            ("MFS-20", source == "default"),
            ("MFS-21", length < room && (length > 0 || source == "fill")),
            ("MFS-22", length > room && self.skip == 0),
            ("MFS-23", self.skip > 0 && whole > 0),
            ("MFS-24", self.has_attribute),
            ("MFS-25", length == 0 && self.source.is_some()),
            ("MFS-35", self.fill.is_none()),
        ];
        let is_guess = if source == "literal" {
            room > 6 && (self.is_right || self.fill != Some(0x40))
        } else {
            self.is_right && self.skip > 0 && length > room
        };
        (
            source,
            rules.into_iter().filter(|(_, applies)| *applies).map(|(rule, _)| rule).collect(),
            is_guess,
        )
    }
}

fn source(option: u8, segments: &[Vec<Planned>]) -> String {
    let mut text = format!(
        "FORM     FMT\n         DEV   TYPE=(3270,2),PFK=(KEY,3='three',12='x')\n         DIV   TYPE=INOUT\n         DPAGE CURSOR=((2,2,CUR))\n         DFLD  '{TITLE}',POS=(1,2)\n"
    );
    (0..FIELDS)
        .for_each(|at| _ = writeln!(text, "F{at}       DFLD  POS=({},2),LTH={ROOM}", at + 2));
    let _ =
        writeln!(text, "         FMTEND\nTESTI    MSG   TYPE=INPUT,SOR=(FORM,IGNORE),OPT={option}");
    for segment in segments {
        text += "         SEG\n";
        text.extend(segment.iter().map(Planned::statement));
    }
    text + "         MSGEND\n"
}

/// MFS-34 to MFS-38.
fn expected(
    option: u8,
    segments: &[Vec<Planned>],
    sent: &[Vec<u8>],
    keeps_case: bool,
) -> Vec<Vec<u8>> {
    const NULL: u8 = 0x3F;
    let values: Vec<Vec<_>> = segments
        .iter()
        .map(|fields| fields.iter().map(|field| field.value(sent)).collect())
        .collect();
    let has_data = |values: &Vec<(Vec<u8>, bool)>| values.iter().any(|(_, is_data)| *is_data);
    let mut all = Vec::new();
    for (at, (fields, own)) in segments.iter().zip(&values).enumerate() {
        let cased = |bytes: &[u8]| {
            bytes
                .iter()
                .map(|&byte| if keeps_case { byte } else { capital(byte) })
                .collect::<Vec<_>>()
        };
        let mut bytes = Vec::new();
        match option {
            3 if has_data(own) => {
                bytes.extend([0, at as u8 + 1]);
                let mut offset = 4;
                for (field, (value, is_data)) in fields.iter().zip(own) {
                    bytes.extend(if *is_data {
                        [vec![0, value.len() as u8 + 4, 0, offset], cased(value)].concat()
                    } else {
                        Vec::new()
                    });
                    offset += field.length as u8;
                }
            }
            3 => {}
            2 if !has_data(own) => bytes.extend(values[at..].iter().any(has_data).then_some(NULL)),
            _ => {
                let compresses = fields.iter().any(|field| field.fill.is_none());
                bytes.extend(
                    own.iter()
                        .flat_map(|(value, _)| cased(value))
                        .filter(|&byte| !compresses || byte != NULL),
                );
            }
        }
        all.extend((!bytes.is_empty()).then_some(bytes));
    }
    all
}

/// `erased` has the places in [`NAMES`] of the fields that were sent empty.
fn check_grounds(
    ims: &ims::Prediction<'_>,
    option: u8,
    segments: &[Vec<Planned>],
    (sent, erased): (&[Vec<u8>], &[usize]),
) {
    let (mut rules, mut is_guess, mut has_erased) =
        (BTreeSet::from(["MFS-29"]), ims.data().is_none(), false);
    for field in segments.iter().flatten() {
        let ((source, own, is_own_guess), is_erased) =
            (field.grounds(sent), field.source.is_some_and(|at| erased.contains(&at)));
        rules.extend(own);
        is_guess |= is_own_guess || (is_erased && (option > 1 || source == "default"));
        has_erased |= is_erased;
    }
    rules.extend(
        [
            (!sent[FIELDS].is_empty()).then_some("MFS-27"),
            [None, Some("MFS-37"), Some("MFS-38")][usize::from(option) - 1],
        ]
        .into_iter()
        .flatten(),
    );
    let is_modelled = |rule: &&str| {
        matches!(rule[4..].parse(), Ok(19..=31 | 33 | 35 | 37 | 38 | 42)) && rule.starts_with("MFS")
    };
    assert_eq!(ims.basis().rules().filter(is_modelled).collect::<BTreeSet<_>>(), rules);
    assert_eq!(
        (
            ims.basis().certainty().name() == "assumed",
            ims.notes().iter().map(ToString::to_string).any(|note| note.contains("was erased"))
        ),
        (is_guess, has_erased),
        "{rules:?}"
    );
    // The recordings have one segment, literals that fit, and blanks after short data.
    let is_as_recorded = |field: &Planned| match field.grounds(sent) {
        ("literal", ..) => field.length == 6 && field.fill.is_some(),
        (_, rules, _) => rules.iter().all(|&rule| {
            rule == "MFS-25" || (rule == "MFS-21" && !field.is_right && field.fill == Some(0x40))
        }),
    };
    let is_plain = option == 1 && segments.len() == 1 && sent[FIELDS].is_empty();
    let is_folded = ims.basis().rules().any(|rule| rule == "MFS-32");
    assert_eq!(
        ims.basis().is_observed(),
        is_plain && !is_folded && segments[0].iter().all(is_as_recorded),
        "{rules:?}"
    );
    if option == 1 && ims.segments().count() == segments.len() {
        for (at, fields) in segments.iter().enumerate() {
            let found = ims.parts(at).iter().map(|part| (part.name.as_deref(), part.source.name()));
            assert!(
                found.eq(fields
                    .iter()
                    .map(|field| (field.source.map(|at| NAMES[at]), field.grounds(sent).0)))
            );
        }
    }
}

fn check(u: &mut Unstructured<'_>) -> Result<()> {
    let (choice, option, keep_lower_case) =
        (u.arbitrary()?, u.int_in_range(1..=3)?, u.arbitrary()?);
    let (key, literal) = *u.choose(&[(0x7D, ""), (0xF3, "three"), (0x7C, "x"), (0xF4, "")])?;
    let (cursor, mut segments, mut erased) = (u.int_in_range(0..=1919)?, Vec::new(), Vec::new());
    let mut output = [&[0xF5, 0xC3, SF, 0xF0][..], &ebcdic(TITLE)].concat();
    let (mut input, mut sent) = ([&[key][..], &coded(cursor, true)].concat(), Vec::new());
    for start in (1..=FIELDS).map(|row| 80 * row + 1) {
        output.extend(
            [
                &[SBA][..],
                &coded(start - 1, true),
                &[SF, 0x40, SBA],
                &coded(start + ROOM, true),
                &[SF, 0x7C],
            ]
            .concat(),
        );
        let state = u.int_in_range(0..=3)?;
        erased.extend((state == 1).then_some(sent.len()));
        sent.push(if state < 2 { Vec::new() } else { text(u, &ebcdic("Ab1 "), ROOM)? });
        if state > 0 {
            input.extend([&[SBA][..], &coded(start, true), &sent[sent.len() - 1]].concat());
        }
    }
    sent.extend([ebcdic(literal), vec![0, (cursor / 80 + 1) as u8, 0, (cursor % 80 + 1) as u8]]);
    for _ in 0..u.int_in_range(1..=3)? {
        segments.push(
            (0..u.int_in_range(1..=3)?).map(|_| Planned::any(u)).collect::<Result<Vec<_>>>()?,
        );
    }
    let site = with!(
        ims::Settings::default(),
        mode = Mode::Conversation,
        keep_lower_case = keep_lower_case
    );
    let (mut settings, source) =
        (with!(Settings::default(), ims = Some(site)), source(option, &segments));
    assert_eq!(
        settings.formats.add("test", source.as_bytes(), Default::default()),
        Ok(Vec::new()),
        "{source}"
    );
    let (records, mut found) = ([(Side::Host, output), (Side::Terminal, input)], None);
    observe(
        &settings,
        |wire| send_records(&records, false, wire),
        |event| {
            let EventKind::Input(input) = event.kind else { return };
            let [ims] = input.ims else { panic!("there is not one prediction") };
            assert_eq!((ims.format(), ims.mid()), (Some("FORM"), Some("TESTI")));
            assert!(ims.data().is_none() || ims.zz() == [0, option]);
            check_grounds(ims, option, &segments, (&sent, &erased));
            found = Some(ims.segments().map(|data| data.unmasked().to_vec()).collect());
        },
    );
    assert_eq!(
        found,
        Some(expected(option, &segments, &sent, keep_lower_case)),
        "{sent:02X?} through:\n{source}"
    );
    if u.ratio(1, 8)? {
        read_back::check(&settings, choice, &|wire| send_records(&records, false, wire));
    }
    Ok(())
}

fn aside(u: &mut Unstructured<'_>) -> Result<()> {
    u.choose(&[
        routes::footing,
        super::formats::operands,
        super::formats::choice,
        super::chains::check,
    ])?(u)
}

/// The right MID takes an input, and under each option the segments are those that it defines.
pub fn segments(bytes: &[u8]) {
    run_trials(bytes, 1, &[check, check, routes::check, aside]);
}
