//! The rarer CICS rules, and the grounds of each prediction, on two maps whose layout is given here.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use arbitrary::{Result, Unstructured};
use dissect3270::bms::{MapId, MapLibrary};
use dissect3270::cics::{self, Handler, InputMessage, Receipt, Uctran};
use dissect3270::internal::simulate::{
    SBA, SF, capital, coded, ebcdic, is_short, sba, six_bits, text,
};
use dissect3270::internal::{Program, Scope};
use dissect3270::{EventKind, Input, Settings, Side};

use super::programs;
use super::stored::{self, LENGTH};
use crate::harness::{observe, readable, run_trials, send_records};
use crate::sessions::read_back;

const SOURCE: &str = "\
BOTH     DFHMSD TYPE=MAP,MODE=INOUT,TIOAPFX=YES
TOP      DFHMDI SIZE=(4,80),LINE=1,CURSLOC=YES
         DFHMDF POS=0,LENGTH=12,INITIAL='THE TOP PART'
TEXT     DFHMDF POS=80,LENGTH=4,ATTRB=UNPROT
         DFHMDF POS=90,LENGTH=9,ATTRB=UNPROT
DARK     DFHMDF POS=100,LENGTH=4,ATTRB=(UNPROT,DRK)
AMOUNT   DFHMDF POS=110,LENGTH=4,ATTRB=NUM,PICIN='9999'
AGAIN    DFHMDF POS=120,LENGTH=4,ATTRB=FSET,JUSTIFY=LEFT
         DFHMDF POS=130,LENGTH=1
LOW      DFHMDI SIZE=(4,80),LINE=10
         DFHMDF POS=0,LENGTH=12,INITIAL='THE LOW PART'
NOTE     DFHMDF POS=80,LENGTH=4,ATTRB=UNPROT
         DFHMDF POS=90,LENGTH=1
WIDE     DFHMDI SIZE=(27,132)
FAR      DFHMDF POS=(27,100),LENGTH=4,ATTRB=UNPROT
";
const MAP_NAMES: [&str; 3] = ["TOP", "LOW", "WIDE"];
/// Each input field's map, name, attribute position and attribute. All have room for nine characters.
const FIELDS: [(&str, &str, usize, u8); 6] = [
    ("TOP", "TEXT", 80, 0x00),
    ("TOP", "", 90, 0x00),
    ("TOP", "DARK", 100, 0x0C),
    ("TOP", "AMOUNT", 110, 0x10),
    ("TOP", "AGAIN", 120, 0x01),
    ("LOW", "NOTE", 800, 0x00),
];
const PEN: u8 = 0x7E;

static MAPS: LazyLock<MapLibrary> = LazyLock::new(|| {
    let mut library = MapLibrary::default();
    assert_eq!(library.add("maps", SOURCE.as_bytes(), Default::default()), Ok(Vec::new()));
    library
});

/// What the operator does.
struct Entry {
    shows_low: bool,
    key: u8,
    cursor: usize,
    /// What each of [`FIELDS`] sends.
    sent: Vec<Option<Vec<u8>>>,
}

/// What a program must get with one map, and on what grounds.
#[derive(Default)]
struct Expected {
    cause: &'static str,
    area: Option<Vec<u8>>,
    rules: BTreeSet<&'static str>,
}

impl Entry {
    fn any(u: &mut Unstructured<'_>) -> Result<Self> {
        let (shows_low, key) = (u.arbitrary::<bool>()?, *u.choose(&[0x7D, 0x7D, 0xF3, PEN, 0x6C])?);
        let mut sent = Vec::new();
        for (map, name, ..) in FIELDS {
            sent.push(match u.int_in_range(0..=3)? {
                _ if is_short(key) || (map == "LOW" && !shows_low) => None,
                0 | 1 => None,
                2 => Some(Vec::new()),
                _ if key == PEN => Some(Vec::new()),
                // A password is masked wherever it shows.
                _ if name == "DARK" => Some(text(u, &ebcdic("c3D4"), 6)?),
                _ => Some(text(u, &ebcdic("a1B2"), 6)?),
            });
        }
        Ok(Self { shows_low, key, cursor: u.int_in_range(78..=126)?, sent })
    }

