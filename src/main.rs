//! The `dissect3270` command.

#![forbid(unsafe_code)]

fn main() -> std::process::ExitCode {
    dissect3270::cli::main()
}
