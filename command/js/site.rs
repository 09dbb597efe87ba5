//! What answers the requests of a page and its workers: the files in the page's folder, `data:` URLs
//! and what `--respond` has given. Nothing here opens a socket.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use data_url::DataUrl;
use percent_encoding::percent_decode_str;
use url::Url;

/// Where the page's folder seems to be served. No real host can have this name.
pub(crate) const ROOT: &str = "http://page.invalid/";

#[derive(Debug, Default, PartialEq)]
pub(crate) struct Site {
    /// With no symbolic links in it.
    folder: PathBuf,
    /// What `--respond` has given, by URL.
    given: BTreeMap<Url, Answer>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Answer {
    pub status: u16,
    pub content_type: String,
    pub body: Vec<u8>,
}

impl Answer {
    fn from_file(path: &Path) -> std::io::Result<Self> {
        Ok(Self { status: 200, content_type: content_type(path).into(), body: fs::read(path)? })
    }

    fn from_data_url(url: &Url) -> Option<Self> {
        let data = DataUrl::process(url.as_str()).ok()?;
        let (body, _) = data.decode_to_vec().ok()?;
        Some(Self { status: 200, content_type: data.mime_type().to_string(), body })
    }

    fn not_found() -> Self {
        Self { status: 404, content_type: "text/plain; charset=utf-8".into(), body: Vec::new() }
    }
}

fn root() -> Url {
    Url::parse(ROOT).expect("it is a valid URL")
}

/// One `--respond URL=FILE`, with what the file held when it was parsed.
#[derive(Clone)]
pub(crate) struct Given {
    pub as_typed: String,
    url: Url,
    answer: Answer,
}

impl FromStr for Given {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        // A URL's query may have `=` in it too.
        let parts = text.rsplit_once('=').filter(|(url, file)| !url.is_empty() && !file.is_empty());
        let (reference, file) = parts.ok_or("expected URL=FILE, such as /api/user=user.json")?;
        let mut url =
            root().join(reference).map_err(|why| format!("{reference} is not a URL: {why}"))?;
        if !matches!(url.scheme(), "http" | "https") {
            return Err(format!("{reference} is not an http, https or relative URL"));
        }
        url.set_fragment(None);
        let answer = Answer::from_file(Path::new(file))
            .map_err(|error| format!("cannot read {file}: {error}"))?;
        Ok(Self { as_typed: text.into(), url, answer })
    }
}

impl Site {
    /// A script that is not a file has the working folder. Of two answers for one URL, the later counts.
    pub fn new(script_name: &str, given: &[Given]) -> Self {
        let folder = Path::new(script_name).parent().filter(|folder| folder.is_absolute());
        let folder = folder.unwrap_or(Path::new(".")).canonicalize().unwrap_or_default();
        Self { folder, given: given.iter().map(|it| (it.url.clone(), it.answer.clone())).collect() }
    }

    /// In order of their URLs.
    pub fn given(&self) -> impl Iterator<Item = (&Url, &Answer)> {
        self.given.iter()
    }

    /// What a script's relative URLs are resolved against.
    pub fn base_of(&self, script_name: &str) -> Url {
        Url::parse(script_name)
            .unwrap_or_else(|_| self.url_of(Path::new(script_name)).unwrap_or_else(root))
    }

    /// `None` for a path outside the folder.
    fn url_of(&self, path: &Path) -> Option<Url> {
        let mut url = root();
        let inside = path.strip_prefix(&self.folder).ok()?;
        url.path_segments_mut().ok()?.extend(inside.iter().map(|name| name.to_string_lossy()));
        Some(url)
    }

    /// `None` is a network error. `url` has no fragment.
    pub fn answer(&self, url: &Url) -> Option<Answer> {
        let mut without_query = url.clone();
        without_query.set_query(None);
        if let Some(given) = self.given.get(url).or_else(|| self.given.get(&without_query)) {
            return Some(given.clone());
        }
        let path = match url.scheme() {
            "data" => return Answer::from_data_url(url),
            // A module knows itself by such a URL.
            "file" => url.to_file_path().ok(),
            _ if url.origin() == root().origin() => {
                let path = percent_decode_str(url.path()).decode_utf8().ok();
                path.map(|path| self.folder.join(path.trim_start_matches('/')))
            }
            _ => return None,
        };
        Some(path.and_then(|path| self.serve(path)).unwrap_or_else(Answer::not_found))
    }

    fn serve(&self, path: PathBuf) -> Option<Answer> {
        let path = if path.is_dir() { path.join("index.html") } else { path };
        // Only the real path tells where escapes and symbolic links lead.
        let real = path.canonicalize().ok()?;
        let is_inside = self.folder.is_absolute() && real.starts_with(&self.folder);
        super::watch::note(|_| super::watch::Observation::Read(real.clone()));
        (is_inside && real.is_file()).then(|| Answer::from_file(&real).ok())?
    }
}

fn content_type(path: &Path) -> &'static str {
    match &*path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase() {
        "json" => "application/json",
        "txt" | "md" => "text/plain; charset=utf-8",
        "html" | "htm" => "text/html; charset=utf-8",
        "js" | "mjs" => "text/javascript; charset=utf-8",
        "css" => "text/css; charset=utf-8",
        "csv" => "text/csv; charset=utf-8",
        "xml" => "application/xml",
        "svg" => "image/svg+xml",
        "png" => "image/png",
        "jpg" | "jpeg" => "image/jpeg",
        "gif" => "image/gif",
        _ => "application/octet-stream",
    }
}
