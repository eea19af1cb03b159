//! A user's matrix: its entries, its files, and the families that we generate.

mod entry;
pub(crate) mod generate;
mod read;
mod stored;
pub(crate) mod write;

pub use stored::Matrix;
