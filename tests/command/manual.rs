//! Checks the examples in the README and the manual. Their Rust snippets are doctests.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::Folder;

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn pages() -> Vec<(PathBuf, String)> {
    let manual = fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let paths = manual.filter(|path| path.extension().is_some_and(|suffix| suffix == "md"));
    let with_text = |path: PathBuf| (path.clone(), fs::read_to_string(path).unwrap());
    paths.chain([root().join("README.md")]).map(with_text).collect()
}

/// The first line of each block in `language`, and the rest.
fn blocks(language: &str) -> Vec<(String, String)> {
    let mut found = Vec::new();
    for (_, text) in pages() {
        for rest in text.split(&format!("```{language}\n")).skip(1) {
            let (first, rest) = rest.split_once("```").unwrap().0.split_once('\n').unwrap();
            found.push((first.to_owned(), rest.to_owned()));
        }
    }
    assert!(!found.is_empty());
    found
}

#[test]
fn each_script_is_the_file_that_it_names() {
    for (heading, source) in blocks("js") {
        assert_eq!(
            fs::read_to_string(root().join(heading.trim_start_matches("// "))).unwrap(),
            source
        );
    }
}

/// A line of `…` stands for any lines.
#[test]
fn each_command_prints_what_is_shown() {
    for (command, shown) in blocks("console") {
        let words =
            Vec::from_iter(command.strip_prefix("$ phaseloop ").expect(&command).split(' '));
        let output = Folder::new()
            .command(&words)
            .current_dir(root())
            .env("COLUMNS", "110")
            .output()
            .unwrap();
        let printed = String::from_utf8(output.stdout).unwrap();
        if !shown.lines().any(|line| line == "…") {
            assert_eq!(printed, shown, "{command}");
        }
        let mut rest = printed.as_str();
        for part in format!("\n{shown}").split("\n…") {
            rest = rest
                .split_once(part.trim_matches('\n'))
                .unwrap_or_else(|| panic!("{command}\n{printed}"))
                .1;
        }
    }
}

#[test]
fn each_link_leads_to_a_file() {
    for (page, text) in pages() {
        for rest in text.split("](").skip(1).filter(|rest| !rest.starts_with("http")) {
            let target = rest.split([')', '#']).next().unwrap();
            assert!(
                page.with_file_name("").join(target).exists(),
                "{target} in {}",
                page.display()
            );
        }
    }
}
