//! The `tourbound` program.

#[cfg(not(feature = "cli"))]
mod verifier;

/// The cuts are many small lists, and with the C library's allocator a proof takes a tenth longer.
#[cfg(all(feature = "cli", target_os = "linux"))]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

#[cfg(feature = "cli")]
fn main() -> std::process::ExitCode {
    tourbound::cli::main(std::env::args_os()).into()
}

#[cfg(not(feature = "cli"))]
fn main() -> std::process::ExitCode {
    verifier::main(std::env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned()))
        .into()
}
