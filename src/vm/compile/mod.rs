//! A typed tree in, register code out, in one pass.
//!
//! A frame's slots are its parameters, its register variables, the addresses of its variables in
//! memory, and then temporaries, which are taken and given back like a stack.

mod assigned;
mod calls;
mod conditions;
mod emit;
mod escapes;
mod functions;
mod places;
mod residents;
mod statements;
mod values;

use std::collections::BTreeSet;
use std::sync::Arc;

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::code::{Code, Flavour, Home, Label, Layout, Op, Operand, Pc, Place, Routine, Slot};
use super::memory::Windows;
use super::native::Editions;
use super::{cursor, library, specialise};
use crate::lang::source::Span;
use crate::lang::tree::{LabelId, Piece, Program, SiteId, Storage, VariableId};
use crate::lang::types::Type;
use assigned::Assigned;
pub(super) use calls::{argument_cells, cells};
use functions::fits_register;
use places::Target;

struct Compiler<'p> {
    program: &'p Program,
    flavour: Flavour,
    code: Code,
    /// The last operation that a label was put before.
    labelled: Option<Pc>,
    /// What the next operation belongs to.
    place: Place,
    /// The first free slot.
    top: Slot,
    function: FunctionState,
    assigned: Assigned,
    /// The places that the enclosing compound assignments update, and what was read from them.
    updating: Vec<(Target, Option<Operand>)>,
}

#[derive(Default)]
struct FunctionState {
    labels: IndexVec<LabelId, Label>,
    /// Those that a computed `goto` can go to, in order.
    addressed: BTreeSet<LabelId>,
    layout: Layout,
    /// Where a struct result goes.
    result: Option<Slot>,
    /// What was certainly assigned at each enclosing `switch`.
    switches: Vec<assigned::Mark>,
}

pub fn compile(program: Arc<Program>, flavour: Flavour) -> Arc<Code> {
    let mut compiler = Compiler {
        program: &program,
        flavour,
        code: Code {
            program: program.clone(),
            flavour,
            ops: IndexVec::new(),
            points: IndexVec::new(),
            instructions: cursor::Verified::default(),
            editions: Editions::default(),
            places: IndexVec::new(),
            labels: IndexVec::new(),
            routines: IndexVec::new(),
            layouts: index_vec![Layout::default(); program.functions.len()],
            homes: index_vec![Home::Nowhere; program.variables.len()],
            statics: Vec::new(),
            residents: FxHashMap::default(),
            lasting: Windows::default(),
            follows_environment: library::fenv::is_used_by(&program),
            largest_frame: super::stack::HEADER,
            effects: IndexVec::new(),
        },
        labelled: None,
        place: Place { site: SiteId::new(0), span: Span::default() },
        top: Slot::new(0),
        function: FunctionState::default(),
        assigned: Assigned::new(program.variables.len()),
        updating: Vec::new(),
    };
    compiler.whole_program();
    let mut code = compiler.code;
    let special = code.ops.indices().map(|pc| specialise::instruction(&code, pc));
    code.instructions = cursor::verify(special.collect(), code.largest_frame);
    Arc::new(code)
}

impl Compiler<'_> {
    fn whole_program(&mut self) {
        let program = self.program;
        for function in &program.functions {
            let routine = match function.body {
                Some(_) => Routine::Compiled(self.label()),
                None => library::native(&function.name).map_or(Routine::Missing, Routine::Native),
            };
            self.code.routines.push(routine);
        }
        self.place_statics();
        self.emit(Op::Finish);
        let flavour = std::mem::replace(&mut self.flavour, Flavour::Plain);
        for (id, pieces) in &program.start_up {
            self.place.span = program.variables[*id].span;
            self.with_temporaries(|compiler| compiler.initialise(*id, pieces));
        }
        self.emit(Op::Finish);
        self.flavour = flavour;
        for (id, function) in program.functions.iter_enumerated() {
            if let (Some(body), Routine::Compiled(label)) = (&function.body, self.code.routines[id])
            {
                self.bind(label);
                self.function(function, body);
                self.code.layouts[id] = self.function.layout;
            }
        }
    }

    /// Objects are made for the functions first, and then for these, so their addresses are known.
    fn place_statics(&mut self) {
        let program = self.program;
        let mut reach: IndexVec<VariableId, u64> = index_vec![0; program.variables.len()];
        for (id, pieces) in &program.start_up {
            // A flexible array member makes the object larger than its type.
            let end = |piece: &Piece| match piece.bits {
                Some(_) => 0,
                None => piece.offset.saturating_add(piece.value.ty.size().unwrap_or(0)),
            };
            reach[*id] = pieces.iter().map(end).max().unwrap_or(0);
        }
        let mut windows = Windows::default();
        program.functions.iter().for_each(|_| _ = windows.next(0));
        for (id, variable) in program.variables.iter_enumerated() {
            if matches!(variable.storage, Storage::Static | Storage::Literal(_)) {
                // An array whose length is never given has one element.
                let size =
                    variable.ty.size().or_else(|| variable.ty.element().and_then(Type::size));
                let size = size.unwrap_or(0).max(reach[id]);
                self.code.statics.push((id, size));
                self.code.homes[id] = Home::Static(windows.next(size));
            }
        }
        for (id, size) in residents::residents(program) {
            self.code.statics.push((id, size));
            self.code.residents.insert(id, windows.next(size));
        }
        self.code.lasting = windows;
    }
}
