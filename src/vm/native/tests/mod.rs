//! Wherever native code stops, the whole state is what the definition makes it.
//!
//! `NATIVE_SEEDS=0..2000 cargo test --release native` tries more programs.

mod programs;

use std::sync::Arc;

use fastrand::Rng;
use rayon::prelude::*;

use super::Tiering;
use crate::lang::arith::{Operator, Scalar};
use crate::lang::tree::VariableId;
use crate::project::Source;
use crate::session::Setup;
use crate::trace::scope;
use crate::vm::code::{Code, Flavour};
use crate::vm::outcome::Outcome;
use crate::vm::sampling::{Columns, Log};
use crate::vm::tap::Tap;
use crate::vm::{self, Location, Machine, Start};

/// Runs are compared up to about here.
const MOST_POINTS: u64 = 60_000;

fn code(text: &str, flavour: Flavour) -> Arc<Code> {
    let setup = Setup::new("A".to_owned(), Source::Inline(text.to_owned()));
    vm::compile(setup.analyse().unwrap_or_else(|it| panic!("{it}\n{text}")), flavour)
}

fn started(code: &Arc<Code>, tiering: Tiering) -> Machine {
    let entry = code.program.entry(None).unwrap();
    let inputs = code.program.bind(entry, "", &Default::default()).unwrap();
    let mut machine = Machine::new(code.clone()).unwrap();
    machine.state.tiering = tiering;
    let start = Start { alterations: Default::default(), entry, inputs, world: Default::default() };
    machine.start(&start).unwrap();
    machine
}

/// All but the memory, and the slots that hold nothing yet or nothing any more.
fn summary(machine: &Machine) -> String {
    let (state, program) = (&machine.state, machine.program());
    let mut frames = Vec::new();
    let has_returned = matches!(state.outcome, Some(Outcome::Returned(_)));
    for frame in machine.frames().take(if has_returned { 0 } else { 8 }) {
        let site = &program.sites[machine.site(frame)];
        let value = |id| match machine.locate(frame, id) {
            Some(Location::Register(cell)) => state.stack.cells[cell],
            Some(Location::Memory(pointer)) => pointer.0,
            None => 0,
        };
        let values: Vec<u64> =
            scope(program, site, machine.has_completed(frame)).0.map(value).collect();
        frames.push((frame, machine.entered(frame), values));
    }
    let printed = String::from_utf8_lossy(machine.stdout());
    format!("{:?} {:?} {:?} {frames:x?} {printed:?}", state.points, state.pc, state.outcome)
}

/// What a condition on a variable reads, or on what lies near where that points.
fn tap(code: &Code, id: VariableId, kind: u8) -> Tap {
    let value = Box::new(Tap::value_of(code, id));
    let near = |pointer, index| Box::new(Tap::Offset { pointer, index, stride: 4 });
    let small = |a| Box::new(Tap::Binary(Operator::Rem, Scalar::I32, a, Tap::Constant(10).into()));
    match kind {
        0 => *value,
        1 => Tap::Load(Scalar::I32, None, value),
        2 => Tap::Load(
            Scalar::U8,
            None,
            near(Tap::address_of(code, id).into(), small(Tap::Point.into())),
        ),
        3 => Tap::Convert(
            Scalar::I16,
            Scalar::F64,
            Tap::Load(Scalar::I16, None, near(value, Tap::Constant(1).into())).into(),
        ),
        4 => Tap::Binary(Operator::Div, Scalar::I64, Tap::Printed.into(), value),
        _ => Tap::Binary(Operator::Div, Scalar::I32, Tap::Constant(7).into(), value),
    }
}

fn columns(code: &Arc<Code>, random: &mut Rng) -> Columns {
    let program = &code.program;
    let column = |_| {
        let (name, kind) = (
            random.choice(["a", "heap", "cursor", "own", "table", "list", "fuel"]),
            random.u8(..6),
        );
        let read = |site| {
            let mut visible = scope(program, site, true).0.chain(program.globals());
            let id = visible.find(|&id| Some(&*program.variables[id].name) == name)?;
            let is_narrow = program.variables[id].ty.scalar().is_none_or(|it| !it.is_wide());
            is_narrow.then(|| Arc::new(tap(code, id, kind)))
        };
        program.sites.iter().map(read).collect()
    };
    Columns::new(code.clone(), &(0..2).map(column).collect::<Vec<_>>())
}

