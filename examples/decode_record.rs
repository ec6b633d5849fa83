//! Takes one record from a terminal apart, with no analyzer and no screen. Nothing is masked.
//!
//! ```sh
//! cargo run --example decode_record 7D40C41140C1C1C2
//! ```

use std::error::Error;

use dissect3270::datastream::{AddressMode, Inbound};
use dissect3270::ebcdic::CodePage;

fn main() -> Result<(), Box<dyn Error>> {
    let hex = std::env::args().nth(1).ok_or("usage: decode_record HEX")?;
    let byte = |at| u8::from_str_radix(hex.get(at..at + 2)?, 16).ok();
    let record: Option<Vec<u8>> = (0..hex.len()).step_by(2).map(byte).collect();
    let record = record.ok_or("give two hex digits for each byte")?;

    let inbound = Inbound::parse(&record, AddressMode::Standard)?;
    println!("key {}", inbound.aid());
    for field in inbound.fields() {
        let field = field?;
        let text = CodePage::default().decode(field.data);
        match field.address {
            Some(address) => println!("address {address}: {text:?}"),
            None => println!("unformatted: {text:?}"),
        }
    }
    Ok(())
}
