//! `tributary-linker MODULE NAME FOLDER [--names]` writes `NAME.js`, `NAME.wasm`, and a `NAME-PART.wasm` for each part
//! that `crate/src/parts.rs` declares. `--names` keeps the functions' names, for profiles and stack traces.
//!
//! ```text
//! linked module ─▶ wasm-bindgen ─▶ bound module ─▶ owners ─▶ pieces
//!       └─ relocations: what each function and constant points to ─┘
//! ```
//!
//! A function or constant moves to a part if nothing reaches it except through that part's entry. All pieces share one
//! memory and one function table, so a part's code runs as if it had never left.

mod code;
mod module;
mod owners;
mod pieces;
mod references;

use anyhow::{Result, bail};
use code::Code;
use module::Module;
use owners::Owners;
use references::References;
use std::fs;
use std::path::Path;
use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<()> {
    let mut arguments: Vec<String> = std::env::args().skip(1).collect();
    let keeps_names = arguments.pop_if(|last| last == "--names").is_some();
    let [input, name, folder] = &arguments[..] else {
        bail!("usage: tributary-linker MODULE NAME FOLDER [--names]")
    };
    let (linked, folder) = (fs::read(input)?, Path::new(folder));

    let mut bindgen = Bindgen::new();
    // Functions are matched across wasm-bindgen's rewriting by their mangled names.
    bindgen.input_bytes(name, linked.clone()).web(true)?.demangle(false).omit_default_module_path(true);
    let mut output = bindgen.generate_output()?;
    fs::write(folder.join(format!("{name}.js")), output.js())?;

    let bound = output.wasm_mut().emit_wasm();
    let module = Module::read(&bound)?;
    let code = Code::of_all(&module)?;
    let owners = Owners::find(&module, &code, &References::read(&Module::read(&linked)?)?)?;
    for (part, bytes) in pieces::split(&module, &code, &owners, keeps_names)? {
        let file = part.map_or_else(|| format!("{name}.wasm"), |part| format!("{name}-{part}.wasm"));
        fs::write(folder.join(file), bytes)?;
    }
    Ok(())
}
