//! What users have stored must keep working. Add to this file; never change what is in it.

use crate::support::phaseloop;

const SCRIPT: &str = "\
const fs = require('node:fs'), net = require('node:net');
const end = performance.now() + 3;
while (performance.now() < end);
console.log(new Date().toISOString().slice(0, 19), Math.random());
fs.readFile('absent', () => console.log('file'));
setTimeout(() => console.log('timer'), 2);
const server = net.createServer((socket) => {
  console.log('connection');
  socket.end();
  server.close();
}).listen(0, '127.0.0.1', () => net.connect(server.address().port, '127.0.0.1').resume());
";

#[test]
fn tokens_of_version_1_replay() {
    for (token, order) in [
        ("v1-acfh478ngs", "connection file timer"),
        ("v1-acfh47ft1011rn0", "timer connection file"),
        ("v1-acfh47fp102f9k8", "connection timer file"),
        ("v1-acfh47fs100p1po", "file connection timer"),
        ("v1-acfh47fs101rp1g", "file timer connection"),
        ("v1-acfh47fp101fo203b24g", "timer file connection"),
    ] {
        let expected =
            format!("2026-01-01T12:00:00 0.8794664259651717\n{}\n", order.replace(' ', "\n"));
        assert_eq!(phaseloop(&["run", "--replay", token], SCRIPT).stdout, expected, "{token}");
    }
}

const WITH_FILES: &str = "\
const fs = require('node:fs');
fs.writeFileSync('made.js', '');
fs.mkdir('folder', () => console.log('made'));
console.log(fs.existsSync('folder'), fs.statSync('made.js').mtime.toISOString());
try { require('./made.js'); } catch (error) { console.log(error.code); }
setTimeout(() => console.log('timer'), 2);
";

#[test]
fn each_version_keeps_its_own_model_of_files() {
    let first = "false 2025-01-01T00:00:00.001Z\nMODULE_NOT_FOUND\n";
    let second = "true 2026-01-01T12:00:00.000Z\n";
    for (token, start, rest) in [
        ("v1-sbqojp7ns8", first, "made\ntimer\n"),
        ("v1-sbqojp0209i4c", first, "timer\nmade\n"),
        ("v2-sbqojp010i9b0", second, "made\ntimer\n"),
        ("v2-sbqojp000k0g9dvr", second, "timer\nmade\n"),
    ] {
        let replayed = phaseloop(&["run", "--replay", token], WITH_FILES);
        assert_eq!(replayed.stdout, format!("{start}{rest}"), "{token}");
    }
}

const WITH_FILE_TIMES: &str = "\
const fs = require('node:fs'), time = (name) => fs.statSync(name).mtimeMs % 1000;
fs.writeFileSync('a', 'x');
fs.writeFile('b', 'y', () => console.log(time('a'), time('b')));
";

#[test]
fn tokens_with_file_times_replay() {
    for (token, times) in [
        ("v3-b8mvvfk0040g9lis", "1 1\n"),
        ("v3-b8mvvfk0041g8l1u", "0 1\n"),
        ("v3-b8mvvfk0040ghv8g", "2 2\n"),
        ("v3-b8mvvfk0041ggvri", "0 2\n"),
        ("v3-b8mvvfk0040g80o42d60", "1 2\n"),
    ] {
        assert_eq!(
            phaseloop(&["run", "--replay", token], WITH_FILE_TIMES).stdout,
            times,
            "{token}"
        );
    }
}
