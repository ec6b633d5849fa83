//! What is read off a panel that is laid out as real ones are: its title, labels, news and size.

use arbitrary::{Result, Unstructured};
use dissect3270::internal::simulate::{SBA, SF, coded, ebcdic, sba};
use dissect3270::{EventKind, Settings, Side};

use crate::harness::{observe, send_records};

/// As each is drawn, and as it must be reported.
const TITLES: [(&str, &str); 7] = [
    ("*** Payroll Master File", "Payroll Master File"),
    ("Payroll Master File ***", "Payroll Master File"),
    ("** Payroll of ANN SMITH***", "Payroll of ANN SMITH***"),
    ("Order Entry And Review", "Order Entry And Review"),
    ("------ Order Entry Panel ------", "Order Entry Panel"),
    ("*** Payroll Master File ***", "Payroll Master File"),
    ("== Stock by warehouse ==", "Stock by warehouse"),
];
const LABELS: [(&str, &str); 5] = [
    ("Customer . . . :", "Customer"),
    ("Page 1   Order  no. ===>", "Order no"),
    ("Sure (Y/N)?", "Sure (Y/N)?"),
    ("-- (Old) item #", "(Old) item #"),
    ("The name of the customer who pays:", "The name of the customer who p"),
];
/// Models 3 to 5 and the 3290.
const LARGER: [(usize, usize); 4] = [(32, 80), (43, 80), (27, 132), (62, 160)];

fn phrase(at: usize, text: &str) -> Vec<u8> {
    [&[SBA][..], &coded(at, at < 4096), &[SF, 0x60], &ebcdic(text)].concat()
}

pub(crate) fn check(u: &mut Unstructured<'_>) -> Result<()> {
    let (&(title, short_title), &(label, short_label)) = (u.choose(&TITLES)?, u.choose(&LABELS)?);
    let (row, column) = (u.int_in_range(0..=1)?, u.int_in_range(22..=30)?);
    let field = 80 * 4 + u.int_in_range(0..=9)?;
    let panel = |message: &str| {
        let parts = [
            phrase(80 * row, "PAY1"),
            phrase(80 * row + column, title),
            phrase(80 * row + 65, "Date: 06/15/25"),
            phrase(field, label),
            [&[SF, 0x40, 0xF1, SF, 0x60][..], &ebcdic("to"), &[SF, 0x40]].concat(),
            [phrase(80 * 6, ""), vec![SF, 0x40]].concat(),
            phrase(80 * 5, "A second line of the panel, far from its top"),
            phrase(80 * 22, message),
        ];
        [vec![0xF5, 0xC3], parts.concat()].concat()
    };
    let long = "Sorry, ".repeat(10) + "no";
    let (answer, news) = match u.int_in_range(0..=8)? {
        // One more field leaves it the same page. News in over half of its phrases does not.
        5 => ([panel("Item added"), phrase(80 * 10, "")].concat(), "Item added".to_owned()),
        6 => {
            let lines = (8..20).flat_map(|row| [sba(80 * row), ebcdic("4711")].concat());
            (panel("Item added").into_iter().chain(lines).collect(), short_title.to_owned())
        }
        // Text that wraps round the screen, and a line whose words are set apart.
        7 => ([vec![0xF1, 0xC2], phrase(1915, "LAST4711")].concat(), "4711 | LAST".to_owned()),
        8 => (
            [
                vec![0xF1, 0xC2],
                phrase(80 * 10, "Item"),
                vec![SF, 0x60],
                ebcdic("added  4711"),
                vec![0, 0xF2, SF, 0x6C, 0xF3],
            ]
            .concat(),
            "Item added | 4711 2".to_owned(),
        ),
        0 => (panel("Item added"), "Item added".to_owned()),
        // A message that comes again is said again.
        1 => (panel("Ready now"), "Ready now".to_owned()),
        2 => (
            [vec![0xF1, 0xC2], phrase(80 * 10, "4711"), phrase(80 * 22, "Item added")].concat(),
            "Item added | 4711".to_owned(),
        ),
        3 => ([vec![0xF1, 0xC2], phrase(80 * 22, "Ready now")].concat(), "Ready now".to_owned()),
        _ => {
            let lines = [10, 12, 14].map(|row| phrase(80 * row, &long)).concat();
            ([vec![0xF1, 0xC2], lines].concat(), [&long[..]; 3].join(" | ")[..160].to_owned() + "…")
        }
    };
    let key = || (Side::Terminal, vec![0x6C]);
    let records = [key(), (Side::Host, panel("Ready now")), key(), (Side::Host, answer)];

    let (mut texts, mut labels) = (Vec::new(), Vec::new());
    observe(
        &Settings::default(),
        |wire| send_records(&records, false, wire),
        |event| match event.kind {
            EventKind::Input(input) => labels.extend(
                input
                    .screen
                    .fields()
                    .filter(|field| !field.attribute.is_protected())
                    .map(|field| input.screen.label(field.address)),
            ),
            EventKind::Exchange(exchange) => texts.extend(exchange.text.map(str::to_owned)),
            EventKind::Finding(finding) => panic!("sound traffic has a finding: {finding:?}"),
            _ => {}
        },
    );
    assert_eq!(
        (texts, labels),
        (
            vec![short_title.to_owned(), news],
            vec![Some(short_label.to_owned()), Some("to".to_owned()), None]
        )
    );

    Ok(())
}

