//! What writes leave on the screen.

use arbitrary::Unstructured;
use dissect3270::internal::simulate::{MDT, PAGES, Terminal};
use dissect3270::{EventKind, FindingCode, Side};

use super::display::{assert_same_fields, assert_same_looks, assert_same_text};
use crate::harness::{observe, send_records, sized};

/// The first two bytes choose the size and the code page. The rest is writes, each after X'FE'
/// and with its WCC first. An empty one is Erase All Unprotected.
pub fn screen(bytes: &[u8]) {
    let &[shape, page, ref writes @ ..] = bytes else { return };
    // Double-byte text has a check of its own.
    let page = &PAGES[usize::from(page) % PAGES.len()];
    if page.is_mixed() {
        let _ = super::double_bytes::check(&mut Unstructured::new(writes), page, shape);
        return;
    }
    let size = (1 + usize::from(shape % 4), 1 + usize::from(shape / 4) % 48);
    let (mut terminal, mut records, mut screens) = (Terminal::new(size), Vec::new(), Vec::new());
    for write in writes.split(|&byte| byte == 0xFE).take(4) {
        let mut is_sound = true;
        match write {
            [] if records.is_empty() => continue,
            [] => terminal.erase_all_unprotected(),
            [wcc, orders @ ..] => {
                if wcc & MDT != 0 {
                    terminal.reset_mdts();
                }
                is_sound = terminal.write(orders);
            }
        }
        let command = if write.is_empty() {
            0x6F
        } else if records.is_empty() {
            0xF5
        } else {
            0xF1
        };
        records.push((Side::Host, [&[command], write].concat()));
        screens.push(terminal.clone());
        if !is_sound {
            screens.pop();
            break;
        }
    }
    let settings = with!(sized(size, size), show_hidden = true, code_page = page.name.parse().ok());
    let (mut seen, mut has_stopped) = (0, false);
    observe(
        &settings,
        |wire| send_records(&records, false, wire),
        |event| match event.kind {
            EventKind::Output(output) => {
                let (screen, expected) = (
                    output.screen.expect("it is no printer"),
                    screens.get(seen).unwrap_or(&terminal),
                );
                seen += 1;
                assert!(screen.is_known() || seen > screens.len());
                assert_same_fields(screen, expected);
                if seen == records.len() {
                    assert_same_text(screen, expected, page);
                    assert_same_looks(screen, expected);
                }
            }
            EventKind::Finding(finding) if seen > screens.len() => {
                has_stopped |= matches!(
                    finding.code,
                    FindingCode::MalformedRecord
                        | FindingCode::AddressOutOfRange
                        | FindingCode::Limit
                )
            }
            EventKind::Finding(finding) => assert_ne!(finding.code, FindingCode::AddressOutOfRange),
            _ => {}
        },
    );
    assert_eq!((seen, has_stopped), (records.len(), screens.len() < records.len()));
}
