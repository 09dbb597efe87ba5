//! `--changed`, in repositories that the tests make.

use std::process::Command;

use serde_json::{Value, json};

use super::{RACE, hunt_command, samples};
use crate::support::{Folder, Ran, assert_contains};

/// Each runner's command, and the package that has `test` if that is no global.
const RUNNERS: [(&str, &str); 6] = [
    ("node --test", "node:test"),
    ("node_modules/.bin/mocha --require ./set-up.cjs", ""),
    ("node_modules/.bin/jest --setupFiles=./set-up.cjs --cacheDirectory=.cache", ""),
    ("node_modules/.bin/vitest run --globals", ""),
    ("node_modules/.bin/ava", "ava"),
    ("node_modules/.bin/tap --disable-coverage", "tap"),
];
const PACKAGE: &str = r#"{
  "ava": {"extensions": ["cjs", "mjs"], "failWithoutAssertions": false},
  "jest": {"transform": {}, "testMatch": ["**/*.test.*"]}
}"#;
const NODE_TEST: &str = "const { test } = require('node:test');";

struct Repository(Folder);

impl Repository {
    /// The files are committed to `main`, and the branch `work` is checked out.
    fn new(files: &[(&str, &str)]) -> Self {
        let repository =
            Self(Folder::new().with(".gitignore", "node_modules\n.cache\n.tap\ndist\n"));
        files.iter().for_each(|(name, text)| repository.append(name, text));
        repository.git("init -b main").commit().git("checkout -b work");
        repository
    }

    fn with_runners(self, versions: &str) -> Self {
        let installed = samples(&format!("runners/{versions}/node_modules"));
        std::os::unix::fs::symlink(installed, self.0.path("node_modules")).unwrap();
        self
    }

    fn git(&self, arguments: &str) -> &Self {
        let mut git = Command::new("git");
        git.args(["-c", "user.name=Test", "-c", "user.email=test@example.com"]);
        git.env("GIT_CONFIG_GLOBAL", "/dev/null").current_dir(self.0.path(""));
        Ran::of(git.args(arguments.split(' '))).exits_with(0);
        self
    }

    fn commit(&self) -> &Self {
        self.git("add -A").git("commit -m change")
    }

    fn append(&self, name: &str, text: &str) {
        let path = self.0.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, std::fs::read_to_string(&path).unwrap_or_default() + text).unwrap();
    }

    fn command(&self, folder: &str, options: &str, command: &str) -> Command {
        let mut hunt = hunt_command(&self.0.path(folder), options, command);
        hunt.env_remove("GITHUB_BASE_REF");
        hunt
    }

    fn hunt(&self, options: &str, command: &str) -> Ran {
        Ran::of(&mut self.command("", options, command))
    }

    /// What is picked, after the first run alone.
    fn picked(&self, command: &str) -> Value {
        self.hunt("--changed --json --max-runs=1", command).json()["changed"].take()
    }

    fn picked_after_changing(&self, name: &str, command: &str) -> Value {
        self.append(name, "\n");
        let picked = self.picked(command);
        self.git("checkout .");
        picked
    }
}

#[track_caller]
fn assert_picks(picked: &Value, expected: &[(&str, &str)]) {
    let expected = expected.iter().map(|(file, why)| json!({"file": file, "why": why}));
    assert_eq!(picked["test_files"], Value::from_iter(expected), "{picked}");
}

#[test]
fn with_no_changed_file_the_command_does_not_run() {
    let repository = Repository::new(&[]);
    // What the main branch has gained since is not this branch's change.
    repository.git("checkout main").append("later.js", "");
    repository.commit().git("checkout work");
    let ran = repository.hunt("--changed", "touch ran").exits_with(0);
    assert_eq!(ran.stdout, "No test to hunt: no file has changed since main.\n");
    assert!(!repository.0.path("ran").exists());
    assert_eq!(repository.hunt("--changed --json", "false").json()["tests"]["total"], 0);
}

#[test]
fn a_checkout_with_only_remote_branches_finds_its_base() {
    let repository = Repository::new(&[]);
    repository.git("update-ref refs/remotes/origin/main main");
    repository.git("update-ref refs/remotes/origin/next main").git("branch -D main");
    let says = |options, target| {
        let mut hunt = repository.command("", options, "false");
        Ran::of(hunt.env("GITHUB_BASE_REF", target)).exits_with(0).stdout
    };
    assert_contains(&says("--changed", ""), "since origin/main.");
    assert_contains(&says("--changed", "next"), "since origin/next.");
    assert_contains(&says("--changed=main", "next"), "since origin/main.");
    repository.git("symbolic-ref refs/remotes/origin/HEAD refs/remotes/origin/next");
    assert_contains(&says("--changed", ""), "since origin/next.");
}

