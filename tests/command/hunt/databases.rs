//! Beside a real database, time is right. Each test starts a server of its own on loopback.

use std::fs;
use std::net::TcpListener;
use std::os::unix::fs::{MetadataExt, chown};
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};

use phaseloop_hunt::protocol::Pace;
use phaseloop_hunt::run::Selection;
use phaseloop_hunt::token::Token;

use super::{hunt_command, samples, wait_until};
use crate::support::{Folder, Ran, assert_contains};

/// PostgreSQL refuses to run as root.
const NOBODY: u32 = 65534;

struct Server {
    process: Child,
    port: String,
    folder: Folder,
}

fn free_port() -> String {
    TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port().to_string()
}

/// Debian keeps these programs off the path.
fn postgres_program(name: &str, folder: &Folder) -> Command {
    let versions = fs::read_dir("/usr/lib/postgresql").into_iter().flatten().flatten();
    let found = versions.map(|it| it.path().join("bin").join(name)).filter(|it| it.exists()).max();
    let mut command = Command::new(found.unwrap_or(PathBuf::from(name)));
    if fs::metadata(folder.path("")).unwrap().uid() == NOBODY {
        command.uid(NOBODY).gid(NOBODY);
    }
    command.current_dir(folder.path(""));
    command
}

impl Server {
    fn start(command: &mut Command, port: String, folder: Folder) -> Self {
        command.current_dir(folder.path("")).stdout(Stdio::null()).stderr(Stdio::null());
        Self { process: command.spawn().unwrap(), port, folder }
    }

    fn redis() -> Self {
        let (mut command, port) = (Command::new("redis-server"), free_port());
        command.args(["--bind", "127.0.0.1", "--port", &port, "--save", ""]);
        let server = Self::start(&mut command, port, Folder::new());
        wait_until(|| std::net::TcpStream::connect(format!("127.0.0.1:{}", server.port)).is_ok());
        server
    }

    /// It also listens on a Unix socket in its folder.
    fn postgres() -> Self {
        let (folder, port) = (Folder::new(), free_port());
        if fs::metadata(folder.path("")).unwrap().uid() == 0 {
            chown(folder.path(""), Some(NOBODY), Some(NOBODY)).unwrap();
        }
        let options = ["--pgdata=data", "--username=postgres", "--auth=trust", "--no-locale"];
        Ran::of(postgres_program("initdb", &folder).args(options).arg("--no-sync")).exits_with(0);
        let mut command = postgres_program("postgres", &folder);
        command
            .args(["-D", "data", "-F", "-h", "127.0.0.1", "-p", &port, "-k"])
            .arg(folder.path(""));
        let server = Self::start(&mut command, port, folder);
        wait_until(|| {
            let mut check = postgres_program("pg_isready", &server.folder);
            Ran::of(check.args(["-h", "127.0.0.1", "-U", "postgres", "-p", &server.port])).exit == 0
        });
        server
    }

    fn hunt_command(&self, options: &str, command: &str) -> Command {
        let mut hunt = hunt_command(&samples("databases"), options, command);
        hunt.env("HOST", "127.0.0.1").env("PORT", &self.port);
        hunt
    }

    fn hunt(&self, options: &str, command: &str) -> Ran {
        Ran::of(&mut self.hunt_command(options, command))
    }
}

impl Drop for Server {
    /// If it were killed outright, PostgreSQL would leave its shared memory behind.
    fn drop(&mut self) {
        let stop = format!("kill -INT {}", self.process.id());
        let _ = Command::new("sh").args(["-c", &stop]).status().and_then(|_| self.process.wait());
    }
}

#[track_caller]
fn assert_all_pass_and_are_searched(report: Ran) {
    let report = report.exits_with(0).json();
    assert_eq!(report["tests"]["searched"], 3, "{report}");
    assert_eq!(report["tests"]["always_failing"], 0, "{report}");
    assert_eq!(report["extra_runs"], 0, "a test failed in some run: {report}");
}

#[test]
#[ignore = "needs Node and Redis"]
fn a_sound_suite_passes_beside_redis() {
    let report = Server::redis().hunt("--json --max-runs=8", "node --test redis.test.js");
    assert_all_pass_and_are_searched(report);
}

#[test]
#[ignore = "needs Node and PostgreSQL"]
fn a_sound_suite_passes_beside_postgres_over_tcp_and_a_unix_socket() {
    let (server, command) = (Server::postgres(), "node --test postgres.test.js");
    assert_all_pass_and_are_searched(server.hunt("--json --max-runs=8", command));
    let mut hunt = server.hunt_command("--json --max-runs=1", "node postgres.test.js");
    let report = Ran::of(hunt.env("HOST", server.folder.path(""))).json();
    assert_eq!(report["tests"]["total"], 2, "{report}");
    assert_eq!(report["outcomes"][0]["exit"], 0, "{report}");
    assert_eq!(report["extra_runs"], 0, "{report}");
}

#[test]
#[ignore = "needs Node and Redis"]
fn a_race_with_an_answer_of_redis_is_found() {
    let report = Server::redis().hunt("--max-runs=20", "node --test unawaited-write.test.js");
    let report = report.exits_with(1).stdout;
    assert_contains(&report, "unawaited-write.test.js > saves in the background");
    assert_contains(&report, "setTimeout 100 ms (unawaited-write.test.js:13)");
}

#[test]
#[ignore = "needs Node and Redis"]
fn a_run_ends_although_a_failed_test_has_left_its_connection_open() {
    let nothing_late = Token {
        pace: Some(Pace::Instant),
        selection: Some(Selection::everything()),
        ..Token::default()
    };
    let options = &format!("--timeout=120 --replay={}", nothing_late.encode());
    let replay = Server::redis().hunt(options, "node --test left-open.test.js").exits_with(124);
    assert_contains(&replay.stdout, "expects the wrong answer");
    assert_contains(&replay.stderr, "never ends");
}

#[test]
#[ignore = "needs Node and Redis"]
fn timers_and_file_times_keep_up_while_the_script_computes() {
    let report = Server::redis().hunt("--json --max-runs=1", "node real-date.js");
    assert_eq!(
        report.first_output(),
        "the timer has fired: true\na new file is new: true\nan old file keeps its time: true\n"
    );
}
