//! Runs the `console` blocks of the README and the docs, and checks the output that they show.
//!
//! A block holds `$ queuenet …` or `$ cat FILE` lines, each followed by its output, where a line
//! `...` stands for any lines. `UPDATE_DOCS=1` rewrites the shown output. `DOCS=word` takes only the
//! pages whose path holds the word.

mod networks;
mod shell;
mod shown;

use crate::support::{Scratch, root};
use std::fs;
use std::path::{Path, PathBuf};

fn pages() -> Vec<PathBuf> {
    let entries = |folder: PathBuf| {
        fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path())
    };
    let docs = entries(root().join("docs")).flat_map(|path| entries(path.clone()).chain([path]));
    let wanted = std::env::var("DOCS").unwrap_or_default();
    docs.chain([root().join("README.md")])
        .filter(|page| page.is_file() && page.extension().is_some_and(|ending| ending == "md"))
        .filter(|page| page.strip_prefix(root()).unwrap().to_string_lossy().contains(&wanted))
        .collect()
}

fn copy_folder(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        if entry.path().is_dir() {
            copy_folder(&entry.path(), &to.join(entry.file_name()));
        } else {
            fs::copy(entry.path(), to.join(entry.file_name())).unwrap();
        }
    }
}

/// The page with the output that its commands give, and a complaint for each that differs.
fn rerun(page: &str) -> (String, Vec<String>) {
    let scratch = Scratch::new();
    for folder in ["networks", "examples", "docs"] {
        copy_folder(&root().join(folder), &scratch.path(folder));
    }
    let (mut fresh, mut complaints) = (Vec::<String>::new(), Vec::new());
    let (mut lines, mut in_console) = (page.lines().peekable(), false);
    while let Some(line) = lines.next() {
        fresh.push(line.into());
        if line.starts_with("```") {
            in_console = line == "```console";
        }
        let Some(command) = line.strip_prefix("$ ").filter(|_| in_console) else { continue };
        let mut command = command.to_owned();
        while command.ends_with('\\') {
            command.pop();
            command += lines.peek().unwrap();
            fresh.extend(lines.next().map(String::from));
        }
        let is_output = |line: &&str| !line.starts_with("$ ") && !line.starts_with("```");
        let shown: Vec<&str> = std::iter::from_fn(|| lines.next_if(is_output)).collect();
        let gap = shown.iter().rev().take_while(|line| line.is_empty()).count();
        let shown = &shown[..shown.len() - gap];
        let (status, output) = shell::run(&command, &scratch);
        let is_meant_to_fail = shown.iter().any(|line| line.starts_with("error:"));
        assert!(status <= 1 || is_meant_to_fail, "$ {command}\nended with {status}:\n{output}");
        let actual: Vec<&str> = output.trim_end().lines().map(str::trim_end).collect();
        if shown::matches(shown, &actual) {
            fresh.extend(shown.iter().map(|&line| line.into()));
        } else {
            complaints
                .push(format!("$ {command}\nshows\n{}\nbut gives\n{output}", shown.join("\n")));
            fresh.extend(shown::refreshed(shown, &actual).into_iter().map(String::from));
        }
        fresh.extend(std::iter::repeat_n(String::new(), gap));
    }
    (fresh.join("\n") + "\n", complaints)
}

#[test]
fn commands_give_the_output_that_is_shown() {
    let mut complaints = Vec::new();
    for page in pages() {
        let (fresh, differences) = rerun(&fs::read_to_string(&page).unwrap());
        if differences.is_empty() {
            continue;
        }
        if std::env::var_os("UPDATE_DOCS").is_some() {
            fs::write(&page, fresh).unwrap();
        } else {
            complaints.push(format!("{}:\n{}", page.display(), differences.join("\n")));
        }
    }
    assert!(complaints.is_empty(), "{}\nUPDATE_DOCS=1 rewrites the docs.", complaints.join("\n"));
}

#[test]
fn links_lead_to_files() {
    let mut broken = Vec::new();
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        let prose = text.split("```").step_by(2);
        for link in prose.flat_map(|part| part.split("](").skip(1)) {
            let target = link.split([')', '#']).next().unwrap();
            if !target.contains("://") && !page.parent().unwrap().join(target).exists() {
                broken.push(format!("{}: {target}", page.display()));
            }
        }
    }
    assert!(broken.is_empty(), "{broken:#?}");
}

#[test]
fn a_wrong_figure_is_caught_and_rewritten() {
    let page = |version| format!("```console\n$ queuenet --version\nqueuenet {version}\n```\n");
    let (fresh, complaints) = rerun(&page("0.0.0"));
    assert_eq!((fresh, complaints.len()), (page(env!("CARGO_PKG_VERSION")), 1));
}
