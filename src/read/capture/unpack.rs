//! Undoes gzip and zstd compression, told by content.

use std::cell::Cell;
use std::io::{self, BufRead, BufReader, Read};
use std::rc::Rc;

use flate2::bufread::GzDecoder;
use ruzstd::decoding::errors::{FrameDecoderError, ReadFrameHeaderError};
use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};

use crate::base::limits;

/// The stream, decompressed if it needs that.
pub(crate) fn unpack<'a>(mut source: impl Read + 'a) -> io::Result<Box<dyn Read + 'a>> {
    let mut magic = Vec::new();
    source.by_ref().take(4).read_to_end(&mut magic)?;
    let is_gzip = magic.starts_with(&[0x1F, 0x8B]);
    let is_zstd = matches!(magic[..], [0x28, 0xB5, 0x2F, 0xFD] | [0x50..=0x5F, 0x2A, 0x4D, 0x18]);
    let source = io::Cursor::new(magic).chain(source);
    if !is_gzip && !is_zstd {
        return Ok(Box::new(source));
    }
    let packed_bytes = Rc::new(Cell::new(0));
    let packed = BufReader::new(Counted { source, count: Rc::clone(&packed_bytes) });
    let unpacked: Box<dyn Read> = if is_gzip {
        Box::new(Gzip(Some(GzDecoder::new(packed))))
    } else {
        let mut decoder = FrameDecoder::new();
        decoder.set_max_window_size(limits::ZSTD_WINDOW_BYTES as u64);
        Box::new(Zstd { packed, decoder, in_frame: false, damage: None })
    };
    Ok(Box::new(Guarded { unpacked, packed_bytes, unpacked_bytes: 0 }))
}

struct Counted<R> {
    source: R,
    count: Rc<Cell<u64>>,
}

impl<R: Read> Read for Counted<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.source.read(buffer)?;
        self.count.set(self.count.get() + read as u64);
        Ok(read)
    }
}

/// Stops a stream that expands far more than any capture does.
struct Guarded<'a> {
    unpacked: Box<dyn Read + 'a>,
    packed_bytes: Rc<Cell<u64>>,
    unpacked_bytes: u64,
}

impl Read for Guarded<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let allowed = self.packed_bytes.get().saturating_mul(limits::EXPANSION_RATIO);
        if self.unpacked_bytes > allowed.max(limits::EXPANSION_ALLOWANCE) {
            let cause = format!(
                "it expands to over {} times its size; if that is right, decompress it into a pipe",
                limits::EXPANSION_RATIO
            );
            return Err(io::Error::new(io::ErrorKind::FileTooLarge, cause));
        }
        let read = self.unpacked.read(buffer)?;
        self.unpacked_bytes += read as u64;
        Ok(read)
    }
}

/// Reads every member of a gzip stream. A tape or a fixed-block data set pads them with zeros.
struct Gzip<R>(Option<GzDecoder<R>>);

impl<R: BufRead> Read for Gzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.0 {
            let read = member.read(buffer)?;
            if read > 0 || buffer.is_empty() {
                return Ok(read);
            }
            let packed = member.get_mut();
            match packed.fill_buf()? {
                [] => self.0 = None,
                padded @ [0, ..] => {
                    let zeros = padded.iter().take_while(|&&byte| byte == 0).count();
                    packed.consume(zeros);
                }
                _ => self.0 = self.0.take().map(|member| GzDecoder::new(member.into_inner())),
            }
        }
        Ok(0)
    }
}

/// Reads every frame of a zstd stream; the crate's own reader stops after one.
struct Zstd<R> {
    packed: R,
    decoder: FrameDecoder,
    in_frame: bool,
    /// Held back until what was decoded before it has been read.
    damage: Option<io::Error>,
}

fn damaged(cause: impl std::fmt::Display) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, format!("zstd: {cause}"))
}

impl<R: BufRead> Zstd<R> {
    /// The decoder keeps a window of output to itself until its frame ends. An empty last block
    /// ends the frame, and so frees that data.
    fn salvage(&mut self, cause: FrameDecoderError) {
        const EMPTY_LAST_BLOCK_AND_CHECKSUM: &[u8] = &[1, 0, 0, 0, 0, 0, 0];
        self.damage = Some(damaged(cause));
        let _ =
            self.decoder.decode_blocks(EMPTY_LAST_BLOCK_AND_CHECKSUM, BlockDecodingStrategy::All);
    }
}

impl<R: BufRead> Read for Zstd<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            if self.in_frame && self.decoder.can_collect() > 0 {
                return self.decoder.read(buffer);
            }
            if let Some(damage) = self.damage.take() {
                return Err(damage);
            }
            if self.in_frame && !self.decoder.is_finished() {
                if let Err(cause) = self
                    .decoder
                    .decode_blocks(&mut self.packed, BlockDecodingStrategy::UptoBlocks(1))
                {
                    self.salvage(cause);
                }
                continue;
            }
            if std::mem::take(&mut self.in_frame) {
                let stored = self.decoder.get_checksum_from_data();
                if stored.is_some() && stored != self.decoder.get_calculated_checksum() {
                    return Err(damaged("the checksum is wrong"));
                }
            }
            if self.packed.fill_buf()?.is_empty() {
                return Ok(0);
            }
            match self.decoder.reset(&mut self.packed) {
                Ok(()) => self.in_frame = true,
                Err(FrameDecoderError::ReadFrameHeaderError(ReadFrameHeaderError::SkipFrame {
                    length,
                    ..
                })) => {
                    io::copy(&mut self.packed.by_ref().take(length.into()), &mut io::sink())?;
                }
                Err(cause) => return Err(damaged(cause)),
            }
        }
    }
}
