//! Forests with a number of loops, for counting systems. See "Systems" in docs/counting.md.

use super::marked::Marked;
use super::steps::{Forest, Slack};

impl Forest {
    /// The step that starts a new loop takes F to `(F)`. A canonical forest stays so.
    #[inline(always)]
    pub fn in_new_loop(self, steps_left: u32) -> (Self, Slack) {
        let next = Self(self.0 << 1 | 1);
        (next, next.slack(steps_left))
    }
}

impl Marked {
    /// As `Forest::in_new_loop`.
    #[inline(always)]
    pub fn in_new_loop(self, steps_left: u32) -> (Self, Slack) {
        let next = Self::new(self.word() << 1 | 1, self.mark() + 1);
        let least = next.least_steps();
        (next, Slack { is_viable: least <= steps_left, is_loose: least + 2 <= steps_left })
    }
}
