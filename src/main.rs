//! The `curbstop` command.

fn main() -> std::process::ExitCode {
    curbstop::internals::main()
}
