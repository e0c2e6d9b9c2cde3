//! Cranelift's IR in, executable memory out.

use std::sync::LazyLock;

use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::Function;
use cranelift_codegen::isa::{CallConv, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use memmap2::{Mmap, MmapMut};

/// The smallest unit of memory that can be made executable.
const PAGE_BYTES: usize = 4096;

/// A machine that we can write code for, and that lets us run it.
pub struct Host(OwnedTargetIsa);

/// The code of one function. It is never writable and executable at once.
pub struct Executable(Mmap);

/// `None` on any processor but x86-64, and where the system refuses executable memory.
pub fn get() -> Option<&'static Host> {
    static HOST: LazyLock<Option<Host>> = LazyLock::new(Host::new);
    HOST.as_ref()
}

impl Host {
    fn new() -> Option<Self> {
        Executable::new(&[0])?;
        let mut flags = settings::builder();
        for (name, value) in [
            // The translation knows what is needless or invariant. Cranelift's optimiser takes time,
            // and takes apart what was computed before a loop.
            ("opt_level", "none"),
            ("enable_verifier", if cfg!(debug_assertions) { "true" } else { "false" }),
            ("unwind_info", "false"),
            ("enable_probestack", "true"),
            ("probestack_strategy", "inline"),
        ] {
            flags.set(name, value).ok()?;
        }
        cranelift_native::builder().ok()?.finish(settings::Flags::new(flags)).ok().map(Self)
    }

    /// That of `extern "C"`.
    pub fn convention(&self) -> CallConv {
        self.0.default_call_conv()
    }

    pub fn compile(&self, function: Function) -> Option<Executable> {
        let mut context = cranelift_codegen::Context::for_function(function);
        let compiled = context.compile(&*self.0, &mut ControlPlane::default());
        debug_assert!(compiled.is_ok(), "{:?}", compiled.err());
        // Every address is in the code as a constant, so it runs wherever it is put.
        Executable::new(compiled.ok().filter(|it| it.buffer.relocs().is_empty())?.code_buffer())
    }
}

impl Executable {
    fn new(code: &[u8]) -> Option<Self> {
        let mut memory = MmapMut::map_anon(code.len()).ok()?;
        memory.copy_from_slice(code);
        memory.make_exec().ok().map(Self)
    }

    pub fn address(&self) -> usize {
        self.0.as_ptr().expose_provenance()
    }

    pub fn size(&self) -> usize {
        self.0.len().next_multiple_of(PAGE_BYTES)
    }
}