    fn records(&self) -> [(Side, Vec<u8>); 2] {
        let field = |address: usize, bits: u8| [sba(address), vec![SF, six_bits(bits)]].concat();
        let mut output =
            [vec![0xF5, 0xC3], field(0, 0x30), ebcdic("THE TOP PART"), field(130, 0x30)].concat();
        if self.shows_low {
            output.extend([field(720, 0x30), ebcdic("THE LOW PART"), field(810, 0x30)].concat());
        }
        let mut input = [&[self.key][..], &coded(self.cursor, true)].concat();
        for ((map, _, address, bits), sent) in FIELDS.into_iter().zip(&self.sent) {
            // The host has reset an FSET field that is not sent.
            let bits = if sent.is_some() { bits } else { bits & !1 };
            output.extend(if map == "TOP" || self.shows_low {
                field(address, bits)
            } else {
                Vec::new()
            });
            input.extend(sent.iter().flat_map(|data| [sba(address + 1), data.clone()].concat()));
        }
        input.truncate(if is_short(self.key) { 1 } else { usize::MAX });
        [(Side::Host, output), (Side::Terminal, input)]
    }

    fn expected(&self, map: &str, is_upper: bool) -> Expected {
        let (mut area, mut rules, mut causes) =
            (vec![0; 12], BTreeSet::from(["BMS-20"]), Vec::new());
        for ((owner, name, address, bits), sent) in FIELDS.into_iter().zip(&self.sent) {
            if owner != map || name.is_empty() {
                rules.extend(sent.as_ref().map(|_| "BMS-30"));
                continue;
            }
            let (mut length, mut flag, mut value) = (0, 0, vec![0; LENGTH]);
            match sent.as_deref() {
                None => {}
                Some([]) if self.key == PEN => {
                    (length, value[0]) = (1, 0xFF);
                    rules.insert("BMS-35");
                    causes.push((1, "selection", "BMS-05"));
                }
                Some([]) => {
                    flag = 0x80;
                    rules.extend(["BMS-22"].into_iter().chain((bits == 1).then_some("BMS-23")));
                    causes.push(if bits == 1 {
                        (3, "only-resent", "BMS-06")
                    } else {
                        (2, "only-erased", "BMS-05")
                    });
                }
                Some(data) => {
                    length = data.len().min(LENGTH);
                    let kept: Vec<_> = data[..length]
                        .iter()
                        .map(|&byte| if is_upper { capital(byte) } else { byte })
                        .collect();
                    value = if name == "AMOUNT" {
                        [vec![0xF0; LENGTH - length], kept]
                    } else {
                        [kept, vec![0x40; LENGTH - length]]
                    }
                    .concat();
                    let padding = if name == "AGAIN" { "BMS-32" } else { "BMS-31" };
                    rules.extend(
                        ["BMS-21"]
                            .into_iter()
                            .chain((length < LENGTH).then_some(padding))
                            .chain((length < data.len()).then_some("BMS-28")),
                    );
                    causes.push((0, "data", "DS-01"));
                }
            }
            if (address..=address + LENGTH).contains(&self.cursor) {
                flag += 0x02;
                rules.extend(
                    ["BMS-25"].into_iter().chain((self.cursor == address).then_some("BMS-27")),
                );
                causes.push((4, "cursor-in-field", "BMS-03"));
            }
            area.extend([&[0, length as u8, flag][..], &value].concat());
        }
        let sends = self.sent.iter().any(Option::is_some);
        let failure = |cause, rules: &[_]| Expected {
            cause,
            area: None,
            rules: rules.iter().copied().collect(),
        };
        match causes.into_iter().min() {
            _ if map == "WIDE" => failure("map-too-large", &["BMS-11"]),
            _ if is_short(self.key) => failure("short-read", &["BMS-01", "BMS-08"]),
            None if sends => failure("no-field-of-map", &["BMS-07", "BMS-08"]),
            None => failure("no-modified-field", &["BMS-02", "BMS-08"]),
            Some((_, cause, rule)) => {
                rules.extend(
                    [rule].into_iter().chain((rule == "BMS-03" && sends).then_some("BMS-07")),
                );
                Expected { cause, area: Some(area), rules }
            }
        }
    }

    fn check_receipt(&self, receipt: &Receipt<'_>, is_upper: bool) {
        let map = receipt.map.expect("a map is on the screen").name();
        let Expected { cause, area, rules } = self.expected(map, is_upper);
        let cited =
            receipt.basis.rules().filter(|rule| rule.starts_with("BMS") || rule.starts_with("DS"));
        assert_eq!(
            (receipt.cause.name(), cited.collect(), receipt.area.map(|area| area.unmasked())),
            (cause, rules, area.as_deref())
        );
        for mapped in receipt.fields() {
            let is_secret = mapped.field.name() == "DARK"
                && self.sent[2].as_ref().is_some_and(|data| !data.is_empty());
            assert_eq!(
                readable(mapped.i).iter().filter(|byte| byte.is_none()).count(),
                if is_secret { LENGTH } else { 0 }
            );
        }
    }

