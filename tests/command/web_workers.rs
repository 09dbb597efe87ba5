//! What a recorded case cannot check about Web Workers: files, standard error, and how a run ends.

use crate::support::{Folder, assert_contains, phaseloop};

const RUN: &[&str] = &["run", "--host", "browser"];
const SPAWN: &str = "const spawn = (text) => new Worker(URL.createObjectURL(new Blob([text])));";

#[test]
fn a_worker_finds_scripts_beside_its_own_and_prints() {
    let ran = Folder::new()
        .with("app.js", "new Worker('jobs/outer.js', { name: 'outer' })")
        .with("jobs/outer.js", "importScripts('lib.js'); greet(); new Worker('inner.js')")
        .with("jobs/inner.js", "console.log('inner')")
        .with("jobs/lib.js", "function greet() { console.log(name) }")
        .phaseloop(&[RUN, &["app.js"]].concat());
    assert_eq!((ran.exit, &*ran.stdout, &*ran.stderr), (0, "outer\ninner\n", ""));
}

#[test]
fn a_missing_script_fires_error_and_is_named() {
    let ran = phaseloop(RUN, "new Worker('absent.js').onerror = (e) => console.log(e.type)");
    assert_eq!(ran.stdout, "error\n");
    assert_contains(&ran.stderr, "absent.js");
}

#[test]
fn an_error_that_nobody_cancels_is_printed_once_with_its_place() {
    let ran = Folder::new()
        .with("app.js", "new Worker('outer.js')")
        .with("outer.js", "new Worker('inner.js')")
        .with("inner.js", "\nthrow new Error('jam' + 'med')")
        .phaseloop(&[RUN, &["app.js"]].concat());
    assert_eq!(ran.stderr.matches("Uncaught Error: jammed").count(), 1, "{ran:?}");
    assert_contains(&ran.stderr, "inner.js:2");
}

#[test]
fn the_run_lasts_while_two_workers_message_only_each_other() {
    let ping_pong = "
        const player = `onmessage = ({ data: serves, ports: [port] }) => {
          port.onmessage = ({ data }) => (data < 500 ? port.postMessage(data + 1) : console.log(data));
          if (serves) port.postMessage(0);
        }`;
        const { port1, port2 } = new MessageChannel();
        spawn(player).postMessage(false, [port1]);
        spawn(player).postMessage(true, [port2]);";
    assert_eq!(phaseloop(RUN, &[SPAWN, ping_pong].concat()).stdout, "500\n");
}

#[test]
fn messages_that_nobody_will_read_do_not_keep_the_run_going() {
    let unread = "
        const { port1, port2 } = new MessageChannel();
        spawn('onmessage = ({ ports }) => ports[0].postMessage(0)').postMessage(0, [port1]);
        const closed = spawn('setInterval(() => {}, 1); postMessage(0); close()');
        closed.onmessage = () => { closed.postMessage(0); console.log('sent'); };";
    let ran = phaseloop(RUN, &[SPAWN, unread].concat());
    assert_eq!((ran.exit, &*ran.stdout), (0, "sent\n"));
}

#[test]
fn terminating_a_worker_ends_its_own_workers() {
    let ran = Folder::new()
        .with("app.js", "const w = new Worker('outer.js'); w.onmessage = () => w.terminate()")
        .with("outer.js", "new Worker('inner.js').onmessage = () => postMessage(0)")
        .with("inner.js", "postMessage(0); for (;;) try { for (;;); } catch {}")
        .phaseloop(&[RUN, &["app.js"]].concat());
    assert_eq!((ran.exit, &*ran.stderr), (0, ""));
}

#[test]
fn what_is_not_supported_is_named() {
    for (source, name) in [
        ("new Worker('app.js', { type: 'module' })", "type: 'module'"),
        ("new Worker('data:,0')", "data: URLs"),
        ("new SharedWorker('app.js')", "SharedWorker"),
        ("new BroadcastChannel('news')", "BroadcastChannel"),
    ] {
        let stderr = phaseloop(RUN, source).stderr;
        let named = stderr.split_once("phaseloop does not have").map_or("", |(_, rest)| rest);
        assert_contains(named, name);
    }
}

#[test]
fn a_simulation_refuses_a_worker_even_if_the_script_catches() {
    let ran = phaseloop(&["explore", "--host", "browser"], "try { new Worker('app.js') } catch {}");
    assert_ne!(ran.exit, 0);
    assert_contains(&ran.stderr, "a worker cannot be simulated");
}