#[track_caller]
fn assert_same(native: &Machine, reference: &Machine, what: &str) {
    assert_eq!(summary(native), summary(reference), "{what}");
    assert!(native.memory().is_same(reference.memory()), "memory at {}: {what}", native.points());
}

/// Runs both tiers in random stretches, with every duty and with jumps back. Gives how the run ends.
fn compare(code: &Arc<Code>, random: &mut Rng, what: &str) -> &'static str {
    let mut native = started(code, Tiering::AtOnce);
    let mut reference = started(code, Tiering::Never);
    let sites = code.program.sites.len();
    let stops: Vec<bool> = (0..sites).map(|_| random.u8(..30) == 0).collect();
    let mut counts = [vec![0; sites], vec![0; sites]];
    let mut saved = Vec::new();
    let mut spent = 0;
    let duty = random.u8(..5);
    let columns = columns(code, random);
    while reference.outcome().is_none() && spent < MOST_POINTS {
        let (before, bits) = (reference.points(), random.u32(..13));
        let count = random.u64(1..=1 << bits);
        match if random.bool() { duty } else { 0 } {
            1 => [&mut native, &mut reference].into_iter().for_each(|it| it.run_to(&stops, count)),
            2 => {
                native.run_counting(&mut counts[0], count);
                reference.run_counting(&mut counts[1], count);
                assert_eq!(counts[0], counts[1], "{what}");
            }
            3 => {
                let depth = reference.frame().depth;
                [&mut native, &mut reference]
                    .into_iter()
                    .for_each(|it| _ = it.run_out_of(depth, &[], count));
            }
            4 => {
                let mut logs = [Log::default(), Log::default()];
                native.run_logging(&columns, &mut logs[0], count);
                reference.run_logging(&columns, &mut logs[1], count);
                assert_eq!(logs[0].changes, logs[1].changes, "{what}");
            }
            _ => {
                native.run(count);
                reference.run_slowly(count);
            }
        }
        spent += reference.points() - before;
        assert_same(&native, &reference, what);
        assert_eq!(native.warnings(), reference.warnings(), "{what}");
        match random.u8(..12) {
            0 | 1 => saved.push([native.snapshot(), reference.snapshot()]),
            2 if !saved.is_empty() => {
                let [own, theirs] =
                    &saved[random.usize(saved.len().saturating_sub(2)..saved.len())];
                native.restore(own);
                reference.restore(theirs);
                assert_same(&native, &reference, what);
            }
            _ => {}
        }
    }
    if let (Some(edition), Some(_)) = (code.editions.plain.get(), super::host::get()) {
        assert_eq!(edition.failures(), 0, "{what}");
    }
    reference.outcome().map_or("cut off", |it| it.name())
}

#[test]
fn generated_programs_run_as_the_definition_says() {
    let seeds = std::env::var("NATIVE_SEEDS").unwrap_or_else(|_| "0..48".to_owned());
    let (first, end) = seeds.split_once("..").unwrap();
    let try_seed = |seed: u64| {
        let random = &mut Rng::with_seed(seed);
        let text = programs::generated(random);
        let flavour = if seed.is_multiple_of(12) { Flavour::Covered } else { Flavour::Plain };
        compare(&code(&text, flavour), random, &format!("seed {seed}"))
    };
    let endings: Vec<&str> = (first.parse::<u64>().unwrap()..end.parse().unwrap())
        .into_par_iter()
        .map(try_seed)
        .collect();
    for ending in ["fault", "returned"] {
        assert!(endings.contains(&ending), "{endings:?}");
    }
}

