//! Every code page agrees with ICU, where its `uconv` is installed.

mod oracle;

use std::process::Command;

use dissect3270::ebcdic::CodePage;

/// What ICU makes of each code.
fn uconv(page: CodePage, codes: &[Vec<u8>]) -> Vec<String> {
    const LINE_FEED: &[u8] = &[0x25];
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, codes.join(LINE_FEED)).unwrap();
    let output = Command::new("uconv")
        .args(["--callback", "substitute", "-t", "utf-8", "-f", &format!("ibm-{}", page.number())])
        .arg(file.path())
        .output()
        .unwrap();
    String::from_utf8(output.stdout).unwrap().split('\n').map(str::to_owned).collect()
}

#[test]
fn every_code_agrees_with_icu() {
    const NOT_IN_ICU: [u16; 3] = [275, 880, 924];
    if oracle::find(&["uconv"]).is_none() {
        return;
    }
    for page in CodePage::all().filter(|page| !NOT_IN_ICU.contains(&page.number())) {
        let mut codes: Vec<_> = (0x40..0xFF).map(|byte| vec![byte]).collect();
        if matches!(page.number(), 930..=939 | 1364..) {
            let row = |first| (0x41..0xFF).map(move |second| vec![0x0E, first, second, 0x0F]);
            codes.extend((0x41..0xFF).flat_map(row));
        }
        let expected = uconv(page, &codes);
        assert_eq!(expected.len(), codes.len(), "{page}");
        for (code, text) in codes.iter().zip(expected) {
            let text = if text == "\x1A" { "\u{FFFD}" } else { &text };
            assert_eq!(page.decode(code), text, "{page} {code:02X?}");
        }
    }
}

#[test]
fn the_pages_that_icu_lacks_have_their_own_letters() {
    let text = |name: &str, bytes: &[u8]| name.parse::<CodePage>().unwrap().decode(bytes);
    assert_eq!(text("275", &[0x4A, 0x5B, 0x7B, 0x7C]), "ÉÇÕÃ");
    assert_eq!(text("880", &[0xB9, 0xBA, 0x77, 0x78]), "АБаб");
    assert_eq!(text("924", &[0x9F, 0x6A, 0xB7, 0xAD]), "€ŠŒ[");
    assert_eq!(text("bracket", &[0xAD, 0xBD, 0x5F]), "[]¬");
}
