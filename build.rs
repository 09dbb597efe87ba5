//! Builds what the command carries inside it: the built-in JavaScript modules as bytecode, so that
//! no run has to parse them, and the library that `hunt` loads into Node.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(can_hunt)");
    #[cfg(feature = "cli")]
    builtins::compile_all().and_then(|()| preload::compile()).unwrap_or_else(|e| panic!("{e}"));
}

/// Cargo cannot make a binary depend on a shared library, so this calls the compiler itself.
#[cfg(feature = "cli")]
mod preload {
    use std::error::Error;
    use std::path::{Path, PathBuf};
    use std::process::Command;
    use std::{env, io};

    const TARGET: &str = "x86_64-unknown-linux-gnu";
    const OPTIONS: &str = "--edition=2024 --crate-type=cdylib --crate-name=phaseloop_preload \
        -Copt-level=2 -Cpanic=abort -Clto -Cstrip=debuginfo --cap-lints=allow";

    /// This script also runs for every change to the JavaScript, and compiling takes seconds.
    fn is_up_to_date(library: &Path) -> io::Result<bool> {
        let built = library.metadata()?.modified()?;
        let mut unchecked = vec![PathBuf::from("build.rs"), PathBuf::from("preload")];
        while let Some(path) = unchecked.pop() {
            if path.metadata()?.modified()? >= built {
                return Ok(false);
            }
            unchecked.extend(path.read_dir().into_iter().flatten().flatten().map(|it| it.path()));
        }
        Ok(true)
    }

    pub fn compile() -> Result<(), Box<dyn Error>> {
        if env::var("TARGET")? != TARGET {
            return Ok(());
        }
        println!("cargo::rerun-if-changed=preload");
        println!("cargo::rustc-cfg=can_hunt");
        let library = PathBuf::from(env::var("OUT_DIR")?).join("preload.so");
        if is_up_to_date(&library).unwrap_or(false) {
            return Ok(());
        }
        let mut rustc = Command::new(env::var("RUSTC")?);
        rustc.args(OPTIONS.split(' ')).args(["--target", TARGET, "preload/lib.rs", "-o"]);
        rustc.arg(library);
        rustc.args(env::var("RUSTC_LINKER").map(|linker| format!("-Clinker={linker}")));
        if rustc.status()?.success() { Ok(()) } else { Err("preload/ did not compile".into()) }
    }
}

#[cfg(feature = "cli")]
mod builtins {
    use std::error::Error;
    use std::fmt::Write;
    use std::path::{Path, PathBuf};
    use std::{env, fs, io};

    use rquickjs::{
        CatchResultExt, Context, Module, Runtime, WriteOptions, WriteOptionsEndianness,
    };

    const ROOT: &str = "command/js/lib";

    pub fn compile_all() -> Result<(), Box<dyn Error>> {
        println!("cargo::rerun-if-changed={ROOT}");
        let out = PathBuf::from(env::var("OUT_DIR")?);
        let mut names = Vec::new();
        find_modules(Path::new(ROOT), "", &mut names)?;
        names.sort();

        let context = Context::full(&Runtime::new()?)?;
        let mut table = String::from("&[\n");
        for (index, name) in names.iter().enumerate() {
            let source = fs::read_to_string(format!("{ROOT}/{name}.js"))?;
            fs::write(out.join(format!("{index}.bytecode")), compile(&context, name, &source)?)?;
            writeln!(table, "({name:?}, include_bytes!(\"{index}.bytecode\")),")?;
        }
        Ok(fs::write(out.join("builtins.rs"), table + "]")?)
    }

    fn find_modules(folder: &Path, prefix: &str, names: &mut Vec<String>) -> io::Result<()> {
        for entry in fs::read_dir(folder)? {
            let entry = entry?;
            let name = format!("{prefix}{}", entry.file_name().to_string_lossy());
            if entry.path().is_dir() {
                find_modules(&entry.path(), &format!("{name}/"), names)?;
            } else if let Some(module) = name.strip_suffix(".js") {
                names.push(module.to_owned());
            }
        }
        Ok(())
    }

    fn compile(context: &Context, name: &str, source: &str) -> Result<Vec<u8>, String> {
        let endianness = match env::var("CARGO_CFG_TARGET_ENDIAN").as_deref() {
            Ok("big") => WriteOptionsEndianness::Big,
            _ => WriteOptionsEndianness::Little,
        };
        let options = WriteOptions { endianness, strip_source: true, ..WriteOptions::default() };
        let wrapped = format!("export default function (module, exports, require) {{{source}\n}}");
        context.with(|ctx| {
            let module = Module::declare(ctx.clone(), format!("phaseloop:{name}"), wrapped);
            let bytecode = module.and_then(|module| module.write(options));
            bytecode.catch(&ctx).map_err(|error| format!("{ROOT}/{name}.js: {error}"))
        })
    }
}
