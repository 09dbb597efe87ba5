//! The script that a command was given: a file, standard input or `-e`.

use std::io::Read;
use std::path::Path;

use super::arguments::Input;
use crate::js::{Script, source};

impl Input {
    pub(super) fn load(&self) -> Result<Script, String> {
        let mut words = self.words.iter();
        let (name, source) = match &self.eval {
            Some(code) => ("[eval]".to_owned(), code.clone()),
            None => match words.next().filter(|file| *file != "-") {
                Some(file) => read_file(Path::new(file))?,
                None => ("[stdin]".to_owned(), read_standard_input()?),
            },
        };
        let arguments = words.map(|word| word.to_string_lossy().into_owned()).collect();
        Ok(Script { name, source, arguments })
    }
}

fn read_file(path: &Path) -> Result<(String, String), String> {
    // `node app` runs app.js.
    let with_suffix = path.with_added_extension("js");
    let path = if !path.exists() && with_suffix.is_file() { &with_suffix } else { path };
    let source = source::read(path)?;
    let absolute = path.canonicalize().or_else(|_| std::path::absolute(path));
    Ok((absolute.as_deref().unwrap_or(path).to_string_lossy().into_owned(), source))
}

fn read_standard_input() -> Result<String, String> {
    let mut bytes = Vec::new();
    let read = std::io::stdin().read_to_end(&mut bytes);
    read.map_err(|error| format!("cannot read standard input: {error}"))?;
    source::decode("standard input", &bytes)
}
