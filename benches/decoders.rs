//! The hot decoders, and the whole pipeline over one sample.

use std::hint::black_box;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use dissect3270::datastream::{Address, AddressMode, Attribute, Inbound, Order, Outbound};
use dissect3270::ebcdic::CodePage;
use dissect3270::{Analyzer, Event, Settings};

const MODE: AddressMode = AddressMode::Standard;

/// A record with one field on each of 24 rows, after `start`.
fn record(start: &[u8], has_attributes: bool) -> Vec<u8> {
    let mut record = start.to_vec();
    for row in 0..24 {
        Order::SetBufferAddress(Address::new(row * 80 + 2)).encode(MODE, &mut record);
        if has_attributes {
            Order::StartField(Attribute::new(0xF0)).encode(MODE, &mut record);
        }
        record.extend(std::iter::repeat_n(0xC1, usize::from(row * 7 % 40)));
    }
    record
}

fn measure<T>(criterion: &mut Criterion, name: &str, bytes: &[u8], work: impl Fn(&[u8]) -> T) {
    let mut group = criterion.benchmark_group(name);
    group.throughput(Throughput::Bytes(bytes.len() as u64));
    group.bench_function("bytes", |bencher| bencher.iter(|| work(black_box(bytes))));
    group.finish();
}

fn decoders(criterion: &mut Criterion) {
    let (output, input) = (record(&[0xF5, 0xC3], true), record(&[0x7D, 0x40, 0x40], false));
    measure(criterion, "outbound orders", &output, |bytes| {
        Outbound::parse(bytes).map(|record| record.orders(MODE).map(black_box).count())
    });
    measure(criterion, "inbound fields", &input, |bytes| {
        Inbound::parse(bytes, MODE).map(|record| record.fields().map(black_box).count())
    });
    measure(criterion, "EBCDIC text", &[0xC1; 1024], |bytes| CodePage::default().decode(bytes));

    // The sample many times over, so that starting an analyzer does not count.
    let sample = include_bytes!("../captures/order-entry.pcap");
    let capture = [&sample[..24], &sample[24..].repeat(200)].concat();
    let mut settings = Settings::default();
    settings
        .maps
        .add("orders.bms", include_bytes!("../captures/orders.bms"), CodePage::default())
        .unwrap();
    measure(criterion, "capture to CICS", &capture, |bytes| {
        let mut analyzer = Analyzer::new(&settings, |event: &Event| _ = black_box(event));
        analyzer.read_capture("sample", bytes).map(|()| analyzer.finish())
    });
}

criterion_group!(benches, decoders);
criterion_main!(benches);
