//! The lines of source around each place that the page names. No more of a file goes into the page.

use std::collections::HashMap;
use std::path::Path;

use phaseloop_common::causes::Place;
use serde::Serialize;

use crate::report::excerpt::shortened;

const LINES_AROUND: usize = 2;

#[derive(Serialize)]
pub struct Snippet {
    file: String,
    line: u32,
    first_line: usize,
    /// Empty if the file cannot be read.
    lines: Vec<String>,
}

pub struct Snippets<'a> {
    folder: &'a Path,
    pub all: Vec<Snippet>,
    numbers: HashMap<(String, u32), usize>,
}

impl<'a> Snippets<'a> {
    pub fn new(folder: &'a str) -> Self {
        Self { folder: Path::new(folder), all: Vec::new(), numbers: HashMap::new() }
    }

    /// Returns its index in `all`.
    pub fn add(&mut self, Place { file, line }: Place) -> usize {
        *self.numbers.entry((file.clone(), line)).or_insert_with(|| {
            // Reading a pipe or a terminal could wait for ever.
            let path = Some(self.folder.join(&file)).filter(|path| path.is_file());
            let bytes = path.and_then(|path| std::fs::read(path).ok()).unwrap_or_default();
            let skipped = (line as usize).saturating_sub(LINES_AROUND + 1);
            let text = String::from_utf8_lossy(&bytes);
            let lines = text.lines().take(line as usize + LINES_AROUND).skip(skipped);
            let lines = lines.map(shortened).collect();
            self.all.push(Snippet { file, line, first_line: skipped + 1, lines });
            self.all.len() - 1
        })
    }
}
