//! Builds what the command carries inside it: the built-in JavaScript modules as bytecode, so that
//! no run has to parse them.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(can_hunt)");
    if std::env::var_os("DEP_PHASELOOP_PRELOAD_IS_BUILT").is_some() {
        println!("cargo::rustc-cfg=can_hunt");
    }
    #[cfg(feature = "cli")]
    builtins::compile_all().unwrap_or_else(|e| panic!("{e}"));
}

#[cfg(feature = "cli")]
mod builtins {
    use std::error::Error;
    use std::ffi::{CStr, CString};
    use std::fmt::Write;
    use std::path::{Path, PathBuf};
    use std::{env, fs, io, slice};

    use rquickjs::{CatchResultExt, Context, Ctx, Runtime, qjs};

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

    /// A script whose value is a function loads faster than an ES module that exports it.
    fn compile(context: &Context, name: &str, source: &str) -> Result<Vec<u8>, Box<dyn Error>> {
        let file = CString::new(format!("phaseloop:{name}"))?;
        let wrapped =
            CString::new(format!("(function (module, exports, require) {{{source}\n}})"))?;
        context.with(|ctx| {
            let bytecode = to_bytecode(&ctx, &file, &wrapped).ok_or(rquickjs::Error::Exception);
            bytecode.catch(&ctx).map_err(|error| format!("{ROOT}/{name}.js: {error}").into())
        })
    }

    /// `None` if the engine has thrown. rquickjs can do this only for ES modules.
    fn to_bytecode(ctx: &Ctx, file: &CStr, source: &CStr) -> Option<Vec<u8>> {
        let how =
            qjs::JS_EVAL_TYPE_GLOBAL | qjs::JS_EVAL_FLAG_STRICT | qjs::JS_EVAL_FLAG_COMPILE_ONLY;
        let what = qjs::JS_WRITE_OBJ_BYTECODE | qjs::JS_WRITE_OBJ_STRIP_SOURCE;
        let (ctx, length, mut size) = (ctx.as_raw().as_ptr(), source.count_bytes(), 0);
        // SAFETY: the context is alive, and both strings end in a NUL. The code and the `size`
        // bytes that are written from it are ours to free.
        unsafe {
            let code = qjs::JS_Eval(ctx, source.as_ptr(), length as _, file.as_ptr(), how as _);
            if qjs::JS_IsException(code) {
                return None;
            }
            let written = qjs::JS_WriteObject(ctx, &mut size, code, what as _);
            let bytes =
                (!written.is_null()).then(|| slice::from_raw_parts(written, size as _).to_vec());
            qjs::js_free(ctx, written.cast());
            qjs::JS_FreeValue(ctx, code);
            bytes
        }
    }
}
