//! The `queuenet` command.

fn main() -> std::process::ExitCode {
    queuenet::cli::run(std::env::args_os()).into()
}
