//! Writes the main module and its parts.
//!
//! A part imports the main module's memory, tables and globals. When it is instantiated it writes its data to the
//! addresses, and its functions to the slots, that the main module left empty. Calls between pieces go through the table.

use crate::code::Code;
use crate::module::Module;
use crate::order::by_likeness;
use crate::owners::{Owners, Piece};
use anyhow::{Context, Result};
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::convert::Infallible;
use wasm_encoder::reencode::{self, Reencode, RoundtripReencoder};
use wasm_encoder::{
    CodeSection, ConstExpr, CustomSection, DataSection, ElementSection, Elements, EntityType, ExportKind,
    ExportSection, FunctionSection, GlobalSection, ImportSection, MemorySection, NameMap, NameSection,
    StartSection, TableSection, TypeSection,
};
use wasmparser::{Operator, TableType};

/// An index below this takes one byte.
const SHORT_INDEXES: usize = 128;

struct Layout<'l, 'a> {
    module: &'l Module<'a>,
    table: u32,
    tables: Vec<TableType>,
    /// The module's own slots, and one more for each function that another piece calls.
    slots: BTreeMap<u32, u32>,
    slot_of: HashMap<u32, u32>,
    code: &'l [Code<'a>],
}

/// Each piece, with the name of its part.
pub fn split<'o, 'a>(
    module: &Module<'a>,
    code: &[Code<'a>],
    owners: &'o Owners,
    keeps_names: bool,
) -> Result<Vec<(Option<&'o String>, Vec<u8>)>> {
    let layout = Layout::new(module, code, owners)?;
    let parts = owners.parts.iter().map(|(name, part)| (Some(name), part));
    let pieces = [(None, &owners.main)].into_iter().chain(parts);
    pieces.map(|(name, piece)| Ok((name, layout.write(piece, name.is_none(), keeps_names)?))).collect()
}

/// The index that each of a piece's functions has within it.
struct Renumbering(HashMap<u32, u32>);

impl Reencode for Renumbering {
    type Error = Infallible;

    fn function_index(&mut self, function: u32) -> Result<u32, reencode::Error> {
        Ok(self.0[&function])
    }
}

impl<'l, 'a> Layout<'l, 'a> {
    fn new(module: &'l Module<'a>, code: &'l [Code<'a>], owners: &Owners) -> Result<Self> {
        let (table, mut tables) = (module.function_table()?, module.tables.clone());
        let mut slots: BTreeMap<u32, u32> = module.slots.iter().copied().collect();
        let mut slot_of: HashMap<u32, u32> =
            slots.iter().map(|(slot, function)| (*function, *slot)).collect();
        let mut shared = BTreeSet::<u32>::new();
        for Piece { functions, .. } in owners.parts.values().chain([&owners.main]) {
            let called = functions.iter().flat_map(|caller| code[*caller as usize].callees());
            shared.extend(called.filter(|callee| !functions.contains(callee)));
        }
        let size = &mut tables[table as usize].initial;
        for function in shared {
            slot_of.entry(function).or_insert_with(|| {
                slots.insert(*size as u32, function);
                *size += 1;
                *size as u32 - 1
            });
        }
        tables[table as usize].maximum = Some(*size);
        Ok(Self { module, table, tables, slots, slot_of, code })
    }

    /// The most called come first. The rest are sorted by path, as gzip then finds a generic function's copies together.
    fn functions_of(&self, piece: &Piece) -> Vec<u32> {
        let defined = self.module.imports.len() as u32..self.module.functions.len() as u32;
        let mut own: Vec<u32> = defined.filter(|index| piece.functions.contains(index)).collect();
        let mut calls_to = vec![0; self.code.len()];
        for callee in own.iter().flat_map(|caller| self.code[*caller as usize].callees()) {
            calls_to[callee as usize] += 1;
        }
        own.sort_by_key(|index| Reverse(calls_to[*index as usize]));
        let first = SHORT_INDEXES.min(own.len());
        own[first..].sort_by_cached_key(|index| {
            let function = &self.module.functions[*index as usize];
            (function.path(), function.body.as_ref().map(|body| body.as_bytes().len()))
        });
        own
    }

    fn write(&self, piece: &Piece, is_main: bool, keeps_names: bool) -> Result<Vec<u8>> {
        let (module, mut own) = (self.module, self.functions_of(piece));
        let imported = 0..if is_main { module.imports.len() as u32 } else { 0 };
        let numbered =
            |own: &[u32]| Renumbering(imported.clone().chain(own.iter().copied()).zip(0..).collect());
        // It takes some seconds, which is worth it for the one file that every page fetches.
        if is_main && !keeps_names {
            let (mut numbers, rest) = (numbered(&own), own.split_off(SHORT_INDEXES.min(own.len())));
            let bodies = rest.iter().map(|index| Ok(self.body(*index, &mut numbers)?.into_raw_body()));
            own.extend(by_likeness(&bodies.collect::<Result<Vec<_>>>()?).into_iter().map(|at| rest[at]));
        }
        let mut numbers = numbered(&own);
        let (mut types, mut signatures) = (TypeSection::new(), FunctionSection::new());
        let (mut code, mut names) = (CodeSection::new(), NameMap::new());
        numbers.parse_type_section(&mut types, module.types.clone().context("there are no types")?)?;
        for index in &own {
            let function = &module.functions[*index as usize];
            signatures.function(function.signature);
            code.function(&self.body(*index, &mut numbers)?);
            names.append(numbers.0[index], &function.path());
        }

        let mut out = wasm_encoder::Module::new();
        out.section(&types);
        if !is_main {
            out.section(&self.state_imports()?).section(&signatures);
        } else {
            let mut imports = ImportSection::new();
            module.imports.iter().try_for_each(|import| numbers.parse_import(&mut imports, *import))?;
            out.section(&imports).section(&signatures);
            self.write_state(&mut out, &mut numbers)?;
        }
        out.section(&self.elements(&numbers)).section(&code).section(&self.data(piece, is_main));
        if keeps_names {
            let mut name_section = NameSection::new();
            name_section.functions(&names);
            out.section(&name_section);
        }
        // This tells wasm-opt which instructions it may use.
        for section in module.custom.iter().filter(|section| section.name() == "target_features") {
            out.section(&CustomSection { name: section.name().into(), data: section.data().into() });
        }
        let bytes = out.finish();
        wasmparser::validate(&bytes)?;
        Ok(bytes)
    }

    fn body(&self, index: u32, numbers: &mut Renumbering) -> Result<wasm_encoder::Function> {
        let body = self.module.functions[index as usize].body.as_ref().context("an import has no body")?;
        let mut function = numbers.new_function_with_parsed_locals(body)?;
        for (operator, _) in &self.code[index as usize].instructions {
            match operator.clone() {
                Operator::Call { function_index: callee } if !numbers.0.contains_key(&callee) => {
                    let signature = self.module.functions[callee as usize].signature;
                    let slot = self.slot_of[&callee] as i32;
                    function.instructions().i32_const(slot).call_indirect(self.table, signature);
                }
                operator => _ = function.instruction(&numbers.instruction(operator)?),
            }
        }
        Ok(function)
    }

    /// The tables, memories and globals, each with the name under which the parts import it.
    fn state(&self) -> Result<Vec<(String, ExportKind, u32, EntityType)>> {
        let mut state = Vec::new();
        for (index, table) in (0..).zip(&self.tables) {
            let table = RoundtripReencoder.table_type(*table)?;
            state.push((format!("__table{index}"), ExportKind::Table, index, table.into()));
        }
        for (index, memory) in (0..).zip(&self.module.memories) {
            let memory = RoundtripReencoder.memory_type(*memory)?;
            state.push((format!("__memory{index}"), ExportKind::Memory, index, memory.into()));
        }
        for (index, global) in (0..).zip(&self.module.globals) {
            let global = RoundtripReencoder.global_type(global.ty)?;
            state.push((format!("__global{index}"), ExportKind::Global, index, global.into()));
        }
        Ok(state)
    }

    fn state_imports(&self) -> Result<ImportSection> {
        let mut imports = ImportSection::new();
        for (name, _, _, entity) in self.state()? {
            imports.import("main", &name, entity);
        }
        Ok(imports)
    }

    fn write_state(&self, out: &mut wasm_encoder::Module, numbers: &mut Renumbering) -> Result<()> {
        let (mut tables, mut memories) = (TableSection::new(), MemorySection::new());
        let (mut globals, mut exports) = (GlobalSection::new(), ExportSection::new());
        self.module
            .globals
            .iter()
            .try_for_each(|global| numbers.parse_global(&mut globals, global.clone()))?;
        self.module.exports.iter().try_for_each(|export| numbers.parse_export(&mut exports, *export))?;
        for (name, kind, index, entity) in self.state()? {
            match entity {
                EntityType::Table(table) => _ = tables.table(table),
                EntityType::Memory(memory) => _ = memories.memory(memory),
                _ => {}
            }
            exports.export(&name, kind, index);
        }
        out.section(&tables).section(&memories).section(&globals).section(&exports);
        if let Some(start) = self.module.start {
            out.section(&StartSection { function_index: numbers.0[&start] });
        }
        Ok(())
    }

    fn elements(&self, numbers: &Renumbering) -> ElementSection {
        let own = self.slots.iter().filter_map(|(slot, function)| Some((*slot, *numbers.0.get(function)?)));
        let mut section = ElementSection::new();
        for (first, functions) in runs(own) {
            let table = Some(self.table).filter(|table| *table > 0);
            section.active(table, &ConstExpr::i32_const(first as i32), Elements::Functions(functions.into()));
        }
        section
    }

    /// The main module has zeros in place of the parts' bytes, which costs less than many small segments.
    fn data(&self, piece: &Piece, is_main: bool) -> DataSection {
        let all = self.module.segments.iter().flat_map(|segment| (segment.address..).zip(segment.bytes));
        let own = all.filter_map(|(address, byte)| match piece.bytes.contains(&address) {
            true => Some((address, *byte)),
            false => is_main.then_some((address, 0)),
        });
        let mut section = DataSection::new();
        for (address, bytes) in runs(own) {
            section.active(0, &ConstExpr::i32_const(address as i32), bytes);
        }
        section
    }
}

/// Groups items that are at consecutive places, each group with its first place.
fn runs<T>(items: impl Iterator<Item = (u32, T)>) -> Vec<(u32, Vec<T>)> {
    let mut runs: Vec<(u32, Vec<T>)> = Vec::new();
    for (place, item) in items {
        match runs.last_mut() {
            Some((first, run)) if *first + run.len() as u32 == place => run.push(item),
            _ => runs.push((place, vec![item])),
        }
    }
    runs
}
