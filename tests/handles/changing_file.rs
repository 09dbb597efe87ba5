//! A file in `/proc` that reports each change to one poll only.
//!
//! The file is the host's name, so the test starts itself again in a namespace of its own.

use std::fs::{self, File};
use std::process::Command;

use phaseloop::fd::{self, AsyncFd, Interest};
use phaseloop::{spawn, yield_now};

use crate::pair::alone;
use crate::support::{log, run};

const HOSTNAME: &str = "/proc/sys/kernel/hostname";
/// Holds the namespace that must not be changed.
const OUTER_NAMESPACE: &str = "PHASELOOP_OUTER_NAMESPACE";

fn namespace() -> std::path::PathBuf {
    fs::read_link("/proc/self/ns/uts").unwrap()
}

fn unshare() -> Command {
    let mut command = Command::new("unshare");
    command.arg(if rustix::process::geteuid().is_root() { "-u" } else { "-ru" });
    command
}

fn rename_host() {
    assert_ne!(namespace(), std::env::var_os(OUTER_NAMESPACE).unwrap());
    assert!(Command::new("hostname").arg("renamed").status().unwrap().success());
}

#[test]
fn no_change_is_lost() {
    let _turn = alone();
    if std::env::var_os(OUTER_NAMESPACE).is_some() {
        changes_during_the_callback();
        return changes_between_two_waits();
    }
    if !unshare().arg("true").status().is_ok_and(|status| status.success()) {
        return eprintln!("skipped: this system gives no namespace to rename the host in");
    }
    let mut again = unshare();
    again
        .arg(std::env::current_exe().unwrap())
        .args(["--exact", "changing_file::no_change_is_lost"]);
    let output = again.env(OUTER_NAMESPACE, namespace()).output().unwrap();
    let text = String::from_utf8_lossy(&output.stdout);
    assert!(text.contains("1 passed"), "{text}");
}

fn changes_during_the_callback() {
    let logged = run(|| {
        let mut seen = 0;
        let watcher =
            fd::watch(File::open(HOSTNAME).unwrap(), Interest::PRIORITY, move |watcher, _| {
                seen += 1;
                log(seen.to_string());
                if seen < 3 { rename_host() } else { watcher.stop() }
            });
        watcher.unwrap();
        rename_host();
    });
    assert_eq!(logged, "1, 2, 3");
}

fn changes_between_two_waits() {
    let logged = run(|| {
        spawn(async {
            let file = AsyncFd::new(File::open(HOSTNAME).unwrap()).unwrap();
            for polls_between in [0, 0, 2] {
                rename_host();
                for _ in 0..polls_between {
                    yield_now().await;
                }
                file.priority().await.unwrap();
                log("changed");
            }
            let limit = std::time::Duration::from_millis(10);
            assert!(phaseloop::timeout(limit, file.priority()).await.is_err());
        });
    });
    assert_eq!(logged, "changed, changed, changed");
}