#[test]
fn a_base_that_is_out_of_reach_is_an_error_that_says_what_to_do() {
    let error = |mut hunt: Command| Ran::of(&mut hunt).exits_with(2).stderr;
    let mut outside = hunt_command("/".as_ref(), "--changed", "true");
    outside.env("GIT_DIR", "no-repository");
    assert_contains(&error(outside), "needs git and a repository");

    let repository = Repository::new(&[]);
    assert_contains(&error(repository.command("", "--changed=nope", "true")), "find `nope`");
    assert_contains(&error(repository.command("", "--changed main", "true")), "--changed=main");
    repository.append("new.js", "");
    let origin = repository.0.path("");
    let clone = format!("clone --depth=1 --no-single-branch file://{} dist", origin.display());
    repository.commit().git(&clone);
    let shallow = repository.command("dist", "--changed=main", "true");
    assert_contains(&error(shallow), "git fetch --unshallow");
    repository.git("branch -D main");
    assert_contains(&error(repository.command("", "--changed", "true")), "--changed=develop");
}

#[test]
#[ignore = "needs Node"]
fn each_runner_tells_which_test_files_load_a_changed_file() {
    for (command, package) in RUNNERS {
        println!("{command}");
        let (required, imported) = match package {
            "" => ("const test = it;".into(), "const test = it;".into()),
            "ava" => {
                ("const test = require('ava').default;".into(), "import test from 'ava';".into())
            }
            _ => (
                format!("const {{ test }} = require('{package}');"),
                format!("import {{ test }} from '{package}';"),
            ),
        };
        let test = |body| format!("test('works', async () => {{ {body} }});");
        let script = |body| format!("{required}{}", test(body));
        let module = |name| format!("{imported}\nimport '../lib/{name}.mjs';\n{}", test(""));
        let repository = Repository::new(&[
            ("package.json", PACKAGE),
            ("vitest.config.mjs", "export default { test: { setupFiles: ['set-up.cjs'] } };"),
            ("set-up.cjs", "require('./lib/world.cjs');"),
            ("lib/world.cjs", ""),
            ("lib/deep.cjs", ""),
            ("lib/middle.cjs", "require('./deep.cjs');"),
            ("lib/middle.mjs", "import './deep.cjs';"),
            ("lib/other.mjs", ""),
            ("test/a.test.cjs", &script("require('../lib/middle.cjs');")),
            ("test/b.test.cjs", &script("require('../lib/' + 'middle.cjs');")),
            ("test/c.test.mjs", &module("middle")),
            ("test/d.test.mjs", &module("middle")),
            ("test/e.test.mjs", &module("other")),
        ])
        .with_runners("latest");
        let command = match command.contains("jest") {
            true => format!("node --experimental-vm-modules {command}"),
            false => command.into(),
        };
        // The others load a set-up file as they do any module.
        if package.is_empty() {
            let set_up = repository.picked_after_changing("lib/world.cjs", &command);
            let is_all = set_up["all_because"] == "their set-up loads lib/world.cjs";
            assert!(is_all || set_up["test_files"].as_array().unwrap().len() == 5, "{set_up}");
        }
        // By now the caches of jest and vitest are warm.
        let files = ["test/a.test.cjs", "test/b.test.cjs", "test/c.test.mjs", "test/d.test.mjs"];
        let picked = repository.picked_after_changing("lib/deep.cjs", &command);
        assert_picks(&picked, &files.map(|file| (file, "loads lib/deep.cjs")));
    }
}

#[test]
#[ignore = "needs Node"]
fn only_changed_test_files_run_whatever_their_state_and_name() {
    let noting = format!(
        "{NODE_TEST} test('works', () => require('fs').appendFileSync('../dist/ran', __filename));"
    );
    let names =
        ["committed", "staged", "unstaged", "old", "same"].map(|it| format!("app/{it}.test.js"));
    let repository = Repository::new(&names.each_ref().map(|name| (&name[..], &noting[..])));
    repository.append("dist/ran", "");
    repository.append(&names[0], "\n");
    repository.commit().append(&names[1], "\n");
    repository.git("add -A").git("mv app/old.test.js app/renamed.test.js").append(&names[2], "\n");
    repository.append("app/ü \"😀\".test.js", &noting);
    repository.append("README.md", "Prose");

    let hunt = |options: &str| {
        let options = format!("--changed --json --max-runs=1 {options}");
        Ran::of(&mut repository.command("app", &options, "node --test")).json()
    };
    let expected = ["committed", "renamed", "staged", "unstaged", "ü \"😀\""]
        .map(|it| format!("{it}.test.js"));
    assert_picks(&hunt("")["changed"], &expected.each_ref().map(|it| (&it[..], "has changed")));
    let total = |options| hunt(options)["tests"]["total"].as_u64().unwrap();
    assert_eq!(total("--shard=1/2") + total("--shard=2/2"), 5);
    assert!(!std::fs::read_to_string(repository.0.path("dist/ran")).unwrap().contains("same"));
    assert_eq!([total("--test=renamed"), total("--test=same")], [1, 0]);
}