#[test]
fn each_operator_and_conversion_gives_the_definitions_bits() {
    let text = r#"#include <math.h>
    #include <stdlib.h>
    const unsigned long edges[] = {0, 1, 2, 31, 32, 63, 64, 127, 128, 65535, -1, -2, 0x7fffffff, 0x80000000,
      0xffffffff, 0x100000000, 0x7fffffffffffffff, 0x8000000000000000, 0x4f000000, 0xcf000001, 0x7fc00001,
      0xffa00002, 0x3fe8000000000000, 0x41dfffffffc00000, 0x41e0000000000000, 0xc1e0000000200000,
      0x43e0000000000000, 0xc3f0000000000000, 0x7ff0000000000000, 0x7ff8000000000001, 0xfff4000000000002, 0};
    unsigned long kept[500000], *next = kept;
    #define KEEP(x) { __typeof__(x) it = x; *(__typeof__(x) *)next = it; next += (sizeof it + 7) / 8; }
    #define ANY KEEP(a + b) KEEP(a - b) KEEP(a * b) KEEP(-a) KEEP(a < b) KEEP(a <= b) KEEP(a == b) KEEP(a != b) \
      KEEP(a > b) KEEP(a >= b) KEEP((_Bool)a) KEEP((char)a) KEEP((unsigned short)a) KEEP((int)a) \
      KEEP((unsigned)a) KEEP((long)a) KEEP((unsigned long)a) KEEP((float)a) KEEP((double)a) KEEP((__int128)a) \
      KEEP(abs(a)) KEEP(labs(a)) KEEP(fabs(a)) KEEP(fabsf(a)) KEEP(sqrt(a)) KEEP(sqrtf(a)) KEEP(fmodf(a, b))
    #define WHOLE ANY KEEP(a << b) KEEP(a >> b) KEEP(a & b) KEEP(a | b) KEEP(a ^ b) KEEP(a / 7) KEEP(a % 8) \
      if (b) { KEEP(a / b) KEEP(a % b) }
    #define EACH(name, type, body) void name(type a, type b) { body } \
      void all_##name(void) { for (int i = 0; i < 31 * 31; i++) name(*(type *)&edges[i / 31], *(type *)&edges[i % 31]); }
    EACH(i32, int, WHOLE) EACH(u32, unsigned, WHOLE) EACH(i64, long, WHOLE) EACH(u64, unsigned long, WHOLE)
    EACH(i8, signed char, WHOLE) EACH(f32, float, ANY KEEP(a / b)) EACH(f64, double, ANY KEEP(a / b))
    EACH(i128, __int128, WHOLE) EACH(u128, unsigned __int128, WHOLE KEEP(a << (b & 127)) KEEP(a >> (b & 127)))
    int main(void) { all_i128(); all_u128(); all_i32(); all_u32(); all_i64(); all_u64(); all_i8(); all_f32(); all_f64(); }"#;
    let code = code(text, Flavour::Plain);
    let mut reference = started(&code, Tiering::Never);
    reference.run_slowly(1 << 30);
    assert_eq!(reference.outcome().map(|it| it.name()), Some("returned"));
    for tiering in [Tiering::AtOnce, Tiering::Never] {
        let mut machine = started(&code, tiering);
        machine.run(u64::MAX);
        assert_same(&machine, &reference, &format!("{tiering:?}"));
        assert_eq!(machine.warnings(), reference.warnings());
    }
}

#[test]
fn only_what_is_hot_is_compiled() {
    let text = "int cold(int n) { return n + 1; }
    int hot(int n) { int sum = 0; while (n--) sum ^= n; return sum; }
    int main(void) { return cold(hot(cold(999999))); }";
    let code = code(text, Flavour::Plain);
    let mut machine = started(&code, Tiering::WhenHot);
    machine.run(1000);
    assert!(code.editions.plain.get().is_none());
    machine.run(u64::MAX);
    let compiled = code.editions.plain.get().unwrap().territory();
    let functions = code.ops.indices().filter(|&pc| compiled.has(pc) && code.points[pc].any());
    let mut names: Vec<&str> = functions
        .map(|pc| &*code.program.functions[code.program.sites[code.places[pc].site].function].name)
        .collect();
    names.dedup();
    assert_eq!(names, &["hot"][..usize::from(super::host::get().is_some())]);
}
