//! A page's requests: what answers them, and how they are explained and explored.

use std::io::ErrorKind;
use std::net::TcpListener;
use std::os::unix::fs::symlink;

use serde_json::Value;

use crate::support::{Folder, assert_contains, phaseloop};

const SHOW: &str = "async function show(...urls) {
    for (const url of urls) {
      await fetch(url).then(async (it) => console.log(it.status, await it.text()), (error) => console.log(error.message));
    }
  }";

fn page(script: &str) -> Folder {
    Folder::new()
        .with("site/page.html", format!("<script>{script}\n{SHOW}</script>"))
        .with("site/a.txt", "a")
        .with("site/b.txt", "b")
}

fn json(folder: &Folder, arguments: &[&str]) -> Value {
    let ran = folder.phaseloop(&[arguments, &["--json", "site/page.html"]].concat());
    serde_json::from_str(&ran.stdout).unwrap_or_else(|_| panic!("{ran:?}"))
}

/// The causes of the order that prints `stdout`, once its token has replayed it.
fn cause_of(folder: &Folder, flags: &[&str], stdout: &str) -> String {
    let report = json(folder, &[&["explore"], flags].concat());
    assert_eq!(report["complete"], true);
    let outcome = report["outcomes"].as_array().unwrap().iter().find(|it| it["stdout"] == stdout);
    let outcome = outcome.unwrap_or_else(|| panic!("{report:#}"));
    let token = outcome["replay"].as_str().unwrap();
    assert_eq!(folder.phaseloop(&["run", "--replay", token, "site/page.html"]).stdout, stdout);
    outcome["because"].to_string()
}

#[test]
fn only_the_folder_of_the_page_is_served() {
    let folder = page(
        "show('a.txt?v=1', '/sub/../b.txt', 'inside', 'sub/', 'sub/x%20y.txt');
         setTimeout(show, 100, 'none', '../secret', '%2e%2e/secret', '..%2fsecret', '..\\\\secret', 'link',
           'up/secret', 'a.txt%00', '%ff', '/.//secret')",
    );
    let folder = folder.with("secret", "secret").with("site/sub/index.html", "index");
    let folder = folder.with("site/sub/x y.txt", "space");
    for (target, link) in [("a.txt", "inside"), ("../secret", "link"), ("..", "up")] {
        symlink(target, folder.path("site").join(link)).unwrap();
    }
    let expected = "200 a\n200 b\n200 a\n200 index\n200 space\n".to_owned() + &"404 \n".repeat(10);
    assert_eq!(json(&folder, &["explain"])["stdout"], expected);
}

#[test]
fn modules_and_workers_resolve_against_their_own_files() {
    let module = "const own = (path) => new URL(path, import.meta.url);
        await show(own('./c.txt'), own('../../secret'));
        new Worker('js/worker.js').onmessage = ({ data }) => console.log(data)";
    let worker = "for (const url of ['c.txt', '/given']) {
        const xhr = new XMLHttpRequest(); xhr.open('GET', url, false); xhr.send(); postMessage(xhr.response) }";
    let ran = page("import('./js/module.js')")
        .with("site/js/module.js", module)
        .with("site/js/worker.js", worker)
        .with("site/js/c.txt", "c")
        .with("secret", "secret")
        .phaseloop(&["run", "--respond", "/given=site/b.txt", "site/page.html"]);
    assert_eq!((&*ran.stdout, &*ran.stderr), ("200 c\n404 \nc\nb\n", ""));
}

#[test]
fn any_other_url_fails_unless_it_is_given_and_never_reaches_its_server() {
    let server = TcpListener::bind("127.0.0.1:0").unwrap();
    server.set_nonblocking(true).unwrap();
    let url = format!("http://{}/user", server.local_addr().unwrap());
    let folder = page(&format!("show('{url}?id=1', '{url}?id=2', '{url}?id=2')"));

    let ran = folder.phaseloop(&["run", "site/page.html"]);
    assert_eq!((ran.stdout, ran.stderr.lines().count()), ("Failed to fetch\n".repeat(3), 2));
    assert_contains(&ran.stderr, &format!("--respond '{url}?id=1=FILE'"));

    let (exact, any) = (format!("{url}?id=1=site/a.txt"), format!("{url}=site/b.txt"));
    let ran = folder.phaseloop(&["run", "--respond", &exact, "--respond", &any, "site/page.html"]);
    assert_eq!((&*ran.stdout, &*ran.stderr), ("200 a\n200 b\n200 b\n", ""));
    assert_eq!(server.accept().unwrap_err().kind(), ErrorKind::WouldBlock);
}

#[test]
fn a_bad_respond_is_a_usage_error() {
    for (flags, message) in [
        (&["--respond", "/user"][..], "expected URL=FILE"),
        (&["--respond", "/user=none.json"], "cannot read none.json"),
        (&["--respond", "http://[=site/a.txt"], "is not a URL"),
        (&["--respond", "data:,=site/a.txt"], "not an http, https or relative URL"),
    ] {
        for command in ["run", "explain", "explore"] {
            let ran = page("").phaseloop(&[&[command], flags, &["site/page.html"]].concat());
            assert_eq!(ran.exit, 2, "{ran:?}");
            assert_contains(&ran.stderr, message);
        }
    }
    let ran = phaseloop(&["explore", "--respond", "/a=app.js"], "");
    assert_eq!(ran.exit, 2);
    assert_contains(&ran.stderr, "--respond needs --host browser");
}

