//! How a map is found when its screen is not plainly there, and what is said of the map itself.

use arbitrary::{Arbitrary, Result, Unstructured};
use dissect3270::Side::{Host, Terminal};
use dissect3270::bms::MapId;
use dissect3270::internal::simulate::{SA, SF, ebcdic, sba};
use dissect3270::{EventKind, Input, Settings};

use crate::harness::{observe, send_records};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Arbitrary)]
enum Approach {
    Shown,
    /// Two rows down, as after another map.
    Lower,
    /// A record is lost after it. The input may no longer fit, by its address or its length, or a later write may not.
    Lost(Option<u8>),
    /// Only the input is there.
    Unseen,
    /// The operator has cleared it, and the user names the map.
    Cleared,
}

#[derive(Debug, Arbitrary)]
struct Plan {
    approach: Approach,
    is_output_only: bool,
    has_prefix: bool,
    has_twin: bool,
    has_attribute_order: bool,
}

const TITLE: &str = "A MAP FOR THE TEST";
const FIELDS: &str = "\
ONE      DFHMDF POS=80,LENGTH=4,ATTRB=UNPROT
         DFHMDF POS=85,LENGTH=1
TWO      DFHMDF POS=170,LENGTH=4,ATTRB=UNPROT
         DFHMDF POS=175,LENGTH=1
";

impl Plan {
    fn source(&self) -> String {
        let map = |name| {
            format!(
                "{name} DFHMDI SIZE=(4,80)\n DFHMDF POS=0,LENGTH=18,INITIAL='{TITLE}'\n{FIELDS}"
            )
        };
        let (mode, prefix) = (
            if self.is_output_only { "OUT" } else { "IN" },
            if self.has_prefix { "YES" } else { "NO" },
        );
        format!(
            "SET DFHMSD TYPE=MAP,MODE={mode},TIOAPFX={prefix}\n{}{}",
            map("FIRST"),
            if self.has_twin { map("TWIN") } else { String::new() }
        )
    }
}

pub(super) fn check(u: &mut Unstructured<'_>) -> Result<()> {
    let plan = Plan::arbitrary(u)?;
    let (approach, shift) = (plan.approach, if plan.approach == Approach::Lower { 160 } else { 0 });
    let field = |at: usize, attribute| [sba(at + shift), vec![SF, attribute]].concat();
    let screen = [
        vec![0xF5, 0xC3],
        field(0, 0xF0),
        ebcdic(TITLE),
        field(80, 0x40),
        field(85, 0xF0),
        field(170, 0x40),
        field(175, 0xF0),
    ];
    let order = if plan.has_attribute_order { vec![SA, 0x41, 0xF2] } else { Vec::new() };
    let mut input = [
        vec![0x7D, 0x40, 0x40],
        sba(81 + shift),
        order,
        ebcdic("ABCD"),
        sba(171 + shift),
        ebcdic("EFGH"),
    ]
    .concat();
    let mut records = vec![(Host, screen.concat())];
    match approach {
        Approach::Shown | Approach::Lower => {}
        Approach::Lost(change) => {
            records.push((Host, Vec::new()));
            match change.map(|change| change % 3) {
                None => records.push((Host, [vec![0xF1, 0xC2], field(85, 0xF0)].concat())),
                Some(0) => input.extend(sba(400)),
                Some(1) => input.push(0xC9),
                Some(_) => records.push((Host, [vec![0xF1, 0xC2], field(400, 0xF0)].concat())),
            }
        }
        Approach::Unseen => records.clear(),
        Approach::Cleared => {
            (records[0].1, input) =
                (vec![0xF5, 0xC3], [vec![0x7D, 0x40, 0xC1], ebcdic("1")].concat())
        }
    }
    records.push((Terminal, input));
    let mut settings = with!(
        Settings::default(),
        forced_map = (approach == Approach::Cleared).then_some(MapId(0))
    );
    assert_eq!(
        settings.maps.add("maps", plan.source().as_bytes(), Default::default()),
        Ok(Vec::new())
    );

    let mut inputs = 0;
    observe(
        &settings,
        |wire| send_records(&records, true, wire),
        |event| {
            let EventKind::Input(Input { cics: Some(cics), .. }) = event.kind else { return };
            inputs += 1;
            let notes: String = cics.notes().iter().map(ToString::to_string).collect();
            assert_eq!(
                notes.contains("A record from the host was lost"),
                approach == Approach::Lost(None),
                "{plan:?}: {notes}"
            );
            if matches!(approach, Approach::Lost(Some(_)))
                || (approach == Approach::Unseen && plan.has_twin)
            {
                return assert!(
                    cics.receipt.map.is_none()
                        || cics.receipt.basis.certainty().name() == "assumed"
                );
            }
            let remarks = [
                ("MAP-04", approach == Approach::Lower),
                ("MAP-07", plan.is_output_only),
                ("MAP-08", !plan.is_output_only && !plan.has_prefix),
                ("BMS-09", approach == Approach::Cleared),
                ("BMS-28", false),
                ("weak evidence", approach == Approach::Unseen),
                ("SET.TWIN fit equally well", plan.has_twin && approach != Approach::Cleared),
            ];
            remarks.into_iter().for_each(|(words, applies)| {
                assert_eq!(notes.contains(words), applies, "{words} for {plan:?}: {notes}")
            });
            let cited = ["MAP-04", "TC-10"]
                .map(|rule| cics.receipt.basis.rules().any(|cited| cited == rule));
            assert_eq!(cited, [approach == Approach::Lower, false], "{plan:?}");
            let values: Vec<_> =
                cics.receipt.fields().map(|mapped| mapped.i.unmasked().to_vec()).collect();
            let is_mapped = !matches!(approach, Approach::Lower | Approach::Cleared);
            assert_eq!(
                values,
                if is_mapped { vec![ebcdic("ABCD"), ebcdic("EFGH")] } else { Vec::new() },
                "{plan:?}"
            );
            if matches!(approach, Approach::Lost(_) | Approach::Unseen) {
                assert_eq!(cics.receipt.basis.certainty().name(), "assumed");
            }
        },
    );
    assert_eq!(inputs, 1);
    Ok(())
}
