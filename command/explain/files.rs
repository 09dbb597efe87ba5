//! The script's files, under short names.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

use url::Url;

use super::recording::Entry;
use crate::js::Script;
use crate::js::watch::Place;

pub(super) struct Files {
    folder: PathBuf,
    pub entry: String,
    /// Maps a file's name in stack traces to its short name and its text. The text moves to
    /// `sources` when a step first points into the file.
    loaded: HashMap<String, (String, Option<String>)>,
    pub sources: BTreeMap<String, String>,
}

impl Files {
    pub fn new(script: &Script) -> Self {
        let path = Path::new(&script.name);
        let folder = path.parent().filter(|_| path.is_absolute()).map(Path::to_owned);
        let folder = folder.or_else(|| std::env::current_dir().ok()).unwrap_or_default();
        let entry = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let sources = BTreeMap::from([(entry.clone(), script.source.clone())]);
        let loaded = HashMap::from([(script.name.clone(), (entry.clone(), None))]);
        Self { folder, entry, loaded, sources }
    }

    pub fn load(&mut self, file: &str, source: &str) {
        let path = Url::parse(file).ok().and_then(|url| url.to_file_path().ok());
        let short = match self.relative(path.as_deref().unwrap_or(Path::new(file))) {
            // Code that has no file gets this name once it turns out to be a module.
            name if name == "[eval1]" => self.entry.clone(),
            name => name,
        };
        self.loaded.insert(file.to_owned(), (short, Some(source.to_owned())));
    }

    fn relative(&self, path: &Path) -> String {
        let mut within = self.folder.ancestors().enumerate().filter_map(|(ups, folder)| {
            Some("../".repeat(ups) + &path.strip_prefix(folder).ok()?.to_string_lossy())
        });
        within.next().unwrap_or_else(|| path.to_string_lossy().into_owned())
    }

    /// A cause names a file by its path from the working folder, and steps by that from the entry's.
    pub fn shorten_paths(&self, cause: &str) -> String {
        let working_folder = std::env::current_dir().unwrap_or_default();
        let folder = self.folder.strip_prefix(working_folder).unwrap_or(&self.folder);
        match folder.to_string_lossy().trim_end_matches('/') {
            "" => cause.to_owned(),
            folder => {
                cause.replace(&format!("({folder}/"), "(").replace(&format!(" {folder}/"), " ")
            }
        }
    }

    /// The line of `place`, if that is in the file with this short name.
    pub fn line_in(&self, short: &str, (file, line): &Place) -> Option<u32> {
        (self.loaded.get(file)?.0 == short && *line > 0).then_some(*line)
    }

    /// An entry that points to a line, if that is in one of the script's files.
    pub fn at(&mut self, file: &str, line: u32) -> Entry {
        let Some((short, text)) = self.loaded.get_mut(file).filter(|_| line > 0) else {
            return Entry::default();
        };
        if let Some(text) = text.take() {
            self.sources.entry(short.clone()).or_insert(text);
        }
        Entry { file: Some(short.clone()), line: Some(line), ..Entry::default() }
    }
}
