//! A case: a script, followed by comments that hold the outcomes recorded for it.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::sync::mpsc;
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process};

const TIMEOUT: Duration = Duration::from_secs(60);

#[derive(Clone, Debug, PartialEq)]
pub struct Outcome {
    pub exit: i32,
    pub lines: Vec<String>,
}

impl Outcome {
    pub fn new(exit: i32, stdout: &str) -> Self {
        Self { exit, lines: stdout.lines().map(str::to_owned).collect() }
    }
}

impl From<&Output> for Outcome {
    fn from(output: &Output) -> Self {
        Self::new(output.status.code().unwrap_or(-1), &String::from_utf8_lossy(&output.stdout))
    }
}

#[derive(Clone)]
pub struct Case {
    /// Such as `node/timers/refresh.js`.
    pub name: String,
    pub code: String,
    pub outcomes: Vec<Outcome>,
}

impl Case {
    pub fn all() -> Vec<Self> {
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/conformance");
        let mut paths = Vec::new();
        find_scripts(&root, &mut paths);
        paths.sort();
        paths.iter().map(|path| Self::load(&root, path)).collect()
    }

    fn load(root: &Path, path: &Path) -> Self {
        let name = path.strip_prefix(root).unwrap().to_str().unwrap().to_owned();
        let mut case = Self { name, code: String::new(), outcomes: Vec::new() };
        for line in fs::read_to_string(path).unwrap().lines() {
            let exit =
                line.strip_prefix("// == outcome (exit ").and_then(|rest| rest.strip_suffix(')'));
            match (exit, case.outcomes.last_mut()) {
                (Some(exit), _) => case.outcomes.push(Outcome::new(exit.parse().unwrap(), "")),
                (None, Some(outcome)) => outcome.lines.push(line.get(3..).unwrap_or("").to_owned()),
                (None, None) => case.code += &format!("{line}\n"),
            }
        }
        case.code = format!("{}\n", case.code.trim_end());
        case
    }

    pub fn can_be_simulated(&self) -> bool {
        !["new Worker", "process.chdir"].iter().any(|refused| self.code.contains(refused))
    }

    /// Whether the case records what Chromium does, where the standard also allows other orders.
    pub fn is_habit(&self) -> bool {
        self.name.starts_with("browser/habits/")
    }

    /// The flags for the case's host, and those in a line such as `<!-- flags: --click '#row' -->`.
    fn flags(&self) -> Vec<&str> {
        let folder = self.name.split('/').next().filter(|folder| *folder != "node");
        let host = folder.map(|host| ["--host", host]);
        let line = self
            .code
            .lines()
            .find_map(|line| line.strip_prefix("<!-- flags: ").or(line.strip_prefix("// flags: ")));
        let selectors = line.unwrap_or("").trim_end_matches(" -->").split("--click ").skip(1);
        let clicks =
            selectors.flat_map(|selector| ["--click", selector.trim().trim_matches(['\'', '"'])]);
        host.into_iter().flatten().chain(clicks).collect()
    }

    /// Runs the command in an empty folder, on a copy of the script without its outcomes.
    pub fn run(&self, arguments: &[&str]) -> Output {
        self.run_into(arguments, Stdio::piped(), Stdio::piped())
    }

    /// Gives standard output and standard error as one text, in the order they were written.
    pub fn run_mixed(&self, arguments: &[&str]) -> String {
        let file = tempfile::NamedTempFile::new().unwrap();
        let shared = || file.as_file().try_clone().unwrap().into();
        self.run_into(arguments, shared(), shared());
        String::from_utf8_lossy(&fs::read(&file).unwrap()).into_owned()
    }

    fn run_into(&self, arguments: &[&str], stdout: Stdio, stderr: Stdio) -> Output {
        let folder = tempfile::tempdir().unwrap();
        let file = Path::new("case").with_extension(Path::new(&self.name).extension().unwrap());
        fs::write(folder.path().join(&file), &self.code).unwrap();
        let child = Command::new(env!("CARGO_BIN_EXE_phaseloop"))
            .args(arguments)
            .args(self.flags())
            .arg(file)
            .current_dir(&folder)
            .stdin(Stdio::null())
            .stdout(stdout)
            .stderr(stderr)
            .spawn()
            .unwrap();
        let pid = Pid::from_child(&child);
        let (sender, finished) = mpsc::channel();
        std::thread::spawn(move || sender.send(child.wait_with_output().unwrap()));
        finished.recv_timeout(TIMEOUT).unwrap_or_else(|_| {
            kill_process(pid, Signal::KILL).unwrap();
            panic!("no end after {TIMEOUT:?}")
        })
    }
}

fn find_scripts(folder: &Path, paths: &mut Vec<PathBuf>) {
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            find_scripts(&path, paths);
        } else if path.extension().is_some_and(|suffix| {
            ["js", "mjs", "cjs", "ts", "mts", "cts", "html"].iter().any(|ours| suffix == *ours)
        }) {
            paths.push(path);
        }
    }
}
