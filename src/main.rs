//! The `queuenet` command.

mod cli;

fn main() -> std::process::ExitCode {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    keep_freed_memory();
    cli::run()
}

/// The solvers free and allocate megabytes of matrices many times over. By default glibc hands them
/// back to the kernel each time, and the page faults take a fifth of an analysis.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn keep_freed_memory() {
    const MEGABYTE: i32 = 1 << 20;
    for (parameter, megabytes) in
        [(libc::M_TRIM_THRESHOLD, 64), (libc::M_MMAP_THRESHOLD, 16), (libc::M_TOP_PAD, 16)]
    {
        // SAFETY: `mallopt` only sets a parameter of the allocator, and no other thread runs yet.
        unsafe { libc::mallopt(parameter, megabytes * MEGABYTE) };
    }
}
