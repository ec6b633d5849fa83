//! What is read off a panel that is laid out as real ones are: its title, labels, news and size.

use arbitrary::{Result, Unstructured};

use crate::base::Side;
use crate::fuzzing::harness::{observe, send_records};
use crate::session::EventKind;
use crate::settings::Settings;
use crate::simulate::elements::{SBA, SF, coded};
use crate::simulate::page::ebcdic;

/// As each is drawn, and as it must be reported.
const TITLES: [(&str, &str); 4] = [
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
            vec![SF, 0x40],
            phrase(80 * 5, "A second line of the panel, far from its top"),
            phrase(80 * 22, message),
        ];
        [vec![0xF5, 0xC3], parts.concat()].concat()
    };
    let long = "Sorry, ".repeat(10) + "no";
    let (answer, news) = match u.int_in_range(0..=4)? {
        0 => (panel("Item added"), "Item added".to_owned()),
        1 => (panel("Ready now"), short_title.to_owned()),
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
    let (rows, columns) = *u.choose(&LARGER)?;
    let smaller = LARGER
        .iter()
        .map(|(rows, columns)| rows * columns)
        .filter(|&size| size < rows * columns)
        .max();
    let far = *u.choose(&[smaller.unwrap_or(24 * 80), rows * columns - 1])?;
    let key = || (Side::Terminal, vec![0x6C]);
    let records = [
        key(),
        (Side::Host, panel("Ready now")),
        key(),
        (Side::Host, answer),
        (Side::Host, [vec![0x7E, 0xC3], phrase(far, "")].concat()),
    ];

    let (mut texts, mut labels, mut size, mut codes) = (Vec::new(), Vec::new(), None, Vec::new());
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
            EventKind::Output(output) => {
                size = output
                    .screen
                    .map(|screen| (screen.size().rows().into(), screen.size().columns().into()))
            }
            EventKind::Exchange(exchange) => texts.extend(exchange.text.map(str::to_owned)),
            EventKind::Finding(finding) => codes.push(finding.code.name()),
            _ => {}
        },
    );
    assert_eq!(
        (texts, labels),
        (vec![short_title.to_owned(), news], vec![Some(short_label.to_owned())])
    );
    assert_eq!((size, codes), (Some((rows, columns)), vec!["screen-size-guessed"]));
    Ok(())
}
