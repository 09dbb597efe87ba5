//! The script that a command was given: a file, standard input or `-e`.

use std::io::stdin;
use std::path::Path;

use super::arguments::{HostName, Input};
use super::{Failure, USAGE_ERROR};
use crate::js::site::Site;
use crate::js::{Host, Script, SimulatedScript, source};
use crate::shell::quoted;

impl Input {
    pub(super) fn load(&self) -> Result<Script, String> {
        let mut words = self.words.iter();
        let (name, source) = match &self.eval {
            Some(code) => ("[eval]".to_owned(), source::from_text("the code", code)?),
            None => match words.next().filter(|file| *file != "-") {
                Some(file) => read_file(Path::new(file))?,
                None => ("[stdin]".to_owned(), source::read_from("standard input", stdin())?),
            },
        };
        let arguments = words.map(|word| word.to_string_lossy().into_owned()).collect();
        Ok(Script { host: self.host_for(&name)?, name, source, arguments })
    }

    fn host_for(&self, name: &str) -> Result<Host, String> {
        let is_page = source::is_page(name);
        let host = self.host.unwrap_or(if is_page { HostName::Browser } else { HostName::Node });
        match host {
            HostName::Browser => Ok(Host::Browser {
                clicks: self.click.clone(),
                site: Site::new(name, &self.respond).into(),
            }),
            _ if is_page => Err(format!("{name} is a page, which only --host browser can run")),
            _ if !self.click.is_empty() => Err("--click needs --host browser".into()),
            _ if !self.respond.is_empty() => Err("--respond needs --host browser".into()),
            HostName::Node => Ok(Host::Node),
            HostName::Node10 => Ok(Host::Node10),
        }
    }

    pub(super) fn heap_limit(&self) -> usize {
        usize::try_from(self.max_heap.saturating_mul(1 << 20)).unwrap_or(usize::MAX)
    }

    pub(super) fn simulated(&self) -> Result<SimulatedScript, Failure> {
        let script = self.load().map_err(|message| Failure::new(USAGE_ERROR, message))?;
        Ok(SimulatedScript { script, heap_limit: self.heap_limit() })
    }

    /// What to type to name the same script again.
    pub(super) fn as_typed(&self) -> String {
        let code = self.eval.iter().flat_map(|code| ["-e".into(), code.into()]);
        let host = match self.host {
            Some(HostName::Browser) => Some(["--host".into(), "browser".into()]),
            Some(HostName::Node10) => Some(["--host".into(), "node10".into()]),
            Some(HostName::Node) | None => None,
        };
        let clicks = self.click.iter().flat_map(|selector| ["--click".into(), selector.into()]);
        let responses =
            self.respond.iter().flat_map(|it| ["--respond".into(), (&it.as_typed).into()]);
        let words = host
            .into_iter()
            .flatten()
            .chain(clicks)
            .chain(responses)
            .chain(code)
            .chain(self.words.iter().map(|word| word.to_string_lossy()));
        Vec::from_iter(words.map(|word| quoted(&word))).join(" ")
    }
}

fn read_file(path: &Path) -> Result<(String, String), String> {
    // `node app` runs app.js.
    let with_suffix = path.with_added_extension("js");
    let path = if !path.is_file() && with_suffix.is_file() { &with_suffix } else { path };
    let source = source::read(path)?;
    let absolute = path.canonicalize().or_else(|_| std::path::absolute(path));
    Ok((absolute.as_deref().unwrap_or(path).to_string_lossy().into_owned(), source))
}
