//! The public ways to ask for piles and counts. Each gets a plan from the planner, and runs it.

mod batch;
mod batches;
mod counter;
mod par_batches;
mod piles;
mod plain;
mod sampling;
mod stream;

pub use batch::Batch;
pub use batches::Batches;
pub use counter::{Counter, count, terms};
pub use piles::Piles;
pub use sampling::Sampling;

use crate::base::error::Result;
use crate::counting::Method;
use crate::jobs::Options;
use crate::listing::{Listing, Traversal};
use crate::planner::{Purpose, TraversalPlan};

impl Listing {
    fn traversal(&self, purpose: Purpose, options: &Options) -> Result<Traversal> {
        Ok(TraversalPlan::new(self, purpose, Method::Auto, options)?.traversal)
    }
}
