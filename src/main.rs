//! The `tourbound` program.

fn main() -> std::process::ExitCode {
    tourbound::cli::main(std::env::args_os()).into()
}
