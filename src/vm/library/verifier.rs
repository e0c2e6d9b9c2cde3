//! Assertions, and the functions that verifiers give a meaning to.
//!
//! Those that take a value from the inputs are in `chosen`, and those that need their operands'
//! types are macros in `include/verifiers.h`.

use super::call::{Answer, Call};
use super::table::{NO_HEADER, Part, native};
use crate::lang::arith::Scalar;
use crate::vm::memory::{Origin, Pointer};
use crate::vm::outcome::{FaultKind, Halt, Outcome};

pub const PARTS: &[Part] = &[
    Part {
        header: NO_HEADER,
        rows: &[
            native("int __mark(int)", |_| Ok(true.into())),
            native(
                "void __assert_fail(const char *, const char *, unsigned, const char *)",
                |call| {
                    let text = String::from_utf8_lossy(&call.string(0)?).into_owned();
                    Err(Halt::Fault(FaultKind::Assert, format!("assertion failed: {text}")))
                },
            )
            .also("klee_assert_fail"),
            native("void assert(_Bool)", assert).also("__VERIFIER_assert"),
            native("void __CPROVER_assert(_Bool, const char *)", assert)
                .also("__CPROVER_precondition __CPROVER_postcondition __ESBMC_assert"),
            native(
                "void __VERIFIER_error(void); void reach_error(void); void __ESBMC_unreachable(void); \
             void klee_report_error(const char *, int, const char *, const char *)",
                |call| Err(failed(call)),
            ),
            native("void __VERIFIER_assume(_Bool); void klee_assume(unsigned long)", |call| {
                if call.int(0) != 0 { Ok(().into()) } else { Err(Outcome::Excluded.into()) }
            })
            .also("__CPROVER_assume __ESBMC_assume"),
            // What only tells the verifier something.
            native(
                "void __CPROVER_input(const char *, ...); void __CPROVER_output(const char *, ...); \
             void __CPROVER_printf(const char *, ...); void __CPROVER_fence(const char *, ...); \
             void __CPROVER_cover(_Bool); void __CPROVER_atomic_begin(void); \
             void __CPROVER_atomic_end(void); void __ESBMC_atomic_begin(void); \
             void __ESBMC_atomic_end(void); void __ESBMC_yield(void); void __ESBMC_unroll(int); \
             void __VERIFIER_atomic_begin(void); void __VERIFIER_atomic_end(void); \
             void klee_warning(const char *); void klee_warning_once(const char *); \
             void klee_print_expr(const char *, ...); void klee_print_range(const char *, int); \
             void klee_prefer_cex(void *, unsigned long); void klee_set_forking(unsigned); \
             void klee_posix_prefer_cex(void *, unsigned long); void klee_mark_global(void *); \
             void klee_open_merge(void); void klee_close_merge(void); void klee_stack_trace(void); \
             unsigned klee_is_symbolic(unsigned long)",
                |_| Ok(().into()),
            ),
            native("unsigned klee_is_replay(void)", |_| Ok(true.into())),
            native("void klee_silent_exit(int)", |call| {
                Err(Outcome::Exited(call.int(0) as i32).into())
            }),
            native("void klee_abort(void)", |_| {
                Err(Halt::Fault(FaultKind::Abort, "`klee_abort` is called".to_owned()))
            }),
            native(
                "long klee_get_valuel(long); long long klee_get_valuell(long long); \
             int klee_get_value_i32(int); long klee_get_value_i64(long)",
                |call| Ok(call.int(0).into()),
            ),
            native("double klee_get_valued(double); float klee_get_valuef(float)", |call| {
                Ok(Answer(Scalar::F64, call.argument(0, Scalar::F64)))
            }),
        ],
    },
    // Questions about objects.
    Part {
        header: NO_HEADER,
        rows: &[
            native("_Bool __CPROVER_same_object(const void *, const void *)", |call| {
                Ok((call.pointer(0).id() == call.pointer(1).id()).into())
            })
            .also("__ESBMC_same_object"),
            native("unsigned long __CPROVER_POINTER_OBJECT(const void *)", |call| {
                Ok(i64::from(call.pointer(0).id()).into())
            })
            .also("__ESBMC_POINTER_OBJECT"),
            native("long __CPROVER_POINTER_OFFSET(const void *)", |call| {
                Ok(call.pointer(0).offset().into())
            })
            .also("__ESBMC_POINTER_OFFSET"),
            native("unsigned long __CPROVER_OBJECT_SIZE(const void *)", |call| {
                let object = call.state.memory.object(call.pointer(0));
                Ok(object.map_or(0, |it| i64::from(it.size)).into())
            })
            .also("__ESBMC_get_object_size klee_get_obj_size"),
            native("_Bool __CPROVER_DYNAMIC_OBJECT(const void *)", |call| {
                Ok(matches!(origin(call), Some(Origin::Heap(_))).into())
            }),
            native("_Bool __CPROVER_LIVE_OBJECT(const void *)", |call| {
                Ok(origin(call).is_some().into())
            }),
            native("_Bool __CPROVER_r_ok(const void *, unsigned long)", |call| {
                Ok(has_room(call).into())
            })
            .also("__ESBMC_r_ok"),
            native("_Bool __CPROVER_w_ok(const void *, unsigned long)", |call| {
                Ok((has_room(call) && !matches!(origin(call), Some(Origin::Literal(_)))).into())
            })
            .also("__CPROVER_rw_ok"),
            native("void klee_check_memory_access(const void *, unsigned long)", |call| {
                call.state.memory.read(call.pointer(0), call.size(1)).map(|_| ().into())
            }),
            native("void *__CPROVER_allocate(unsigned long, _Bool)", |call| {
                call.allocate(call.size(0), call.int(1) != 0).map(Answer::from)
            }),
            native("void __CPROVER_deallocate(void *)", |call| {
                super::heap::reallocate(call, call.pointer(0), 0).map(Answer::from)
            }),
            native("void __CPROVER_array_copy(void *, const void *)", |call| {
                let size = room(call, call.pointer(0)).min(room(call, call.pointer(1)));
                call.copy(call.pointer(0), call.pointer(1), size).map(Answer::from)
            })
            .also("__CPROVER_array_replace"),
            native("_Bool __CPROVER_array_equal(const void *, const void *)", |call| {
                let [a, b] = [call.pointer(0), call.pointer(1)];
                let first = call.read(a, room(call, a))?.into_owned();
                Ok((*call.read(b, room(call, b))? == first).into())
            }),
            // For `__CPROVER_array_set`: it repeats an array's first element to its end.
            native("void __repeat_element(void *, unsigned long)", |call| {
                let (start, size) = (call.pointer(0), call.size(1).max(1));
                let mut others = 1..room(call, start) / size;
                others
                    .try_for_each(|index| call.copy(start.plus(index * size), start, size))
                    .map(Answer::from)
            }),
        ],
    },
];

fn assert(call: &mut Call<'_>) -> Result<Answer, Halt> {
    if call.int(0) != 0 { Ok(().into()) } else { Err(failed(call)) }
}

fn failed(call: &Call<'_>) -> Halt {
    let text = call.code.program.sources.snippet(call.code.places[call.state.pc].span);
    Halt::Fault(FaultKind::Assert, format!("assertion failed: {text}"))
}

/// That of the object which the first argument points into, if it is alive.
fn origin(call: &Call<'_>) -> Option<Origin> {
    let object = call.state.memory.object(call.pointer(0));
    object.filter(|it| it.freed().is_none()).map(|it| it.origin)
}

fn has_room(call: &Call<'_>) -> bool {
    call.state.memory.room(call.pointer(0)).is_some_and(|room| room >= call.size(1))
}

/// For a bad pointer it is one byte, so that the access faults.
fn room(call: &Call<'_>, pointer: Pointer) -> u64 {
    call.state.memory.room(pointer).unwrap_or(1)
}
