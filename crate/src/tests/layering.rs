//! No circle of imports: between the crate's modules, or between the files of the modules that run a query.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

type Imports = BTreeMap<String, BTreeSet<String>>;

fn children(folder: &Path) -> Vec<PathBuf> {
    std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect()
}

/// The text of a module, with each mention of a sibling spelt `sibling::name`.
fn text_of(module: &Path, parent: &str, is_top: bool) -> String {
    if module.is_dir() {
        return children(module).iter().map(|file| text_of(file, parent, file.ends_with("mod.rs"))).collect();
    }
    let text = std::fs::read_to_string(module).unwrap().replace(parent, "sibling::");
    if is_top { text.replace("super::", "sibling::") } else { text }
}

/// What each module of a folder imports from the others. `parent` is the folder's path from the crate's root.
fn imports_in(folder: &str, parent: &str) -> Imports {
    let mention = regex::Regex::new(r"sibling::(?:\{([^}]*)\}|(\w+))").unwrap();
    let modules = children(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder));
    let imports_of = |module: &PathBuf| {
        let text = text_of(module, parent, true);
        let lists = mention.captures_iter(&text).filter_map(|found| found.get(1).or(found.get(2)));
        let names = lists.flat_map(|list| list.as_str().split(',')).map(|name| name.trim().to_owned());
        let own = module.file_stem().unwrap().to_str().unwrap().to_owned();
        let others = names.filter(|name| *name != own).collect();
        (own, others)
    };
    modules.iter().filter(|module| !module.ends_with("tests")).map(imports_of).collect()
}

/// What is left when modules that import nothing that is left have been taken away, again and again.
fn in_or_above_a_circle(mut imports: Imports) -> Vec<String> {
    while let Some(leaf) =
        imports.iter().find(|(_, used)| used.iter().all(|name| !imports.contains_key(name)))
    {
        imports.remove(&leaf.0.clone());
    }
    imports.into_keys().collect()
}

#[test]
fn no_modules_import_each_other_in_a_circle() {
    for (folder, parent) in [
        ("src", "crate::"),
        ("src/exec", "crate::exec::"),
        ("src/exec/join", "crate::exec::join::"),
        ("src/source", "crate::source::"),
        ("src/source/remote", "crate::source::remote::"),
    ] {
        let mut imports = imports_in(folder, parent);
        assert_eq!(in_or_above_a_circle(imports.clone()), [""; 0], "in {folder}");

        let (user, used) = imports
            .iter()
            .find_map(|(user, all)| {
                Some((user.clone(), all.iter().find(|name| imports.contains_key(*name))?.clone()))
            })
            .unwrap();
        imports.get_mut(&used).unwrap().insert(user);
        assert!(!in_or_above_a_circle(imports).is_empty(), "a circle in {folder} would go unnoticed");
    }
}
