//! Once its buffers are warm, the pipeline allocates nothing for a record. A dump takes little more
//! memory than its text.

use dissect3270::datastream::{AddressMode, Inbound, Outbound};
use dissect3270::{Analyzer, Event, EventKind, Settings};

const OUTPUT: &[u8] = b"\xF5\xC3\x11\xC5\xD0\x29\x02\xC0\x40\x42\xF2\xC1\xFF\x3C\xC5\x60\x00\x1D\xF0\x11\xC6\x60\x1D\x4D\x13";
const INPUT: &[u8] = b"\x7D\xC5\xD1\x11\xC5\xD1\x81\xFF\x11\xC6\x61\xE7";

/// A capture in which every record has a doubled IAC and is split over two segments.
fn capture(exchanges: usize) -> Vec<u8> {
    let mut file = b"\xD4\xC3\xB2\xA1\x02\0\x04\0\0\0\0\0\0\0\0\0\xFF\xFF\0\0\x65\0\0\0".to_vec();
    let mut sent = [0_u32; 2];
    for (side, record) in [OUTPUT, INPUT].into_iter().enumerate().cycle().take(2 * exchanges) {
        let framed: Vec<u8> = record
            .iter()
            .flat_map(|&byte| vec![byte; 1 + usize::from(byte == 0xFF)])
            .chain([0xFF, 0xEF])
            .collect();
        for payload in framed.chunks(framed.len() / 2 + 1) {
            let length = 40 + payload.len() as u32;
            let ports = [23 << 16 | 50_000, 50_000 << 16 | 23][side];
            file.extend([0, 0, length, length].map(u32::to_le_bytes).concat());
            file.extend(
                [
                    0x4500_0000 | length,
                    0,
                    0x4006_0000,
                    1,
                    1,
                    ports,
                    sent[side],
                    sent[1 - side],
                    0x5018_FFFF,
                    0,
                ]
                .map(u32::to_be_bytes)
                .concat(),
            );
            file.extend(payload);
            sent[side] += payload.len() as u32;
        }
    }
    file
}

#[test]
fn more_records_take_no_more_allocations() {
    let mut settings = Settings::default();
    settings
        .maps
        .add("orders", include_bytes!("../captures/orders.bms"), Default::default())
        .unwrap();
    settings.forced_map = settings.maps.find("SIGNON").ok();
    settings.cics.profile_uctran = true;
    let allocations = |exchanges: usize| {
        let (file, mut mapped) = (capture(exchanges), 0);
        let measured = allocation_counter::measure(|| {
            let mut analyzer = Analyzer::new(&settings, |event: &Event| {
                if let EventKind::Input(input) = event.kind {
                    mapped += usize::from(
                        input.fields().count() == 2
                            && input.cics.is_some_and(|cics| cics.receipt.area.is_some()),
                    );
                }
            });
            analyzer.read_capture("test", &file[..]).unwrap();
            analyzer.finish();
        });
        assert_eq!(mapped, exchanges);
        measured.count_total
    };
    // The first run loads the code page.
    allocations(1);
    assert_eq!(allocations(1000), allocations(5000));
}

#[test]
fn the_record_views_allocate_nothing_at_all() {
    let measured = allocation_counter::measure(|| {
        assert_eq!(
            Outbound::parse(OUTPUT).unwrap().orders(AddressMode::Standard).flatten().count(),
            8
        );
        assert_eq!(
            Inbound::parse(INPUT, AddressMode::Standard).unwrap().fields().flatten().count(),
            2
        );
    });
    assert_eq!(measured.count_total, 0);
}

#[test]
fn a_dump_in_short_lines_takes_a_few_times_its_size_at_most() {
    const KEYS: usize = 20_000;
    let settings = Settings::default();
    let with_offsets = (0..KEYS).map(|at| format!("{:06x}: 6d ff ef\n", 3 * at));
    for text in [
        "6D\nFF\nEF\n".repeat(KEYS),
        "< F1C2\n> 6D\n".repeat(KEYS),
        "23\tf1c2ffef\n50000\t6dffef\n".repeat(KEYS),
        with_offsets.collect(),
    ] {
        let mut keys = 0;
        let measured = allocation_counter::measure(|| {
            let mut analyzer = Analyzer::new(&settings, |event: &Event| {
                keys += usize::from(matches!(event.kind, EventKind::Input(_)));
            });
            analyzer.read_dump("test", text.as_bytes()).unwrap();
            analyzer.finish();
        });
        assert_eq!(keys, KEYS, "{}", &text[..40]);
        // A vector that doubles counts with all its room, though the system lends only what is used.
        assert!(measured.bytes_max < 6 * text.len() as u64, "{measured:?} for {}", &text[..40]);
    }
}
