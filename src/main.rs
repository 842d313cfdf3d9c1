//! The `coldsign` command.

#![forbid(unsafe_code)]

fn main() -> std::process::ExitCode {
    coldsign::cli::main()
}