#[test]
fn respond_is_part_of_a_replay() {
    let folder = page("show('/given'); show('b.txt')");
    let flag = ["--respond", "/given=site/a.txt"];
    let report = folder.phaseloop(&[&["explore"], &flag[..], &["site/page.html"]].concat()).stdout;
    let command = report.lines().rfind(|line| line.contains("replay: ")).expect(&report);
    let words = Vec::from_iter(command.split_whitespace().skip(2).map(|it| it.trim_matches('\'')));
    assert_eq!(folder.phaseloop(&words).stdout, "200 b\n200 a\n");
    assert_eq!(folder.phaseloop(&[&words[..3], &["site/page.html"]].concat()).exit, 2);
}

#[test]
fn a_response_can_be_overtaken_by_any_number_of_others() {
    let folder = page("for (const n of '123456') fetch('a.txt?' + n).then(() => console.log(n))");
    cause_of(&folder, &["--delays", "1"], "2\n3\n4\n5\n6\n1\n");
}

#[test]
fn a_cause_names_both_requests() {
    let folder = page(
        "fetch('a.txt').then(() => console.log('a'));
         fetch('b.txt').then(() => console.log('b'))",
    );
    let cause = cause_of(&folder, &[], "b\na\n");
    assert_contains(&cause, "the response to GET /a.txt (site/page.html:1) is");
    assert_contains(&cause, "overtaken by the response to GET /b.txt (site/page.html:2)");
}

#[test]
fn even_a_data_url_can_be_late() {
    let cause = cause_of(&page("show('data:,1'); show('data:,2')"), &[], "200 2\n200 1\n");
    assert_contains(&cause, "GET data:,1 (site/page.html:");
    assert_contains(&cause, "GET data:,2 (site/page.html:");
}

#[test]
fn a_late_response_meets_its_timeout() {
    let folder = page(
        "const xhr = new XMLHttpRequest(); xhr.open('GET', 'a.txt'); xhr.send();
         xhr.timeout = 40;
         xhr.onload = xhr.ontimeout = ({ type }) => console.log(type, xhr.readyState, xhr.status)",
    );
    assert_eq!(json(&folder, &["explore"])["outcomes"][0]["stdout"], "load 4 200\n");
    let cause = cause_of(&folder, &["--jitter", "50"], "timeout 4 0\n");
    assert_contains(&cause, "GET /a.txt (site/page.html:1) is 39 ms late and is overtaken by");
    assert_contains(&cause, "40 ms (site/page.html:2)");
}

#[test]
fn explain_shows_requests_in_flight() {
    let folder = page("show('a.txt')");
    let recording = json(&folder, &["explain"]);
    let steps = recording["steps"].as_array().unwrap();
    let in_flight = |step: &Value| step["queues"]["requests"][0]["label"] == "GET /a.txt";
    assert!(steps.iter().any(in_flight) && !steps.last().is_some_and(in_flight));
    for what in ["The response to GET /a.txt is on its way", "The body of GET /a.txt is delivered"]
    {
        assert!(steps.iter().any(|step| step["what"] == what), "{recording:#}");
    }
}

#[test]
fn a_feature_test_leads_to_the_fallback() {
    let script = "console.log(typeof WebSocket, typeof localStorage, 'IntersectionObserver' in window,
        'serviceWorker' in navigator, typeof document.startViewTransition, typeof document.body.animate,
        typeof performance.memory, typeof new Response('').body)";
    let ran = phaseloop(&["run", "--host", "browser"], script);
    assert_eq!(
        ran.stdout,
        "undefined undefined false false undefined undefined undefined undefined\n"
    );
    assert_eq!(phaseloop(&["explore", "--host", "browser"], script).exit, 0);
}

#[test]
fn what_is_absent_is_named_if_it_is_used() {
    for (script, name) in [
        ("new FormData()", "FormData"),
        ("window.localStorage.getItem('a')", "localStorage"),
        ("document.write('a')", "Document.write"),
        ("document.body.getBoundingClientRect()", "Element.getBoundingClientRect"),
        ("fetch('app.js').then((it) => it.body.getReader())", "ReadableStream.getReader"),
    ] {
        let ran = phaseloop(&["explore", "--host", "browser"], script);
        assert_eq!(ran.exit, 2, "{ran:?}");
        assert_contains(&ran.stderr, &format!("phaseloop does not have {name}"));
    }
}

#[test]
fn a_page_has_a_location_to_fetch_from_but_cannot_navigate() {
    let script = "console.log(location.pathname, document.location === window.location);
        show(new URL('a.txt', location.href));
        location.href = 'other.html';";
    let ran = page(script).phaseloop(&["site/page.html"]);
    assert_eq!(ran.stdout, "/page.html true\n200 a\n");
    assert_contains(&ran.stderr, "phaseloop does not have navigation");
}

#[test]
fn a_body_that_is_not_json_fails_at_the_line_that_asked_for_it() {
    let ran =
        phaseloop(&["run", "--host", "browser"], "\nfetch('none.json').then((it) => it.json())");
    assert_contains(&ran.stderr, "SyntaxError");
    assert_contains(&ran.stderr, "app.js:2");
}
