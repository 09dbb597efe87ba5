//! Finds the file that a specifier names.

use std::cell::LazyCell;
use std::path::Path;

use oxc_resolver::{FileSystem, ResolveError, ResolveOptions, ResolverGeneric};

use super::disk::ModuleFiles;
use crate::js::realm;

type Resolver = ResolverGeneric<ModuleFiles>;

/// Made on first use: most scripts ask only for built-in modules.
struct Resolvers {
    require: LazyCell<Resolver>,
    import: LazyCell<Resolver>,
}

impl Default for Resolvers {
    fn default() -> Self {
        Self {
            require: LazyCell::new(|| resolver("require")),
            import: LazyCell::new(|| resolver("import")),
        }
    }
}

fn resolver(condition: &str) -> Resolver {
    Resolver::new(ResolveOptions {
        condition_names: ["node", "module-sync", condition].map(String::from).into(),
        extensions: [".js", ".json", ".node"].map(String::from).into(),
        fully_specified: condition == "import",
        node_path: condition == "require",
        builtin_modules: true,
        ..ResolveOptions::default()
    })
}

/// Returns the kind of result, followed by its details. `bindings/modules.d.ts` lists them.
pub(in crate::js) fn resolve(folder: String, specifier: &str, is_import: bool) -> Vec<String> {
    let resolvers = realm::current().state::<Resolvers>();
    let resolver = if is_import { &resolvers.import } else { &resolvers.require };
    let found = resolver.resolve(&folder, specifier).or_else(|_| {
        // The script may have created the file since the resolver cached it as missing.
        resolver.clear_cache();
        resolver.resolve(&folder, specifier)
    });
    match found {
        Ok(file) if is_import || file.path() == file.full_path() => {
            vec!["file".into(), text(file.path())]
        }
        Ok(_) => vec!["missing".into()],
        Err(error) => describe_error(error),
    }
}

fn describe_error(error: ResolveError) -> Vec<String> {
    match error {
        ResolveError::Builtin { resolved, .. } => vec!["builtin".into(), resolved],
        ResolveError::PackagePathNotExported { subpath, package_json_path, .. } => {
            vec!["notExported".into(), text(&package_json_path), subpath]
        }
        ResolveError::PackageImportNotDefined(name, package) => {
            vec!["notDefined".into(), text(&package), name]
        }
        ResolveError::InvalidPackageTarget(target, key, package) => {
            vec!["badTarget".into(), text(&package), key, target]
        }
        ResolveError::InvalidModuleSpecifier(_, package) => {
            vec!["badSpecifier".into(), text(&package)]
        }
        ResolveError::Json(error) => vec!["badPackage".into(), text(&error.path)],
        ResolveError::InvalidPackageConfig(package)
        | ResolveError::InvalidPackageConfigDefault(package)
        | ResolveError::InvalidPackageConfigDirectory(package) => {
            vec!["badPackage".into(), text(&package)]
        }
        _ => vec!["missing".into()],
    }
}

/// The `package.json` that governs the files in a folder.
pub(in crate::js) fn nearest_package(folder: String) -> Option<String> {
    let folders = Path::new(&folder).ancestors().take_while(|path| !path.ends_with("node_modules"));
    folders
        .map(|path| path.join("package.json"))
        .find(|path| ModuleFiles.metadata(path).is_ok_and(|found| found.is_file()))
        .map(|path| text(&path))
}

/// With links followed, and a `/` at the end if it is a folder.
pub(in crate::js) fn real_path(path: String) -> Option<String> {
    let real = ModuleFiles.canonicalize(Path::new(&path)).ok()?;
    Some(text(&if ModuleFiles.metadata(&real).ok()?.is_dir() { real.join("") } else { real }))
}

fn text(path: &Path) -> String {
    path.to_string_lossy().into_owned()
}
