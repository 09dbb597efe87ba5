//! Builds the library that `hunt` loads into Node. Cargo cannot make a package depend on a shared
//! library, so this calls the compiler itself.

use std::env;
use std::error::Error;
use std::path::PathBuf;
use std::process::Command;

const TARGET: &str = "x86_64-unknown-linux-gnu";
const OPTIONS: &str = "--edition=2024 --crate-type=cdylib --crate-name=phaseloop_preload \
    -Copt-level=2 -Cpanic=abort -Clto -Cstrip=debuginfo --cap-lints=allow --cfg=can_hunt";

fn main() -> Result<(), Box<dyn Error>> {
    for source in ["preload", "src/protocol", "src/protocol.rs"] {
        println!("cargo::rerun-if-changed={source}");
    }
    println!("cargo::rustc-check-cfg=cfg(can_hunt)");
    if env::var("TARGET")? != TARGET {
        return Ok(());
    }
    println!("cargo::rustc-cfg=can_hunt");
    println!("cargo::metadata=is_built=1");
    let mut rustc = Command::new(env::var("RUSTC")?);
    rustc.args(OPTIONS.split(' ')).args(["--target", TARGET, "preload/lib.rs", "-o"]);
    rustc.arg(PathBuf::from(env::var("OUT_DIR")?).join("preload.so"));
    rustc.args(env::var("RUSTC_LINKER").map(|linker| format!("-Clinker={linker}")));
    if rustc.status()?.success() { Ok(()) } else { Err("preload/ did not compile".into()) }
}
