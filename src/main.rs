//! The `queuenet` command.

mod cli;

/// The solvers allocate and free many matrices, for which the system's allocator keeps asking the kernel.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    cli::run()
}
