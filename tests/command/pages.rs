//! Pages: their scripts, clicks and paints.

use crate::support::{Folder, Ran, assert_contains};

fn page(arguments: &[&str], html: &str) -> Ran {
    Folder::new().with("page.html", html).phaseloop(&[arguments, &["page.html"]].concat())
}

/// The whole output of `run --trace` and of `explain` for the page.
fn trace_and_explanation(html: &str) -> [String; 2] {
    [page(&["run", "--trace"], html), page(&["explain"], html)].map(|ran| ran.stdout + &ran.stderr)
}

#[test]
fn red_then_blue_paints_only_blue() {
    for text in trace_and_explanation(include_str!("../../examples/js/paint-last-write.html")) {
        assert_contains(&text, "#box color: blue");
        assert!(!text.contains("color: red"), "{text}");
    }
}

#[test]
fn a_nested_frame_request_lets_red_be_seen() {
    for text in trace_and_explanation(include_str!("../../examples/js/paint-two-frames.html")) {
        let (_, after_red) = text.split_once("#box color: red").expect(&text);
        assert_contains(after_red, "#box color: blue");
    }
}

#[test]
fn a_paint_tells_of_text_and_children_but_not_of_what_was_undone() {
    let html = "<p id=out>wait</p><ul></ul><script>
        out.textContent = 'done'; out.hidden = true; out.hidden = false;
        document.querySelector('ul').innerHTML = '<li>one';</script>";
    let trace = page(&["run", "--trace"], html).stderr;
    assert_contains(&trace, "#out text: \"done\"");
    assert_contains(&trace, "ul gains li \"one\"");
    assert!(!trace.contains("hidden"), "{trace}");
}

#[test]
fn local_scripts_run_in_their_turn() {
    let html = "<script async src=js/async.js></script><script defer src=js/defer.js></script>
        <script type=module>import { name } from './js/lib.js'; console.log(name)</script>
        <script src='js/plain.js?v=1'></script><script>onload = () => console.log('load')</script>";
    let ran = ["async", "defer", "plain"]
        .iter()
        .fold(Folder::new(), |folder, name| {
            folder.with(&format!("js/{name}.js"), format!("console.log('{name}')"))
        })
        .with("js/lib.js", "export const name = 'module'")
        .with("page.html", html)
        .phaseloop(&["run", "page.html"]);
    assert_eq!((&*ran.stdout, &*ran.stderr), ("plain\ndefer\nmodule\nasync\nload\n", ""));
}

#[test]
fn errors_name_the_lines_of_the_page() {
    let html = "<p>é😀</p>\r\n<script>\r\nfunction fail() { null.x }</script>\n\
        <b onclick='missing()'>b</b>\n<script>fail()</script>\n\
        <script type=module>\nthrow new Error('late')</script>";
    let ran = page(&["run", "--click", "b"], html);
    assert_contains(&ran.stderr, "page.html:3\nfunction fail() { null.x }</script>\n");
    assert_contains(&ran.stderr, "page.html:5:");
    assert_contains(&ran.stderr, "page.html:4\n<b onclick");
    assert_contains(&ran.stderr, ":7\nthrow new Error('late')");
}

#[test]
fn a_bad_click_is_a_usage_error() {
    for (selector, message) in [("#none", "no element matches"), ("p >", "not a valid selector")] {
        let ran = page(&["run", "--click", selector], "<p>text");
        assert_eq!((ran.exit, ran.stderr.lines().count()), (2, 1), "{ran:?}");
        assert_contains(&ran.stderr, message);
    }
}

#[test]
fn what_is_missing_fails_by_name() {
    let html = "<body><script>document.body.offsetWidth</script>
        <script>getComputedStyle(document.body)</script>
        <script>document.querySelector('a:hover')</script><script src=http://localhost></script>";
    let stderr = page(&["run"], html).stderr;
    for name in
        ["HTMLElement.offsetWidth", "getComputedStyle", "the selector :hover", "scripts that"]
    {
        assert_contains(&stderr, &format!("phaseloop does not have {name}"));
    }
}

#[test]
fn endless_nesting_is_refused() {
    let ran = page(&["run"], &"<div>".repeat(50_000));
    assert_eq!(ran.exit, 2);
    assert_contains(&ran.stderr, "nested more than 512 deep");
    for step in ["at = at.appendChild(made)", "made.append(at); at = made"] {
        let html = format!(
            "<script>let at = document.createElement('p');
            for (let i = 0; i < 50000; i++) {{ const made = document.createElement('p'); {step} }}</script>"
        );
        assert_contains(&page(&["run"], &html).stderr, "nested more than 1000 deep");
    }
}
