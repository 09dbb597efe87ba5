//! Exceeding a limit gives an error message, never an abort or a hang.

use std::fs::File;

use crate::support::{Folder, assert_contains, phaseloop, run};

const EXIT_LIMIT_EXCEEDED: i32 = 3;

fn nested(open: &str, close: &str) -> String {
    open.repeat(50_000) + &close.repeat(50_000)
}

#[test]
fn a_source_past_the_limit_is_refused_even_if_it_never_ends() {
    let folder = Folder::new();
    File::create(folder.path("huge.js")).unwrap().set_len((64 << 20) + 1).unwrap();
    for file in ["huge.js", "/dev/zero"] {
        let ran = folder.phaseloop(&[file]);
        assert_eq!(ran.exit, 1);
        assert_contains(&ran.stderr, "larger than 64 MiB");
    }
    let endless = File::open("/dev/zero").unwrap();
    let piped = folder.command(&["run", "-"]).stdin(endless).output().unwrap();
    assert_contains(&String::from_utf8_lossy(&piped.stderr), "standard input is larger");
}

#[test]
fn an_endless_allocation_ends_with_one_line_that_names_the_flag() {
    for (command, source) in [
        ("run", "for (const a = [];;) a.push({})"),
        ("run", "for (const a = [];;) try { a.push('x'.repeat(1e6)) } catch {}"),
        ("run", "for (const a = [];;) a.push(Buffer.alloc(1e6))"),
        ("run", "for (;;) setTimeout(() => {})"),
        ("run", "for (;;) setTimeout(Object)"),
        ("explain", "for (const a = [];;) a.push({})"),
        ("explore", "for (const a = [];;) a.push({})"),
    ] {
        let ran = phaseloop(&[command, "--max-heap", "8"], source);
        let refusal = "phaseloop: the script ran out of memory: the limit is 8 MiB (--max-heap)\n";
        assert_eq!((ran.exit, ran.stderr.as_str()), (EXIT_LIMIT_EXCEEDED, refusal), "{source}");
    }
}

#[test]
fn memory_outside_the_engine_has_a_limit_too() {
    let source = "const kept = Array.from({ length: 60 }, () => new SharedArrayBuffer(1e7));
        setTimeout(() => kept, 20_000)";
    let ran = phaseloop(&["run", "--max-heap", "8"], source);
    assert_eq!(ran.exit, EXIT_LIMIT_EXCEEDED);
    assert_contains(&ran.stderr, "--max-heap");
}

#[test]
fn memory_that_was_freed_does_not_count() {
    let source = "for (let i = 0; i < 200; i++) Buffer.alloc(1e6); console.log('done')";
    assert_eq!(phaseloop(&["run", "--max-heap", "8"], source).stdout, "done\n");
}

#[test]
fn deeply_nested_source_is_refused_by_every_command() {
    for command in ["run", "explain", "explore"] {
        let ran = phaseloop(&[command], &nested("[", "]"));
        assert_ne!(ran.exit, 0);
        assert_contains(&ran.stderr, "Maximum call stack size exceeded");
    }
}

#[test]
fn deeply_nested_data_is_handled_or_throws() {
    let folder = Folder::new()
        .with("deep.json", nested("[", "]"))
        .with("node_modules/p/package.json", format!(r#"{{"exports":{}}}"#, nested("[", "]")))
        .with(
            "app.js",
            "
            const deep = () => JSON.parse('['.repeat(5e4) + ']'.repeat(5e4));
            for (const attempt of [
              () => require('./deep.json'),
              () => require('p'),
              () => new RegExp('(?:'.repeat(5e4) + ')'.repeat(5e4)),
              () => structuredClone(deep()),
              () => require('util').inspect(deep(), { depth: null }),
              () => require('assert').deepStrictEqual(deep(), deep()),
            ]) try { attempt() } catch (error) { if (!(error instanceof Error)) throw error }
            console.log('survived')",
        );
    assert_eq!(folder.phaseloop(&["app.js"]).stdout, "survived\n");
    let dropped = run("let a = []; for (let i = 0; i < 5e4; i++) a = [a]; a = null");
    assert_eq!(dropped.exit, 0);
}

#[test]
fn deeply_nested_markup_and_selectors_are_refused() {
    let query = format!("<script>document.querySelector('{}')</script>", nested(":not(", ")"));
    let folder = Folder::new().with("a.html", nested("<div>", "</div>")).with("b.html", query);
    assert_contains(&folder.phaseloop(&["a.html"]).stderr, "nested more than 512 deep");
    assert_contains(&folder.phaseloop(&["b.html"]).stderr, "RangeError");
}

#[test]
fn a_script_that_resists_interruption_is_stopped() {
    for source in [
        "/(a+)+$/.test('a'.repeat(60) + 'b')",
        "for (;;) new Promise(() => { for (;;); })",
        "for (;;) try { for (;;); } catch {}",
    ] {
        for command in ["explain", "explore"] {
            let ran = phaseloop(&[command, "--timeout", "1"], source);
            assert_eq!(ran.exit, EXIT_LIMIT_EXCEEDED, "{source}");
            assert_contains(&ran.stdout, "still computing");
        }
    }
}

#[test]
fn a_script_that_cannot_be_interrupted_ends_the_process() {
    let source = "const text = 'a'.repeat(2e7); text.indexOf('a'.repeat(1e7) + 'b')";
    let ran = phaseloop(&["explore", "--timeout", "1"], source);
    assert_eq!(ran.exit, EXIT_LIMIT_EXCEEDED);
    assert_contains(&ran.stderr, "--timeout");
}

#[test]
fn a_very_long_line_of_output_is_clipped_in_the_table() {
    let table = phaseloop(&["explain"], "console.log('x'.repeat(1e6))").stdout;
    assert!(table.len() < 20_000, "{} bytes", table.len());
    assert_contains(&table, "+999600");
}

#[test]
fn the_line_of_an_endless_chain_is_found_wherever_the_interrupts_fall() {
    for calls in 0..3 {
        let source = "Math.abs();".repeat(calls) + "\n(async () => { for (;;) await 0; })();";
        let ran = phaseloop(&["explore", "--max-callbacks", "200000"], &source);
        assert_contains(&ran.stdout, "line 2");
    }
}
