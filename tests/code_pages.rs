//! Every code page agrees with GNU iconv, where that is installed.

use std::process::Command;

use dissect3270::ebcdic::CodePage;

/// What iconv makes of each code, or `None` if it lacks the code page.
fn iconv(page: CodePage, codes: &[Vec<u8>]) -> Option<Vec<String>> {
    const LINE_FEED: &[u8] = &[0x25];
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, codes.join(LINE_FEED)).unwrap();
    let output = Command::new("iconv")
        .args(["-c", "-t", "UTF-8", "-f", &format!("IBM{page}")])
        .arg(file.path())
        .output()
        .ok()?;
    let lines: Vec<_> =
        String::from_utf8(output.stdout).ok()?.split('\n').map(str::to_owned).collect();
    (lines.len() == codes.len()).then_some(lines)
}

#[test]
fn every_code_agrees_with_iconv() {
    let is_gnu = Command::new("iconv")
        .arg("--version")
        .output()
        .is_ok_and(|output| String::from_utf8_lossy(&output.stdout).contains("GLIBC"));
    if !is_gnu {
        return eprintln!("skipped: the iconv of GNU libc is not installed");
    }
    for page in CodePage::all() {
        let mut codes: Vec<_> = (0x40..0xFF).map(|byte| vec![byte]).collect();
        if matches!(page.number(), 930..=939 | 1388..) {
            codes.extend(
                (0x41..0xFF).flat_map(|first| {
                    (0x41..0xFF).map(move |second| vec![0x0E, first, second, 0x0F])
                }),
            );
        }
        let expected = iconv(page, &codes).unwrap_or_else(|| panic!("iconv cannot convert {page}"));
        for (code, text) in codes.iter().zip(expected) {
            let text = if matches!(&text[..], "" | "\x1A") { "\u{FFFD}" } else { &text };
            assert_eq!(page.decode(code), text, "{page} {code:02X?}");
        }
    }
}
