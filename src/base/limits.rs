//! Caps on everything that input can make grow. `docs/limits.md` gives the reason for each.

const KIB: usize = 1024;
const MIB: usize = 1024 * KIB;

pub const RECORD_BYTES: usize = MIB;
pub const SUBNEGOTIATION_BYTES: usize = 4 * KIB;
/// Unfinished records, TLS records and out-of-order segments of all sessions together.
pub(crate) const BUFFERED_BYTES: usize = 256 * MIB;
pub const OUT_OF_ORDER_BYTES: usize = 2 * MIB;
pub(crate) const OUT_OF_ORDER_SEGMENTS: usize = 4096;
pub(crate) const FRAGMENTED_DATAGRAMS: usize = 128;
pub(crate) const FRAGMENTS_PER_DATAGRAM: usize = 1024;
pub(crate) const OPEN_SESSIONS: usize = 60_000;
/// Connections that are not, or not yet, known to be TN3270.
pub(crate) const OTHER_CONNECTIONS: usize = 100_000;
pub(crate) const PROBE_BYTES: usize = 64 * KIB;
pub(crate) const ALL_PROBES_BYTES: usize = 40 * MIB;
pub(crate) const SCREEN_SIDE: u16 = 255;
/// Positions beyond those of a model 5, over all open sessions. Each group of them has an equal share.
pub(crate) const OVERSIZE_POSITIONS: usize = 64 * MIB;
pub(crate) const BLOCK_BYTES: usize = 16 * MIB;
pub(crate) const INTERFACES: usize = 65_536;
pub(crate) const ZSTD_WINDOW_BYTES: usize = 128 * MIB;
pub(crate) const EXPANSION_RATIO: u64 = 500;
/// Decompressed bytes that are read whatever the ratio.
pub(crate) const EXPANSION_ALLOWANCE: u64 = 64 * MIB as u64;
pub(crate) const DUMP_BYTES: usize = 16 * MIB;
pub(crate) const TRACE_LINE_BYTES: usize = 4 * MIB;
pub(crate) const SOURCE_BYTES: usize = 16 * MIB;
pub(crate) const FIELD_LENGTH: usize = 4096;
pub(crate) const OCCURS: usize = 4096;
pub(crate) const FIELDS_PER_MAP: usize = 8192;
pub(crate) const FIELDS_PER_SOURCE: usize = 200_000;
pub const INPUT_STRUCTURE_BYTES: usize = 128 * KIB;
pub(crate) const WARNINGS_PER_SOURCE: usize = 20;
pub(crate) const MFS_FIELD_LENGTH: usize = 8000;
pub(crate) const KEY_LOG_BYTES: usize = 256 * MIB;
pub(crate) const TLS_HANDSHAKE_BYTES: usize = 256 * KIB;
pub(crate) const FINDINGS_PER_RECORD: usize = 16;
