//! `--html` never replaces what the script is made of.

use std::fs::read_to_string;

use crate::support::{Folder, assert_contains};

#[test]
fn a_source_is_not_overwritten_but_an_earlier_page_is() {
    let files = [
        ("main.ts", "import './store.ts'; import './data.json' with { type: 'json' };"),
        ("store.ts", "export const store: number = 1;"),
        ("unused.js", "1"),
        ("data.json", "1"),
        ("page.html", "<script src=plain></script><script>fetch('part.html')</script>"),
        ("plain", "2"),
        ("part.html", "<p>"),
        ("answer.txt", "3"),
    ];
    let folder = files.iter().fold(Folder::new(), |folder, (name, text)| folder.with(name, text));
    std::os::unix::fs::symlink("data.json", folder.path("link.html")).unwrap();
    for (out, rest) in [
        ("store.ts", &["main.ts"][..]),
        ("unused.js", &["main.ts"]),
        ("data.json", &["main.ts"]),
        ("link.html", &["main.ts"]),
        ("page.html", &["page.html"]),
        ("plain", &["page.html"]),
        ("part.html", &["page.html"]),
        ("answer.txt", &["--respond", "/a=answer.txt", "page.html"]),
    ] {
        let ran = folder.phaseloop(&[&["explain", "--html", out], rest].concat());
        assert_eq!(ran.exit, 2, "{out}");
        assert_contains(&ran.stderr, &format!("cannot write {out}: "));
    }
    for (name, text) in files {
        assert_eq!(read_to_string(folder.path(name)).unwrap(), text);
    }
    let folder = folder.with("out.html", "an earlier page");
    assert_eq!(folder.phaseloop(&["explain", "--html", "out.html", "main.ts"]).exit, 0);
    assert_contains(&read_to_string(folder.path("out.html")).unwrap(), "<!doctype html>");
}