#[test]
#[ignore = "needs Node"]
fn a_flake_fails_the_hunt_only_if_the_change_affects_it() {
    let flaky = format!(
        "{NODE_TEST} test('loads', async () => {{
          let isLoaded = false;
          require('./load.js')(() => (isLoaded = true));
          await new Promise((resolve) => setTimeout(resolve, 40));
          require('assert').ok(isLoaded);
        }});"
    );
    let load = "module.exports = (then) => require('fs').stat('.', then);";
    let repository = Repository::new(&[
        ("a.test.js", &flaky),
        ("red.test.js", &format!("{NODE_TEST} test('fails', () => assert(false));")),
        ("load.js", load),
        ("app.js", RACE),
    ]);
    repository.append("app.js", "\n");
    let ran = repository.hunt("--changed", "node --test").exits_with(0);
    assert_eq!(ran.stdout, "No test to hunt: the changes since main affect no test file.\n");
    let ran = repository.hunt("--changed", "node app.js").exits_with(1);
    assert_contains(&ran.stdout, "as what the command loads cannot be told");

    repository.append("load.js", "\n");
    let ran = repository.hunt("--changed", "node --test").exits_with(1);
    assert_contains(&ran.stdout, "  a.test.js loads load.js\n");
    let token = ran.stdout.split(' ').find(|word| word.starts_with("h2-")).unwrap();
    repository.hunt(&format!("--replay={token}"), "node --test").exits_with(1);
}

#[test]
#[ignore = "needs Node"]
fn a_file_that_may_be_affected_is_hunted_and_the_report_says_why() {
    let test = |body| format!("{NODE_TEST} test('works', (t, done) => {{ {body} }});");
    let fork = "const child = require('child_process').fork";
    let repository = Repository::new(&[
        ("package.json", "{}"),
        ("built.test.js", &test("require('./dist/out.js'); done();".into())),
        ("child.test.js", &test(format!("{fork}('child.js').on('exit', () => done());"))),
        ("data.test.js", &test("require('fs').readFile('rows.csv', done);".into())),
        (
            "killed.test.js",
            &test(format!("{fork}('idle.js').on('message', () => done(void child.kill()));")),
        ),
        (
            "worker.test.js",
            &test("new (require('worker_threads').Worker)('./child.js').on('exit', done);".into()),
        ),
        ("child.js", "require('./deep.js');"),
        ("settings", ""),
        ("idle.js", "process.send('ready'); process.on('message', () => {});"),
        ("deep.js", ""),
        ("dist/out.js", ""),
        ("rows.csv", ""),
    ]);
    repository.append("rows.csv", "1");
    assert_picks(
        &repository.picked_after_changing("deep.js", "node --test"),
        &[
            ("built.test.js", "loads dist/out.js, which may be built from deep.js"),
            ("child.test.js", "loads deep.js"),
            ("data.test.js", "may read rows.csv"),
            ("killed.test.js", "may be affected, as a process ended without telling its modules"),
            ("worker.test.js", "loads deep.js"),
        ],
    );
    let picked = repository.picked_after_changing("package.json", "node --test");
    assert_eq!(picked["all_because"], "package.json has changed");
    let picked = repository.picked_after_changing("settings", "node --env-file=settings --test");
    assert_eq!(picked["all_because"], "settings has changed");
}

#[test]
#[ignore = "needs Node"]
fn a_changed_file_with_a_root_hook_affects_all_of_mochas_tests() {
    let test = "it('works', () => {});";
    let hook = format!("beforeEach(() => {{}}); {test}");
    let repository =
        Repository::new(&[("test/a.js", &hook), ("test/b.js", test)]).with_runners("latest");
    let picked = |name| repository.picked_after_changing(name, "node_modules/.bin/mocha");
    assert_eq!(picked("test/a.js")["all_because"], "their set-up loads test/a.js");
    assert_picks(&picked("test/b.js"), &[("test/b.js", "has changed")]);
}
