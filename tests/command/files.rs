//! Files as people save and paste them.

use std::fs::File;

use crate::support::{Folder, Ran, assert_contains, run};

const COMMANDS: [&str; 3] = ["run", "explain", "explore"];
const CLEAN: &str = "// A race.
setTimeout(() => console.log('café €', /:(\\d+):/.exec(new Error().stack)[1]));
setImmediate(() => console.log(`two\nlines`));
";

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

fn saved_variants(text: &str) -> Vec<Vec<u8>> {
    let (marked, windows) = (format!("\u{feff}{text}"), text.replace('\n', "\r\n"));
    let wide = [&marked, &windows]
        .map(|text| [utf16(text, u16::to_le_bytes), utf16(text, u16::to_be_bytes)]);
    let narrow = [marked, windows, text.replace('\n', "\r"), text.trim_end().into()];
    narrow.map(String::into_bytes).into_iter().chain(wide.into_iter().flatten()).collect()
}

#[track_caller]
fn assert_one_line(ran: &Ran, part: &str) {
    assert!(ran.exit != 0 && ran.stdout.is_empty() && ran.stderr.lines().count() == 1, "{ran:?}");
    assert_contains(&ran.stderr, part);
}

#[test]
fn however_it_is_saved_a_script_has_the_same_output_lines_and_tokens() {
    let name = "mes scripts/déjà vu.js";
    let explore = |bytes: &[u8]| {
        Folder::new().with(name, bytes).phaseloop(&["explore", "--json", name]).stdout
    };
    let clean = explore(CLEAN.as_bytes());
    assert_contains(&clean, r"two\nlines\ncafé € 2\n");
    for bytes in saved_variants(CLEAN) {
        assert_eq!(explore(&bytes), clean, "{bytes:?}");
    }
}

#[test]
fn a_shebang_after_a_byte_order_mark_keeps_the_tokens() {
    let folder = Folder::new().with("a.js", CLEAN);
    let folder = folder.with("b.js", format!("\u{feff}#!/usr/bin/env node\r\n{CLEAN}"));
    let report = folder.phaseloop(&["explore", "--json", "a.js"]).stdout;
    let report: serde_json::Value = serde_json::from_str(&report).unwrap();
    let token = report["outcomes"][0]["replay"].as_str().unwrap();
    assert_contains(&folder.phaseloop(&["run", "--replay", token, "b.js"]).stdout, "café € 3\n");
}

#[test]
fn modules_json_workers_pages_and_standard_input_are_read_alike() {
    let files = [
        ("app.mjs", "import './a.cjs';\n"),
        (
            "a.cjs",
            "console.log(require('./b.json').b);\nnew (require('worker_threads').Worker)('./c.js');\n",
        ),
        ("b.json", "{\n\"b\": \"é\"}\n"),
        ("c.js", "console.log('ü');\n"),
        ("page.html", "<p>\n<script>console.log('ñ')</script><script src=c.js></script>\n"),
    ];
    for form in 0..saved_variants("").len() {
        let save = |folder: Folder, &(name, text)| folder.with(name, &saved_variants(text)[form]);
        let folder = files.iter().fold(Folder::new(), save);
        assert_eq!(folder.phaseloop(&["app.mjs"]).stdout, "é\nü\n");
        assert_eq!(folder.phaseloop(&["page.html"]).stdout, "ñ\nü\n");
        let input = File::open(folder.path("c.js")).unwrap();
        let piped = folder.command(&["run", "-"]).stdin(input).output().unwrap();
        assert_eq!(piped.stdout, "ü\n".as_bytes());
    }
}

#[test]
#[cfg(target_os = "linux")]
fn the_entrys_name_need_not_be_utf8() {
    let name: &std::ffi::OsStr = std::os::unix::ffi::OsStrExt::from_bytes(b"caf\xe9.js");
    let folder = Folder::new();
    std::fs::write(folder.path("").join(name), "console.log(1)").unwrap();
    assert_eq!(folder.command(&["run"]).arg(name).output().unwrap().stdout, b"1\n");
}

#[test]
fn a_page_is_read_in_the_encoding_that_it_declares_unless_it_is_utf8() {
    let pages: [(&[u8], &str); 3] = [
        (b"<meta charset=koi8-r><script>console.log('\xc4\xc1')</script>", "да\n"),
        (
            b"<meta http-equiv=content-type content='text/html; charset=latin1'><script>console.log('\x80')</script>",
            "€\n",
        ),
        ("<meta charset=latin1><script>console.log('é')</script>".as_bytes(), "é\n"),
    ];
    for (page, printed) in pages {
        assert_eq!(Folder::new().with("a.html", page).phaseloop(&["a.html"]).stdout, printed);
    }
}

#[test]
fn what_is_not_javascript_text_gets_one_line_from_every_command() {
    let folder = Folder::new()
        .with("folder/a.js", "")
        .with("image.js", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR")
        .with("latin.js", b"1;\r\nconsole.log('caf\xe9 cr\xe8me')")
        .with("uses.js", "require('./latin.js')")
        .with("typed.js", "\nlet count: number = 1")
        .with("fenced.js", "```js\nconsole.log(1)\n```");
    let legacy = "latin.js is not UTF-8 in line 2, but probably windows-1252: save it as UTF-8";
    for command in COMMANDS {
        for (file, message) in [
            ("folder", "folder is a folder"),
            ("absent.js", "no such file"),
            ("image.js", "is a binary file"),
            ("latin.js", legacy),
            ("uses.js", legacy),
            ("typed.js", "typed.js:2 is TypeScript"),
            ("fenced.js", "Markdown fence"),
        ] {
            assert_one_line(&folder.phaseloop(&[command, file]), message);
        }
    }
    for command in ["run", "explain"] {
        let ran = folder.phaseloop(&[command, "--replay", "v1-oops", "folder/a.js"]);
        assert_one_line(&ran, "token is damaged");
    }
}

#[test]
fn a_control_character_in_a_string_does_not_make_a_file_binary() {
    assert_eq!(run("console.log('\0\x01'.length)").stdout, "2\n");
}

#[test]
fn an_error_names_what_pasting_did() {
    for (source, hint) in [
        ("1;\nconsole.log(“hi”)", "line 2 has the curly quote “"),
        ("let a =\u{200b} 1", "zero-width character (U+200B)"),
        ("f(() =&gt; 1)", "HTML entity &gt;: type '>'"),
        ("x = 1 &lt; 3", "HTML entity &lt;: type '<'"),
        ("// Try:\n```js\nconsole.log(1)\n```", "line 2 is a Markdown fence"),
    ] {
        assert_contains(&run(source).stderr, hint);
    }
    let folder = Folder::new().with("a.json", "{\n\u{a0}\"a\": 1}");
    let ran = folder.phaseloop(&["-e", "require('./a.json')"]);
    assert_contains(&ran.stderr, "line 2 has a no-break space");
}

#[test]
fn a_curly_quote_inside_a_string_is_not_blamed() {
    let errors = run("console.log('“hi”' 1)").stderr;
    assert!(errors.contains("SyntaxError") && !errors.contains("hint"), "{errors}");
}
