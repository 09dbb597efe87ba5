//! TypeScript in files, packages and workers. The conformance cases cover its syntax.

use serde_json::Value;

use crate::support::{Folder, assert_contains};

const TYPED: &str = "const count: number = 1;";

#[test]
fn the_name_then_the_package_then_the_syntax_decides_the_kind() {
    let kind = format!("{TYPED} console.log(typeof require);");
    let main = "import './p/a.ts'; import './p/b.cts'; import './c.ts'; import './d.ts';
        import './e.mts?query'; import type { Gone } from './absent.ts'";
    let ran = Folder::new()
        .with("main.ts", main)
        .with("p/package.json", r#"{"type":"module"}"#)
        .with("p/a.ts", &kind)
        .with("p/b.cts", &kind)
        .with("c.ts", format!("export type Only = 1; {kind}"))
        .with("d.ts", format!("export {{}}; {kind}"))
        .with("e.mts", &kind)
        .phaseloop(&["run", "main.ts"]);
    assert_eq!(ran.stdout, "undefined\nfunction\nfunction\nundefined\nundefined\n", "{ran:?}");
}

#[test]
fn require_import_and_workers_take_it_by_its_full_name() {
    let main = "console.log(require('./a.cts').count, require('./b.mts').count);
        try { require('./c') } catch (error) { console.log(error.code) }
        import('./a.cts').then(({ count }) => console.log(count));
        new (require('worker_threads').Worker)('./c.ts');";
    let ran = Folder::new()
        .with("main.js", main)
        .with("a.cts", format!("{TYPED} (exports as any); exports.count = count as 1"))
        .with("b.mts", format!("export {TYPED}"))
        .with("c.ts", format!("{TYPED} console.log('worker', count)"))
        .phaseloop(&["run", "main.js"]);
    assert_eq!(ran.stdout, "1 1\nMODULE_NOT_FOUND\n1\nworker 1\n", "{ran:?}");
}

#[test]
fn code_with_no_file_is_typescript_only_if_it_is_not_javascript() {
    let print = |code: &str| Folder::new().phaseloop(&["run", "-e", code]).stdout;
    assert_eq!(print(&format!("{TYPED} console.log(count, __filename)")), "1 [eval]\n");
    assert_eq!(print(&format!("import 'fs'; {TYPED} console.log(count)")), "1\n");
    assert_eq!(print("const f = 1, T = 2; console.log(f<T>(0))"), "true\n");
}

#[test]
fn what_node_refuses_is_named_with_its_line_by_every_command() {
    for (source, code, name) in [
        ("enum Colour { Red }", "UNSUPPORTED", "TypeScript enum"),
        ("namespace N { export const a = 1 }", "UNSUPPORTED", "namespace declaration"),
        ("class A { constructor(private a: 1) {} }", "UNSUPPORTED", "parameter property"),
        ("import fs = require('fs')", "UNSUPPORTED", "import equals"),
        ("const a = <any>1", "UNSUPPORTED", "angle-bracket"),
        ("let a: = 1", "INVALID", "Unexpected token"),
    ] {
        let folder = Folder::new().with("app.ts", format!("{TYPED}\n{source}"));
        for (command, exit) in [("run", 1), ("explain", 2), ("explore", 2)] {
            let ran = folder.phaseloop(&[command, "app.ts"]);
            assert_contains(&ran.stderr, &format!("app.ts:2\n{source}"));
            assert_contains(&ran.stderr, &format!("ERR_{code}_TYPESCRIPT_SYNTAX"));
            assert_contains(&ran.stderr, name);
            assert_eq!(ran.exit, exit);
        }
    }
}

#[test]
fn a_package_may_not_be_typescript() {
    let ran = Folder::new()
        .with("app.js", "require('typed/index.ts')")
        .with("node_modules/typed/index.ts", TYPED)
        .phaseloop(&["run", "app.js"]);
    assert_contains(&ran.stderr, "ERR_UNSUPPORTED_NODE_MODULES_TYPE_STRIPPING");
    assert_contains(&ran.stderr, "node_modules/typed/index.ts");
}

#[test]
fn a_crash_shows_the_line_as_it_was_written() {
    let line = "const error: Error = new SyntaxError('mine'); throw error;";
    for name in ["app.cts", "app.mts"] {
        let folder = Folder::new().with(name, format!("interface A {{\n}}\n{line}"));
        let ran = folder.phaseloop(&["run", name]);
        assert_contains(&ran.stderr, &format!("{name}:3\n{line}"));
        assert_contains(&ran.stderr, "SyntaxError: mine");
    }
}

#[test]
fn explain_shows_the_source_with_its_types() {
    let library = "export const later = (): void => { setTimeout((a?: 1) => a) };";
    let main = "import { later } from './library.ts';\nlater() satisfies void;";
    let folder = Folder::new().with("app.ts", main).with("library.ts", library);
    let ran = folder.phaseloop(&["explain", "--json", "app.ts"]);
    let recording: Value = serde_json::from_str(&ran.stdout).unwrap();
    assert_eq!(recording["sources"]["app.ts"], main);
    assert_eq!(recording["sources"]["library.ts"], library);
    assert_contains(&recording["steps"].to_string(), "(a?: 1) => a");
}

#[test]
fn an_endless_loop_is_found_among_the_types() {
    let source = format!("{TYPED}\nconsole.log(count);\n\nwhile (count as number) {{}}");
    let ran = Folder::new().with("app.ts", source).phaseloop(&["explain", "app.ts"]);
    assert_contains(&(ran.stdout + &ran.stderr), "line 4");
}

/// Node 24 joins the two fields, which is not what the TypeScript means.
#[test]
fn a_member_that_is_removed_still_ends_the_field_before_it() {
    let source = "abstract class A { a = 1\n abstract b: 1;\n ['c'] = 2 }\nconsole.log(new A())";
    let ran = Folder::new().with("app.ts", source).phaseloop(&["run", "app.ts"]);
    assert_eq!(ran.stdout, "A { a: 1, c: 2 }\n", "{ran:?}");
}
