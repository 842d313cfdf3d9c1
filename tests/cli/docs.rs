//! Every command and request that the README and the docs show is run.
//!
//! In a `console` block, a line that starts with `$ ` is run by a shell, in a folder that holds a
//! copy of `examples/`. The lines after it must appear, in order, in what it prints.
//!
//! Commands in a `text` block need a node, a device or another program. Their arguments are
//! checked here, and `tests/online` and `tests/tools` run those that they have stand-ins for.
//! The `rust` blocks are doctests, which `src/lib.rs` includes.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::{Desk, Run, blocks, project_file};

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    entries.flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect()
}

fn pages() -> Vec<PathBuf> {
    let mut pages = files_under(&project_file("docs"));
    pages.retain(|file| file.extension().is_some_and(|it| it == "md"));
    pages.extend(["README.md", "CONTRIBUTING.md", "SECURITY.md"].map(project_file));
    pages
}

fn desk_with_examples() -> Desk {
    let desk = Desk::new();
    for file in files_under(&project_file("examples")) {
        let name = file.strip_prefix(project_file("")).unwrap().to_str().unwrap();
        fs::create_dir_all(desk.path(name).parent().unwrap()).unwrap();
        desk.write(name, fs::read(&file).unwrap());
    }
    desk
}

#[test]
fn every_command_runs_and_prints_what_is_shown() {
    let mut commands = 0;
    for page in pages() {
        let desk = desk_with_examples();
        let transcript = format!("\n{}", blocks(&page, "console").concat().replace("\\\n", ""));
        for step in transcript.split("\n$ ").skip(1) {
            let (command, shown) = step.split_once('\n').unwrap_or((step, ""));
            let run = desk.shell(&format!("exec 2>&1\n{command}"));
            let context = format!("{}: {command}\n{}", page.display(), run.stdout);
            assert_eq!(run.status, Some(shown.contains("error: ").into()), "{context}");
            let mut printed = run.stdout.as_str();
            for piece in shown.lines().flat_map(|line| line.split("...")).map(str::trim) {
                printed = printed
                    .split_once(piece)
                    .unwrap_or_else(|| panic!("no {piece:?} in {context}"))
                    .1;
            }
            commands += 1;
        }
    }
    assert!(commands > 20);
}

#[test]
fn every_other_command_has_valid_arguments() {
    let (desk, mut commands) = (Desk::new(), 0);
    for block in pages().iter().flat_map(|page| blocks(page, "text")) {
        // A quoted argument may run over several lines.
        let parts = block.split('\'').enumerate();
        let parts =
            parts.map(|(index, part)| part.replace('\n', if index % 2 == 1 { " " } else { "\n" }));
        let block = parts.collect::<Vec<_>>().join("'").replace("\\\n", "");
        let pieces =
            block.split(['\n', '|']).map(|piece| piece.split(" # ").next().unwrap().trim());
        for command in pieces.filter(|piece| piece.starts_with("coldsign ")) {
            // Arguments are judged in order, so help comes only if all before it are known.
            assert!(
                desk.shell(&format!("{command} --help")).done().stdout.contains("Usage"),
                "{command}"
            );
            commands += 1;
        }
    }
    assert!(commands > 20);
}

#[test]
fn every_request_signs() {
    let desk = Desk::new();
    let shown = pages().into_iter().flat_map(|page| blocks(&page, "json"));
    let examples = files_under(&project_file("examples/requests"))
        .into_iter()
        .map(|file| fs::read_to_string(file).unwrap());
    let requests = shown
        .chain(examples)
        .filter_map(|text| serde_json::from_str::<serde_json::Value>(&text).ok());
    let signed = requests.filter(|json| json["chain"].is_string() && json["type"].is_string());
    let runs: Vec<Run> = signed.map(|request| desk.sign(&request, "").done()).collect();
    assert!(runs.len() > 20);
}

/// The anchor that a Markdown viewer gives each heading of `page`.
fn anchors(page: &Path) -> Vec<String> {
    let text = fs::read_to_string(page).unwrap().to_lowercase();
    let headings = text.lines().filter(|line| line.starts_with('#'));
    let anchor = |heading: &str| {
        let words = heading.trim_start_matches('#').trim().replace(' ', "-");
        words.replace(|c: char| !c.is_alphanumeric() && !"-_".contains(c), "")
    };
    headings.map(anchor).collect()
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    for page in pages() {
        for link in fs::read_to_string(&page).unwrap().split("](").skip(1) {
            let link = link.split(')').next().unwrap();
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let is_file = !file.contains("://") && Path::new(file).extension().is_some();
            if is_file || file.is_empty() {
                let target = if is_file { page.with_file_name(file) } else { page.clone() };
                let is_found = target.exists()
                    && (anchor.is_empty() || anchors(&target).iter().any(|it| it == anchor));
                assert!(is_found, "{}: {link}", page.display());
            }
        }
    }
}
