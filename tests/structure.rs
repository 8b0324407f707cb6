//! What the manual says of the source: no circle of imports, and a trusted part of the stated size.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn sources(path: &Path) -> Vec<PathBuf> {
    match path.read_dir() {
        Ok(folder) => folder.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) if path.ends_with("tests.rs") || path.extension().is_none_or(|ending| ending != "rs") => Vec::new(),
        Err(_) => vec![path.to_owned()],
    }
}

fn without_tests(file: &Path) -> String {
    let text = std::fs::read_to_string(file).unwrap();
    text.split("\n#[cfg(test)]\nmod tests {").next().unwrap().to_owned()
}

/// The first name of each path that starts with `prefix`, in a list or alone.
fn named_after(text: &str, prefix: &str) -> Vec<String> {
    let name = |path: &str| path.trim().chars().take_while(|&c| c.is_alphanumeric() || c == '_').collect();
    let code: String = text.lines().filter(|line| !line.trim().starts_with("//")).collect();
    let lists = code.split(prefix).skip(1).map(|rest| {
        rest.strip_prefix('{')
            .map_or(&rest[..rest.find([',', ';']).unwrap_or(rest.len())], |list| list.split(';').next().unwrap())
    });
    lists.flat_map(|list| list.split(',').map(name)).collect()
}

/// The modules of a folder that are on a circle of imports, or depend on one.
fn tangled(folder: &Path) -> BTreeSet<String> {
    let inside: Vec<String> =
        folder.strip_prefix(root().join("src")).unwrap().iter().map(|part| format!("{}::", part.display())).collect();
    let mut needs = BTreeMap::<String, Vec<String>>::new();
    for file in sources(folder) {
        let (path, text) = (file.strip_prefix(folder).unwrap().with_extension(""), without_tests(&file));
        let depth = path.iter().count() - usize::from(path.ends_with("mod"));
        let prefixes = [format!("crate::{}", inside.concat()), format!("use {}", "super::".repeat(depth.max(1)))];
        let module = path.iter().next().unwrap().display().to_string();
        let names = prefixes.iter().flat_map(|prefix| named_after(&text, prefix)).filter(|name| *name != module);
        needs.entry(module.clone()).or_default().extend(names);
    }
    while let Some(free) = needs.keys().find(|module| needs[*module].iter().all(|name| !needs.contains_key(name))) {
        needs.remove(&free.clone());
    }
    needs.into_keys().collect()
}

#[test]
fn no_folder_has_a_circle_of_imports() {
    let folders: BTreeSet<PathBuf> =
        sources(&root().join("src")).iter().map(|file| file.parent().unwrap().to_owned()).collect();
    for folder in &folders {
        assert_eq!(tangled(folder), BTreeSet::new(), "in {}", folder.display());
    }
    assert_eq!(named_after("use super::{a, B};\nuse super::c::D;", "use super::"), ["a", "B", "c"]);
}

#[test]
fn the_trusted_part_has_the_size_that_the_manual_states() {
    let manual = std::fs::read_to_string(root().join("docs/certificates.md")).unwrap();
    let lines = |part: &str| {
        sources(&root().join("src").join(part)).iter().map(|file| without_tests(file).lines().count()).sum::<usize>()
    };
    for part in ["proof/", "certificate/verify.rs", "instance/"] {
        let row = manual.lines().find(|line| line.starts_with(&format!("| `{part}`"))).unwrap();
        assert!(row.ends_with(&format!("| {} |", lines(part))), "{part} has {} lines", lines(part));
    }
    assert!(lines("proof/") + lines("certificate/verify.rs") < 1800);
}
