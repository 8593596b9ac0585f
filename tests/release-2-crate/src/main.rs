//! The whole `vndn` program, with this crate's schemes added.

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    vndn::main(&schemes::registry())
}
