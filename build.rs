//! Compiles the built-in JavaScript modules to bytecode, so that no run has to parse them.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    #[cfg(feature = "cli")]
    builtins::compile_all().unwrap_or_else(|error| panic!("{error}"));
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
