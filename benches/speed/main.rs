//! Times of the library's main jobs: `cargo bench`.

mod analysis;
mod chain;
mod compare;
mod exact;
mod fit;
mod planning;
mod projection;
mod simulation;

fn main() {
    divan::main();
}