    fn check(&self, input: &Input<'_>, site: &cics::Settings, forced: Option<&str>) {
        let cics = input.cics.expect("CICS is the default");
        let takes_part = |map: &&str| {
            FIELDS
                .iter()
                .zip(&self.sent)
                .any(|(field, sent)| field.0 == *map && !field.1.is_empty() && sent.is_some())
        };
        if cics.receipt.map.is_none() {
            assert!(self.shows_low && forced.is_none() && !MAP_NAMES.iter().any(takes_part));
            return assert!(
                cics.notes()
                    .iter()
                    .map(ToString::to_string)
                    .any(|note| note.contains("BOTH.TOP, BOTH.LOW fit equally"))
            );
        }
        let is_upper = site.uctran == Uctran::Yes && !(site.asis && site.conversational);
        let receipts: Vec<_> = [cics.receipt].into_iter().chain(cics.other_receipts()).collect();
        receipts.iter().for_each(|receipt| self.check_receipt(receipt, is_upper));
        let maps: Vec<_> =
            receipts.iter().filter_map(|receipt| Some(receipt.map?.name())).collect();
        match forced {
            Some(map) => assert_eq!(maps, [map]),
            None => assert!(
                MAP_NAMES.into_iter().filter(takes_part).all(|map| maps.contains(&map)),
                "{maps:?}"
            ),
        }

        let rules: Vec<_> = cics.receipt.basis.rules().collect();
        let cites = |some: &[&str]| rules.iter().any(|rule| some.contains(rule));
        let certainty = match () {
            () if cites(&["BMS-07", "BMS-27", "BMS-28", "BMS-35"]) => "assumed",
            () if cites(&["BMS-03", "BMS-05", "BMS-23", "BMS-30"]) => "inferred",
            () => "documented",
        };
        assert_eq!(cics.receipt.basis.certainty().name(), certainty, "{rules:?}");
        let observed = ["BMS-02", "BMS-08", "BMS-20", "BMS-21", "BMS-23", "BMS-31", "DS-01"];
        assert_eq!(
            cics.receipt.basis.is_observed(),
            rules.iter().all(|rule| observed.contains(rule))
        );
        let has_label = !site.handlers.is_empty() && [0xF3, 0x6C].contains(&self.key);
        let is_handled = has_label && !site.nohandle;
        assert_eq!(
            (cics.handled_by, ["TC-11", "TC-12", "TC-13"].map(|rule| cites(&[rule]))),
            (
                is_handled.then_some(Handler::AnyKey),
                [is_handled, is_handled, has_label && site.nohandle]
            )
        );

        let is_mapped = cics.receipt.area.is_some();
        let amount = self.sent[3].iter().flatten().take(LENGTH);
        let has_letters = maps[0] == "TOP"
            && self.sent[3].is_some()
            && (self.key == PEN || amount.copied().any(|byte| byte < 0xF0));
        let drops = self.sent[1].is_some() || (forced.is_some() && cites(&["BMS-30"]));
        for (rule, applies) in
            [("BMS-28", cites(&["BMS-28"])), ("BMS-34", has_letters), ("BMS-30", drops)]
        {
            assert_eq!(
                cics.notes().iter().map(ToString::to_string).any(|note| note.contains(rule)),
                applies && is_mapped,
                "{rule}"
            );
        }
        let routed = cics.routing.and_then(|routing| routing.routed);
        assert_eq!(routed.is_some(), site.input_message.is_some() && !site.conversational);
        if let Some(routed) = routed {
            assert_eq!(
                routed.area.map(|area| area.unmasked()),
                cics.receipt.area.map(|area| area.unmasked())
            );
        }
    }
}

