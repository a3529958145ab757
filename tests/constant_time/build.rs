//! Compiles valgrind's client requests, which are C macros.

fn main() {
    println!("cargo::rerun-if-changed=src/bin/memcheck/requests.c");
    cc::Build::new()
        .file("src/bin/memcheck/requests.c")
        .compile("requests");
}
