//! The buffer that the kernel writes to.

use crate::sys::Zeroed;

/// Leaves are stored in whole vectors, so a write may run this far past the last record.
const SLACK: usize = 1024;

/// Records, followed by scratch bytes that are not cleared between uses.
pub(crate) struct Records {
    bytes: Zeroed,
    len: usize,
}

impl Records {
    pub fn with_capacity(bytes: usize) -> Self {
        Self { bytes: Zeroed::at_least(bytes + SLACK), len: 0 }
    }

    /// Adds `bytes` to the length, and returns those bytes with slack after them.
    pub(super) fn extend(&mut self, bytes: usize) -> &mut [u8] {
        let start = self.len;
        self.len += bytes;
        if self.bytes.as_ref::<u8>().len() < self.len + SLACK {
            let old = std::mem::replace(&mut self.bytes, Zeroed::at_least(self.len * 3 / 2 + SLACK));
            self.bytes.as_mut::<u8>()[..start].copy_from_slice(&old.as_ref()[..start]);
        }
        &mut self.bytes.as_mut()[start..]
    }

    pub fn clear(&mut self) {
        self.len = 0;
    }
}

impl Default for Records {
    fn default() -> Self {
        Self::with_capacity(0)
    }
}

impl std::ops::Deref for Records {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.bytes.as_ref()[..self.len]
    }
}