/// Of two phrases that differ in one way, the title is the higher, the more central, the longer,
/// the protected one, or the one that is no label.
pub(crate) fn titles(u: &mut Unstructured<'_>) -> Result<()> {
    const TITLE: &str = "Order Entry Panel";
    let row = 80 * u.int_in_range(1..=9)?;
    let typed = |at, text| [sba(at), vec![SF, 0x40], ebcdic(text)].concat();
    let (at, rival) = match u.int_in_range(0..=6)? {
        0 => (row + 31, phrase(row + 80 + 31, "Stock Level Panel")),
        1 => (row + 36, phrase(row + 16, "Stock Level Panel")),
        2 => (row + 26, phrase(row + 46, "Stock Level Panel")),
        3 => (row + 31, phrase(row - 80 + 36, "Stock 1")),
        4 => (row + 31, phrase(row - 80 + 31, "Stock Level Panel:")),
        5 => (row + 31, typed(row - 80 + 31, "Stock Level Panel")),
        _ => (row + 31, [sba(row - 80 + 31), vec![SF, 0x6C], ebcdic("Stock Level Panel")].concat()),
    };
    let panel = [vec![0xF5, 0xC3], rival, phrase(at, TITLE)].concat();
    let mut texts = Vec::new();
    observe(
        &Settings::default(),
        |wire| {
            send_records(&[(Side::Terminal, vec![0x6C]), (Side::Host, panel.clone())], false, wire)
        },
        |event| {
            if let EventKind::Exchange(exchange) = event.kind {
                texts.extend(exchange.text.map(str::to_owned));
            }
        },
    );
    assert_eq!(texts, [TITLE], "{panel:02X?}");
    Ok(())
}

/// With no size announced, the addresses of an erase, or of a write on an unknown screen, give one.
pub(crate) fn sizes(u: &mut Unstructured<'_>) -> Result<()> {
    let (rows, columns) = *u.choose(&LARGER)?;
    let smaller = LARGER
        .iter()
        .map(|(rows, columns)| rows * columns)
        .filter(|&size| size < rows * columns)
        .max();
    let far = *u.choose(&[smaller.unwrap_or(24 * 80), rows * columns - 1])?;
    let [first, second] = [*u.choose(&[0xF1, 0xF5])?, *u.choose(&[0xF1, 0xF5, 0x7E])?];
    let records = [(first, 0, "KEPT"), (second, far, "")]
        .map(|(command, at, text)| (Side::Host, [vec![command, 0xC3], phrase(at, text)].concat()));
    let (mut last, mut codes) = (None, Vec::new());
    observe(
        &Settings::default(),
        |wire| send_records(&records, false, wire),
        |event| match event.kind {
            EventKind::Output(output) => {
                last = output.screen.map(|screen| {
                    (
                        screen.size().rows().into(),
                        screen.size().columns().into(),
                        screen.rows()[0] == " KEPT",
                    )
                })
            }
            EventKind::Finding(finding) => codes.push(finding.code.name()),
            _ => {}
        },
    );
    let expected = match (first, second) {
        (_, 0x7E) | (0xF1, 0xF1) => ((rows, columns, second == 0xF1), "screen-size-guessed"),
        _ => ((24, 80, second == 0xF1), "address-out-of-range"),
    };
    assert_eq!((last, codes), (Some(expected.0), vec![expected.1]));
    Ok(())
}
