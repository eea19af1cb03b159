//! The `pivotgym` command.

/// burn allocates for every tensor operation, and the system allocator took a tenth of a run.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    pivotgym::cli::main()
}
