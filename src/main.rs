//! The `pivotgym` command.

fn main() -> std::process::ExitCode {
    pivotgym::cli::main()
}
