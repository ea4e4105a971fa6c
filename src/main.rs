//! The `curbstop` command.

/// The system's allocator hands each batch's columns back to the kernel, and then faults them in again.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    curbstop::internals::main()
}
