//! `tributary-linker MODULE NAME FOLDER [PART…] [--debug]` writes `NAME.js`, `NAME.wasm`, and a `NAME-PART.wasm` for
//! each part. It fails if the module marks other parts than those. `--debug` keeps panics and names.
//!
//! ```text
//! linked module ─▶ wasm-bindgen ─▶ bound module ─▶ owners ─▶ pieces
//!       └─ relocations: what each function and constant points to ─┘
//! ```
//!
//! A function or constant moves to a part if nothing reaches it except through that part's entry. All pieces share one
//! memory and one function table, so a part's code runs as if it had never left. The tests are in `tests/build`.

mod code;
mod marks;
mod module;
mod order;
mod owners;
mod pieces;
mod references;

use anyhow::{Context, Result, bail, ensure};
use code::Code;
use module::Module;
use owners::Owners;
use references::References;
use std::fs;
use std::path::Path;
use wasm_bindgen_cli_support::{Bindgen, Output};

fn main() -> Result<()> {
    let mut arguments: Vec<String> = std::env::args().skip(1).collect();
    let is_debug = arguments.pop_if(|last| last == "--debug").is_some();
    let [input, name, folder, parts @ ..] = &arguments[..] else {
        bail!("usage: tributary-linker MODULE NAME FOLDER [PART…] [--debug]")
    };
    link(input, name, Path::new(folder), parts, is_debug).with_context(|| format!("cannot link {input}"))
}

fn link(input: &str, name: &str, folder: &Path, parts: &[String], is_debug: bool) -> Result<()> {
    let bytes = fs::read(input)?;
    // This comes first, as it validates the module.
    let mut bindgen = Bindgen::new();
    // Functions are matched across wasm-bindgen's rewriting by their mangled names.
    bindgen.input_bytes(name, bytes.clone()).web(true)?.demangle(false).omit_default_module_path(true);
    let mut output = bindgen.generate_output()?;

    let linked = Module::read(&bytes)?;
    let references = References::read(&linked, &Code::of_all(&linked, is_debug)?)?;
    let marks = marks::find(&linked, &references, parts)?;

    let js = if is_debug { output.js().to_owned() } else { number_imports(&mut output)? };
    let bytes = output.wasm_mut().emit_wasm();
    let bound = Module::read(&bytes)?;
    let code = Code::of_all(&bound, is_debug)?;
    let owners = Owners::find(&bound, &code, &references, &marks);
    for (part, bytes) in pieces::split(&bound, &code, &owners, is_debug)? {
        let file = part.map_or_else(|| format!("{name}.wasm"), |part| format!("{name}-{part}.wasm"));
        fs::write(folder.join(file), bytes)?;
    }
    Ok(fs::write(folder.join(format!("{name}.js")), js)?)
}

/// Replaces the imports' names, whose hashes gzip cannot shrink. Gives the JavaScript that goes with the new ones.
fn number_imports(output: &mut Output) -> Result<String> {
    let mut js = output.js().to_owned();
    for (number, import) in output.wasm_mut().imports.iter_mut().enumerate() {
        let key = format!("{}:", import.name);
        ensure!(js.matches(&key).count() == 1, "wasm-bindgen's output has changed: {key} is not in it once");
        import.name = format!("_{number}");
        js = js.replace(&key, &format!("{}:", import.name));
    }
    Ok(js)
}
