//! A long computation in units of work that are kept in a folder: the program, the denominators, and then slices of the
//! numerators. So an answer may be larger than memory, a run goes on where it was stopped, and processes can share it.

mod folder;
mod journal;
mod notes;
mod prepared;
pub(crate) mod run;
mod slices;
pub(crate) mod stored;
mod verdict;
