//! MFS source, as raw bytes.

use dissect3270::datastream::{AddressMode, Order, ScreenSize};
use dissect3270::ebcdic::CodePage;
use dissect3270::internal::Fill;
use dissect3270::{EventKind, Settings, Side, ims};

use crate::harness::{assert_placed, observe, send_records};

/// Any source loads or gives an error with a real place. An input that fills a page then gives
/// segments whose fields tile them, at their defined lengths, with no byte of a password.
pub fn mfs(source: &[u8]) {
    const SECRET: u8 = 0xFE;
    let mut settings = Settings::default();
    assert_placed(settings.formats.add("source", source, CodePage::default()), source);
    let (formats, size) = (&settings.formats, ScreenSize::default());
    formats.screens.maps().iter().take(4).for_each(|screen| assert!(screen.draw().len() >= 24));
    let Some(mid) = formats.mids().next().and_then(|name| formats.mid(name)).cloned() else {
        return;
    };
    let &[at] = formats.pages_of(&mid.format) else { return };
    let page = formats.pages[at].clone();
    let Some(lpage) = mid.pages_for(&page.dpage).next().filter(|_| page.fields.len() < 200) else {
        return;
    };

    let mut input = vec![0xF1 + (source.len() % 9) as u8, 0x40, 0xC1];
    let mut addresses = Vec::new();
    for field in &page.fields {
        let is_secret = field.is_password
            || lpage.password.iter().any(|own| own.name.is_some() && own.name == field.name);
        if !addresses.contains(&field.address(size)) {
            addresses.push(field.address(size));
            Order::SetBufferAddress(field.address(size)).encode(AddressMode::Standard, &mut input);
            input.resize(
                input.len() + (source.len() % 7).min(field.length),
                if is_secret { SECRET } else { 0x81 },
            );
        }
    }
    let Ok(choice) = format!("1-={}", mid.name).parse() else { return };
    settings.ims =
        Some(with!(ims::Settings::default(), mode = ims::Mode::Conversation, mids = vec![choice]));
    let is_fixed = mid.option == 1
        && lpage
            .segments
            .iter()
            .all(|segment| segment.fields.iter().all(|field| field.fill != Fill::Null));
    let defined = lpage
        .segments
        .iter()
        .map(|segment| segment.fields.iter().map(|field| field.length).sum::<usize>());
    let defined: Vec<_> = defined.filter(|&length| length > 0).collect();
    observe(
        &settings,
        |wire| send_records(&[(Side::Terminal, &input)], true, wire),
        |event| {
            let EventKind::Input(input) = event.kind else { return };
            assert!(
                !input.bytes.skip(3).runs().any(
                    |run| matches!(run, dissect3270::Run::Shown(shown) if shown.contains(&SECRET))
                ) || input.ims.iter().all(|ims| ims.mid().is_none())
            );
            for ims in input.ims.iter().filter(|ims| ims.mid().is_some() && ims.data().is_some()) {
                let lengths: Vec<_> = ims.segments().map(|data| data.len()).collect();
                assert!(!is_fixed || lengths == defined, "{lengths:?} for {defined:?}");
                let (lead, header) = if mid.option == 3 { (2, 4) } else { (0, 0) };
                for (at, length) in
                    lengths.into_iter().enumerate().filter(|(at, _)| !ims.parts(*at).is_empty())
                {
                    let end = ims.parts(at).iter().fold(lead, |end, part| {
                        assert_eq!(part.span.start, end + header, "the segment has a hole");
                        part.span.end
                    });
                    assert_eq!(end, length);
                }
            }
        },
    );
}
