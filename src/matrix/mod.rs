//! A user's matrix: its entries, its files, and the families that we generate.

mod entry;
mod folder;
pub(crate) mod generate;
mod read;
mod stored;
pub(crate) mod write;

pub(crate) use folder::matrix_files;
pub use stored::Matrix;
