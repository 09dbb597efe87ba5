//! A command does under `hunt` what it does on plain Node, and no delay changes what Node promises.

mod libc;

use std::net::TcpListener;
use std::process::{Child, Command, Stdio};

use super::{RACE, hunt_command, hunt_in, samples, scripts_in};
use crate::support::{Folder, Ran, assert_contains};

#[test]
#[ignore = "needs Node"]
fn with_nothing_late_each_node_prints_what_it_does_on_its_own() {
    let (folder, nodes) = (samples("sound"), std::env::var("NODES").unwrap_or("node".into()));
    for node in nodes.split(':') {
        for script in scripts_in(&folder) {
            println!("{node} {script}");
            let plain = Ran::of(Command::new(node).arg(&script).current_dir(&folder)).exits_with(0);
            let report = hunt_in(&folder, "--json --max-runs=1", &format!("{node} {script}"));
            assert_eq!(report.first_output(), plain.stdout);
            assert_eq!(report.json()["extra_runs"], 0, "it needed the real clock");
        }
        let folder = Folder::with_script(RACE);
        let report = hunt_in(&folder.path(""), "", &format!("{node} app.js")).exits_with(1);
        assert_contains(
            &report.stdout,
            "(app.js:3, via app.js:5), is overtaken by\n  setTimeout 40 ms (app.js:6)",
        );
    }
}

#[test]
#[ignore = "needs Node"]
fn no_delay_changes_the_output_of_a_sound_script() {
    let folder = samples("sound");
    for script in scripts_in(&folder) {
        println!("{script}");
        hunt_in(&folder, "--compare=stdout --max-runs=25", &format!("node {script}")).exits_with(0);
    }
}

#[test]
#[ignore = "needs Node"]
fn a_wait_of_half_an_hour_is_skipped() {
    for script in ["long-timers.js", "file-times.js", "cluster.js"] {
        let mut hunt =
            hunt_command(&samples("sound"), "--json --max-runs=1", &format!("node {script}"));
        let report = Ran::of(hunt.env("LONG_WAIT", "1800000"));
        assert!(!report.first_output().to_string().contains(": false"), "{report:?}");
    }
}

#[test]
#[ignore = "needs Node"]
fn the_users_preload_and_options_stay() {
    let folder = Folder::with_script(&format!(
        "console.log(globalThis.wasRequired, process.env.LD_PRELOAD);
        console.log(require('fs').readFileSync('/proc/self/maps', 'utf8').includes('libresolv'));
        {RACE}"
    ));
    let folder = folder.with("setup.js", "globalThis.wasRequired = true");
    let mut hunt = hunt_command(&folder.path(""), "--json", "node app.js");
    hunt.env("LD_PRELOAD", "libresolv.so.2").env("NODE_OPTIONS", "--require ./setup.js");
    let outcomes = &Ran::of(&mut hunt).exits_with(1).json()["outcomes"];
    assert_eq!(outcomes[0]["stdout"], "true libresolv.so.2\ntrue\nloaded\n");
    assert_eq!(outcomes[1]["stdout"], "true libresolv.so.2\ntrue\ntoo early\n");
}

struct Redis(Child);

impl Drop for Redis {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

#[test]
#[ignore = "needs Node and Redis"]
fn time_follows_the_real_clock_while_a_database_is_connected() {
    let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port().to_string();
    let (folder, mut server) = (Folder::new(), Command::new("redis-server"));
    server.args(["--bind", "127.0.0.1", "--port", &port, "--save", ""]).stdout(Stdio::null());
    let _redis = Redis(server.current_dir(folder.path("")).spawn().unwrap());
    let is_up = |_| {
        std::thread::sleep(std::time::Duration::from_millis(50));
        std::net::TcpStream::connect(format!("127.0.0.1:{port}")).is_ok()
    };
    assert!((0..600).any(is_up));

    let command = format!("node redis.js {port}");
    let report = hunt_in(&samples(""), "--json --compare=stdout --max-runs=6", &command);
    let report = report.exits_with(0).json();
    assert_eq!(report["outcomes"][0]["stdout"], "*-1\n$-1\n$-1\nskipped\n");
}