fn check(u: &mut Unstructured<'_>) -> Result<()> {
    let (entry, choice) = (Entry::any(u)?, u.arbitrary::<u8>()?);
    let forced = [0, 0, 1, 2].get(u.int_in_range(0..=7)?).copied();
    let [asis, conversational, nohandle, handle_any_key, is_for_map, has_router]: [bool; 6] =
        u.arbitrary()?;
    let (uctran, input_message) =
        (*u.choose(&[Uctran::No, Uctran::Yes])?, has_router.then_some(InputMessage::Copy));
    let site = with!(
        cics::Settings::default(),
        uctran = uctran,
        asis = asis,
        conversational = conversational,
        nohandle = nohandle,
        handlers = Vec::from_iter(handle_any_key.then_some(Handler::AnyKey)),
        input_message = input_message
    );
    let mut settings = with!(
        Settings::default(),
        maps = MAPS.clone(),
        forced_map = forced.map(MapId),
        cics = site.clone()
    );
    if is_for_map {
        // The site says the opposite of the maps' programs, and so does the program of another map.
        let program = |name: &str, agrees: bool| Program {
            scope: Scope::Map(name.to_owned()),
            asis: Some(asis == agrees),
            conversational: Some(conversational == agrees),
            nohandle: Some(nohandle == agrees),
            handlers: Some(Vec::from_iter((handle_any_key == agrees).then_some(Handler::AnyKey))),
        };
        let programs = MAP_NAMES
            .iter()
            .map(|name| program(name, true))
            .chain([program("OTHER", false)])
            .collect();
        settings.cics = with!(
            site.clone(),
            asis = !asis,
            conversational = !conversational,
            nohandle = !nohandle,
            handlers = Vec::from_iter((!handle_any_key).then_some(Handler::AnyKey))
        );
        settings.cics.programs = programs;
    }
    let (records, mut inputs) = (entry.records(), 0);
    observe(
        &settings,
        |wire| send_records(&records, false, wire),
        |event| match event.kind {
            EventKind::Input(input) => {
                entry.check(input, &site, forced.map(|at| MAP_NAMES[at]));
                inputs += 1;
            }
            EventKind::Finding(finding) => panic!("sound traffic has a finding: {finding:?}"),
            _ => {}
        },
    );
    assert_eq!(inputs, 1);
    match entry.expected("TOP", false).area {
        Some(area) if forced == Some(0) && uctran == Uctran::No => {
            stored::check(u, area, settings, &records)?
        }
        _ if u.ratio(1, 8)? => {
            _ = read_back::check(&settings, choice, &|wire| send_records(&records, false, wire))
        }
        _ => {}
    }
    Ok(())
}

/// A screen that no map fits gets a note that says why.
fn unmatched(u: &mut Unstructured<'_>) -> Result<()> {
    let mut records =
        Entry { shows_low: false, key: 0x7D, cursor: 0, sent: vec![None; FIELDS.len()] }
            .records()
            .to_vec();
    let wanted = match u.int_in_range(0..=3)? {
        0 => {
            records[0].1[8] = 0xE7;
            Some("The nearest is BOTH.TOP")
        }
        1 => {
            records[0].1 = [&[0xF5, 0xC3, SBA][..], &coded(1500, true), &[SF, 0x40]].concat();
            Some("No loaded map fits this screen; ")
        }
        2 => {
            records.remove(0);
            Some("No screen was seen")
        }
        _ => {
            records[0].1.truncate(2);
            None
        }
    };
    let mut notes = None;
    observe(
        &with!(Settings::default(), maps = MAPS.clone()),
        |wire| send_records(&records, false, wire),
        |event| {
            if let EventKind::Input(Input { cics: Some(cics), .. }) = event.kind {
                assert!(cics.receipt.map.is_none());
                assert_eq!(
                    cics.nearest_map().is_some(),
                    wanted.is_some_and(|words| words.contains("nearest"))
                );
                notes = Some(cics.notes().iter().map(ToString::to_string).collect::<String>());
            }
        },
    );
    assert!(
        notes
            .as_ref()
            .is_some_and(|notes| wanted.map_or(notes.is_empty(), |words| notes.contains(words))),
        "{notes:?}"
    );
    Ok(())
}

/// With no data to tell two maps apart, the one that was written later is taken.
fn later(u: &mut Unstructured<'_>) -> Result<()> {
    let entry = Entry { shows_low: true, key: 0x7D, cursor: 0, sent: vec![None; FIELDS.len()] };
    let (mut records, is_top) = (entry.records().to_vec(), u.arbitrary()?);
    records.insert(
        1,
        (
            Side::Host,
            [vec![0xF1, 0xC2], sba(if is_top { 80 } else { 800 }), vec![SF, 0x40]].concat(),
        ),
    );
    let mut map = None;
    observe(
        &with!(Settings::default(), maps = MAPS.clone()),
        |wire| send_records(&records, false, wire),
        |event| {
            if let EventKind::Input(Input { cics: Some(cics), .. }) = event.kind {
                map = cics.receipt.map.map(|map| map.name().to_owned());
            }
        },
    );
    assert_eq!(map.as_deref(), Some(if is_top { "TOP" } else { "LOW" }));
    Ok(())
}

fn odd_moment(u: &mut Unstructured<'_>) -> Result<()> {
    u.choose(&[
        later,
        programs::options,
        programs::left_standing,
        programs::forced,
        programs::strays,
    ])?(u)
}

/// Each map on the screen gets the right bytes, and the prediction cites the rules that it used.
pub fn receipts(bytes: &[u8]) {
    run_trials(bytes, 4, &[check, check, super::remarks::check, unmatched, odd_moment]);
}
