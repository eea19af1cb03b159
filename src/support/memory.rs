//! Growing with a user's file, so that a lack of memory is an error and no abort.

pub(crate) const NO_MEMORY: &str = "the file needs more memory than the system gives";

pub(crate) fn make_room<T>(list: &mut Vec<T>, more: usize) -> Result<(), &'static str> {
    list.try_reserve(more).map_err(|_| NO_MEMORY)
}
