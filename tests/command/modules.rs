//! Programs of several files. What each should print is what Node 24 prints.

use crate::support::{Folder, Ran, assert_contains, run};

fn folder(files: &[(&str, &str)]) -> Folder {
    files.iter().fold(Folder::new(), |folder, (name, source)| folder.with(name, source))
}

/// Runs the first file.
#[track_caller]
fn assert_prints(files: &[(&str, &str)], expected: &str) {
    let ran = folder(files).phaseloop(&["run", files[0].0]);
    assert_eq!((&*ran.stdout, ran.exit), (expected, 0), "{}", ran.stderr);
}

#[test]
fn a_cycle_of_requires_sees_unfinished_exports() {
    let main = "exports.early = 1; require('./b'); exports.late = 2;
        console.log(require.main === module, module.children.length, require('./data').n)";
    let b = "console.log(Object.keys(require('../a')).join(), require.main === module)";
    assert_prints(
        &[("a.js", main), ("b/index.js", b), ("data.json", r#"{"n":7}"#)],
        "early false\ntrue 1 7\n",
    );
}

#[test]
fn a_file_runs_again_only_after_failing_or_leaving_the_cache() {
    let main = "for (const _ of 'abc') try { require('./b') } catch { console.log('threw') }
        delete require.cache[require.resolve('./b')]; require('./b')";
    let b = "console.log(globalThis.n = (globalThis.n ?? 0) + 1); if (n === 1) throw 0";
    assert_prints(&[("a.js", main), ("b.js", b)], "1\nthrew\n2\n3\n");
}

#[test]
fn the_name_then_the_package_then_the_syntax_decides_the_kind() {
    let kind = "console.log(typeof require);";
    let main =
        "import './p/a.js'; import './p/b.cjs'; import './c.js'; import './d.js'; import './e.js'";
    assert_prints(
        &[
            ("main.js", main),
            ("p/package.json", r#"{"type":"module"}"#),
            ("p/a.js", kind),
            ("p/b.cjs", kind),
            ("c.js", kind),
            ("d.js", &format!("const module = 1; {kind}")),
            ("e.js", &format!("await 0; {kind}")),
        ],
        "undefined\nfunction\nfunction\nundefined\nundefined\n",
    );
}

#[test]
fn packages_choose_files_by_condition_and_hide_the_rest() {
    let main = "import dual from 'dual'; import old from 'old'; import own from '#own';
        import { createRequire } from 'node:module';
        console.log(dual, createRequire(import.meta.url)('dual'), old, own);
        for (const name of ['dual/i.mjs', 'absent', '#absent', './node_modules', './own', './package.json'])
            await import(name).catch((error) => console.log(error.code));";
    assert_prints(
        &[
            ("main.mjs", main),
            ("package.json", r##"{"imports":{"#own":"./own.mjs"}}"##),
            ("own.mjs", "export default 'own'"),
            (
                "node_modules/dual/package.json",
                r#"{"exports":{"import":"./i.mjs","require":"./r.js"}}"#,
            ),
            ("node_modules/dual/i.mjs", "export default 'imported'"),
            ("node_modules/dual/r.js", "module.exports = 'required'"),
            ("node_modules/old/package.json", r#"{"main":"lib/old"}"#),
            ("node_modules/old/lib/old.js", "module.exports = 'old'"),
        ],
        "imported required old own\nERR_PACKAGE_PATH_NOT_EXPORTED\nERR_MODULE_NOT_FOUND\n\
         ERR_PACKAGE_IMPORT_NOT_DEFINED\nERR_UNSUPPORTED_DIR_IMPORT\nERR_MODULE_NOT_FOUND\n\
         ERR_IMPORT_ATTRIBUTE_MISSING\n",
    );
}

#[test]
fn commonjs_runs_in_its_turn_and_gives_the_names_in_its_text() {
    let main = "import './first.mjs'; import * as all from './b.cjs';
        import data from './d.json' with { type: 'json' };
        console.log(Object.keys(all).join(), all.one, data.n)";
    let c = "console.log('second'); const one = 1, two = 2; // exports.no = 0
        module.exports = { one, 'three': two, sum: 1 + 2, two }";
    assert_prints(
        &[
            ("main.mjs", main),
            ("first.mjs", "console.log('first')"),
            ("b.cjs", "module.exports = require('./c.cjs')"),
            ("c.cjs", c),
            ("d.json", r#"{"n":7}"#),
        ],
        "first\nsecond\ndefault,module.exports,one,three 1 7\n",
    );
}

#[test]
fn require_takes_an_es_module_unless_it_awaits_or_closes_a_cycle() {
    let main = "console.log(Object.keys(require('./plain.mjs')).join());
        for (const name of ['./awaits.mjs', './cycle.mjs', './throws.mjs'])
            try { require(name) } catch (error) { console.log(error.code ?? error) }";
    assert_prints(
        &[
            ("main.cjs", main),
            ("plain.mjs", "export default 1; export const x = 2"),
            ("awaits.mjs", "await 0"),
            ("cycle.mjs", "import './back.cjs'"),
            ("back.cjs", "require('./cycle.mjs')"),
            ("throws.mjs", "throw 'thrown'"),
        ],
        "__esModule,default,x\nERR_REQUIRE_ASYNC_MODULE\nERR_REQUIRE_CYCLE_MODULE\nthrown\n",
    );
}

#[test]
fn importing_files_takes_microtasks_and_no_turn_of_the_loop() {
    let main = "globalThis.n = 0; const count = () => ++n < 30 && queueMicrotask(count);
        queueMicrotask(count); setImmediate(() => console.log('immediate'));
        import('./a.mjs').then(() => console.log('imported', n))";
    assert_prints(
        &[("main.js", main), ("a.mjs", "import './b.mjs'"), ("b.mjs", "console.log('ran', n)")],
        "ran 7\nimported 13\nimmediate\n",
    );
}

#[test]
fn a_cycle_that_fails_to_load_fails_again_from_any_side() {
    let main = "for (const name of 'aba') await import(`./${name}.mjs`).catch(() => console.log('failed'))";
    assert_prints(
        &[
            ("main.mjs", main),
            ("a.mjs", "import './b.mjs'; import './absent.mjs'"),
            ("b.mjs", "import './a.mjs'"),
        ],
        &"failed\n".repeat(3),
    );
}

#[test]
fn import_meta_describes_the_file() {
    let b = "console.log(import.meta.main, import.meta.url.split('/').at(-1),
        import.meta.filename.slice(import.meta.dirname.length),
        import.meta.resolve('./x') === new URL('x', import.meta.url).href)";
    assert_prints(
        &[("a.mjs", "import './b%20c.mjs?q'; console.log(import.meta.main)"), ("b c.mjs", b)],
        "false b%20c.mjs?q /b c.mjs true\ntrue\n",
    );
}

#[test]
fn the_first_line_has_the_same_columns_as_any_other() {
    let line = "  console.log(Error().stack.match(/:(\\d+:\\d+)/)[1]);\n";
    for name in ["a.cjs", "a.mjs"] {
        assert_prints(&[(name, &line.repeat(2))], "1:15\n2:15\n");
        assert_prints(&[(name, &format!("#!/usr/bin/env node\n{line}"))], "2:15\n");
    }
}

#[test]
fn a_syntax_error_shows_its_file_and_line() {
    for (main, broken) in [("require('./b.js')", "b.js"), ("import './b.mjs'", "b.mjs")] {
        let ran = folder(&[("a.js", main), (broken, "\nlet x = ;")]).phaseloop(&["run", "a.js"]);
        assert_contains(&ran.stderr, &format!("{broken}:2\nlet x = ;\n        ^"));
        assert_contains(&ran.stderr, "SyntaxError");
        assert_eq!(ran.exit, 1);
    }
}

#[test]
fn a_missing_export_is_shown_where_it_is_imported() {
    let ran = run("\nimport { nothing } from 'node:timers';");
    assert_contains(&ran.stderr, "app.js:2\nimport { nothing }");
    assert_contains(&ran.stderr, "'node:timers' does not provide an export named 'nothing'");
}

#[test]
fn a_builtin_that_is_missing_is_named_with_the_line_that_asks_for_it() {
    for source in ["require('wasi')", "import 'node:wasi'", "import('wasi')"] {
        let ran = run(&format!("// import 'node:wasi'\n{source}"));
        assert_contains(&ran.stderr, "phaseloop does not have node:wasi");
        assert_contains(&ran.stderr, &format!("app.js:2\n{source}"));
    }
}

#[test]
fn what_cannot_be_loaded_is_shown_where_it_is_asked_for() {
    for source in [
        "import 'node:absent'",
        "export * from './absent.js'",
        "import 'mapped/hidden'",
        "import './notes.txt'",
        "require('mapped')",
    ] {
        let manifest = r#"{"exports":{"node":{"require":[{"default":"../out.js"}]}}}"#;
        let files = [
            ("a.mjs", "import './b.js'"),
            ("b.js", &format!("\n{source}")),
            ("notes.txt", ""),
            ("node_modules/mapped/package.json", manifest),
        ];
        let ran = folder(&files).phaseloop(&["run", "a.mjs"]);
        assert_contains(&ran.stderr, &format!("b.js:2\n{source}"));
    }
}

#[test]
fn require_searches_and_lists_the_folders_of_the_environment() {
    let main = "console.log(require('widget'), require('gadget'));
        console.log(require.resolve.paths('widget').includes('extra'));
        import('widget').catch((error) => console.log(error.code))";
    let folder = folder(&[
        ("src/a.js", main),
        ("extra/widget.js", "module.exports = 1"),
        ("home/.node_modules/gadget/index.js", "module.exports = 2"),
    ]);
    let mut command = folder.command(&["run", "src/a.js"]);
    let ran = Ran::of(command.env("NODE_PATH", ":absent:extra").env("HOME", folder.path("home")));
    assert_eq!(ran.stdout, "1 2\ntrue\nERR_MODULE_NOT_FOUND\n", "{}", ran.stderr);
}

#[test]
fn an_unsettled_await_is_shown() {
    let ran = run("\nawait new Promise(() => {});");
    assert_contains(&ran.stderr, "unsettled top-level await at file://");
    assert_contains(&ran.stderr, "app.js:2\n");
    assert_eq!(ran.exit, 13);
}

#[test]
fn code_on_the_command_line_is_of_either_kind_and_loads_from_the_working_folder() {
    let folder = folder(&[("b.cjs", "exports.n = 7")]);
    let print = |code| folder.phaseloop(&["run", "-e", code]).stdout;
    assert_eq!(print("console.log(__filename, require('./b.cjs').n)"), "[eval] 7\n");
    assert_eq!(print("import { n } from './b.cjs'; console.log(n)"), "7\n");
    assert_eq!(print("import('./b.cjs').then(({ n }) => console.log(n))"), "7\n");
}
