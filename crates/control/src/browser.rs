//! The memory that a browser leaves to a page. It does not tell, and a phone grants about this much.

const BYTES: u64 = 1 << 30;

pub(crate) fn free_memory() -> f64 {
    BYTES as f64
}

pub(crate) fn free_address_space() -> Option<u64> {
    Some(BYTES)
}
