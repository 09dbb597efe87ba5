//! Turns a place in the code that ran into a line of the file that the user wrote.

use std::cell::OnceCell;
use std::collections::HashMap;
use std::path::PathBuf;

use percent_encoding::percent_decode_str;
use phaseloop_common::causes::{Place, shorten};
use sourcemap::DecodedMap;
use url::Url;

use crate::protocol::{Event, Frame};
use crate::run::RunLog;

pub struct Places<'a> {
    folder: &'a str,
    /// From a script to the URL of its source map, and the map once it has been needed.
    maps: HashMap<&'a str, (&'a str, OnceCell<Option<DecodedMap>>)>,
}

/// A script is named by a path or by a URL.
fn url_of(script: &str) -> Option<Url> {
    Url::from_file_path(script).ok().or_else(|| Url::parse(script).ok())
}

fn path_of(url: &Url) -> PathBuf {
    url.to_file_path().unwrap_or_else(|()| url.path().trim_start_matches('/').into())
}

fn load(map: &Url) -> Option<String> {
    if map.scheme() != "data" {
        return std::fs::read_to_string(map.to_file_path().ok()?).ok();
    }
    let (kind, content) = map.path().split_once(',')?;
    let content = Vec::from_iter(percent_decode_str(content));
    let is_base64 = kind.ends_with(";base64");
    String::from_utf8(if is_base64 {
        data_encoding::BASE64.decode(&content).ok()?
    } else {
        content
    })
    .ok()
}

impl<'a> Places<'a> {
    pub fn new(log: &'a RunLog, folder: &'a str) -> Self {
        let maps = log.events.iter().filter_map(|event| match event {
            Event::SourceMap { file, url } if !url.is_empty() => {
                Some((file.as_str(), (url.as_str(), OnceCell::new())))
            }
            _ => None,
        });
        Self { folder, maps: maps.collect() }
    }

    /// `None` for Node's own code, and for what a compiler has added, such as a wrapper around a module.
    pub fn find(&self, frame: &Frame) -> Option<Place> {
        if frame.file.starts_with("node:") {
            return None;
        }
        let as_run = || {
            (url_of(&frame.file).map_or(frame.file.clone().into(), |url| path_of(&url)), frame.line)
        };
        let (path, line) = match self.map_of(frame) {
            Some((map, base)) => original(frame, map, &base)?,
            None => as_run(),
        };
        Some(Place::new(&path.to_string_lossy(), line + 1, self.folder.as_ref()))
    }

    /// Without the project's folder.
    pub fn shorten(&self, path: &str) -> String {
        shorten(path, self.folder.as_ref()).to_owned()
    }

    /// With the URL that the map's sources are relative to.
    fn map_of(&self, frame: &Frame) -> Option<(&DecodedMap, Url)> {
        let script = url_of(&frame.file)?;
        let (map_url, map) = self.maps.get(frame.file.as_str())?;
        let map_url = script.join(map_url).ok()?;
        let decode = || sourcemap::decode_slice(load(&map_url)?.as_bytes()).ok();
        let map = map.get_or_init(decode).as_ref()?;
        Some((map, if map_url.scheme() == "data" { script } else { map_url }))
    }
}

fn original(frame: &Frame, map: &DecodedMap, base: &Url) -> Option<(PathBuf, u32)> {
    // The lookup falls back on an earlier line.
    let token = map.lookup_token(frame.line, frame.column)?;
    let source = token.get_source().filter(|_| token.get_dst_line() == frame.line)?;
    Some((path_of(&base.join(source).ok()?), token.get_src_line()))
}
