//! Whether runs leave the same behind for their caller.

use std::path::Path;

use super::files::{self, FileDifference};
use super::{Aspect, Broken, Doubt, DoubtKind, Finding, Verdict, Violation};
use crate::lang::Name;
use crate::lang::error::Result;
use crate::session::ending::Given;
use crate::session::{ProgramId, Run, Session};
use crate::trace::Item;
use crate::trace::compare::{Caller, Difference, difference};
use crate::vm::memory::Pointer;
use crate::vm::outcome::Outcome;

/// What `ignore` takes beside variables.
pub const LIBRARY_STATE: [&str; 4] = [STDERR, ERRNO, STDIN, FILES];
const STDERR: &str = "stderr";
const ERRNO: &str = "errno";
const STDIN: &str = "stdin";
const FILES: &str = "files";

/// Whether `ignore` takes a name for that of a file or a folder.
pub fn is_path(name: &str) -> bool {
    name.contains('/')
}

impl Session {
    pub(super) fn check_equivalence(&self) -> Verdict {
        // Every pair counts: a tolerance is not transitive, and two may share what a third lacks.
        let decided = || self.runs.indices().filter(|&id| self.runs[id].trace.outcome().decides());
        let mut pairs =
            decided().flat_map(|a| decided().filter(move |b| a < *b).map(move |b| [a, b]));
        if let Some(violation) = pairs.find_map(|pair| self.inequivalence(pair)) {
            return Verdict::Violated(violation);
        }
        let idle = || Some(Doubt::new(DoubtKind::Unable, self.idle_comparison()?));
        match (self.runs.iter().find_map(Run::doubt).or_else(idle), &self.runs.raw[..]) {
            (Some(doubt), _) => Verdict::Undecided(doubt),
            (None, [only]) if only.trace.outcome().own_fault().is_some() => {
                let message = format!("{} {}", only.name(), only.ending());
                Verdict::Violated(Violation {
                    message,
                    broken: Broken::Fault,
                    addresses: Vec::new(),
                })
            }
            (None, [] | [_]) => Verdict::Undecided(Doubt::new(
                DoubtKind::NoProperty,
                "there is nothing to check: give a second program, an invariant or `ensures`",
            )),
            (None, _) => Verdict::Holds(Finding {
                claim: "the runs are equivalent on these inputs",
                remarks: Vec::new(),
            }),
        }
    }

    /// How two runs differ in the end, if they do.
    pub fn inequivalence(&self, pair: [ProgramId; 2]) -> Option<Violation> {
        let it = Comparison::new(self, pair);
        if let Some(violation) = it.outcomes() {
            return Some(violation);
        }
        let inputs = it.inputs();
        let globals = it.globals();
        let mut caller = Caller::new(self.settings.tolerance);
        let objects = inputs.iter().map(|[a, b]| a.item.pointer().zip(b.item.pointer()));
        let variables = globals.iter().map(|(_, [a, b])| a.address.zip(b.address));
        objects.chain(variables).flatten().for_each(|(a, b)| caller.knows([a, b]));

        let mut differs = |aspect: Aspect, what: &str, a, b| {
            Some(it.violation(aspect, what, caller.difference(a, b)?))
        };
        let [a, b] = it.runs.map(|run| run.trace.result());
        (a.as_ref().zip(b.as_ref()).and_then(|(a, b)| differs(Aspect::Result, "the result", a, b)))
            .or_else(|| self.output_difference(pair))
            .or_else(|| it.files())
            .or_else(|| {
                inputs
                    .iter()
                    .find_map(|[a, b]| differs(Aspect::Contents, &a.name, &a.item, &b.item))
            })
            .or_else(|| {
                globals.iter().find_map(|(name, [a, b])| differs(Aspect::Global, name, a, b))
            })
            .or_else(|| it.library())
    }

    /// Fails unless `name` is a variable or a function, as `x` or `A.x`, a path, or a part of the
    /// library's state.
    pub fn require_ignorable(&self, name: &str) -> Result<()> {
        let is_function = self.runs.iter().any(|run| run.function_called(name).is_some());
        if is_function || LIBRARY_STATE.contains(&name) || is_path(name) {
            Ok(())
        } else {
            self.variables_called(name).map(drop)
        }
    }

    pub fn output_difference(&self, pair: [ProgramId; 2]) -> Option<Violation> {
        let it = Comparison::new(self, pair);
        it.texts(Aspect::Output, "the output", it.runs.map(|run| run.trace.stdout()))
    }
}

struct Comparison<'a> {
    session: &'a Session,
    pair: [ProgramId; 2],
    runs: [&'a Run; 2],
}

impl<'a> Comparison<'a> {
    fn new(session: &'a Session, pair: [ProgramId; 2]) -> Self {
        Self { session, pair, runs: pair.map(|id| &session.runs[id]) }
    }

    fn outcomes(&self) -> Option<Violation> {
        let [a, b] = self.runs;
        let are_same = match (a.trace.outcome(), b.trace.outcome()) {
            (Outcome::Returned(_), Outcome::Returned(_))
            | (Outcome::Excluded, Outcome::Excluded)
            | (Outcome::Limit(_), Outcome::Limit(_)) => true,
            (Outcome::Fault(x), Outcome::Fault(y)) => x.kind == y.kind,
            _ => a.status().is_some() && a.status() == b.status(),
        };
        (!are_same).then(|| {
            let [a, b] = self.runs.map(|run| format!("{} {}", run.name(), run.ending()));
            self.plain(Aspect::Outcome, format!("the outcome differs: {a}, but {b}"))
        })
    }

    /// Whether there is a caller to look at more than streams, which there is not after `main`.
    fn return_to_a_caller(&self) -> bool {
        self.runs
            .iter()
            .all(|run| matches!(run.trace.outcome(), Outcome::Returned(_)) && !run.is_main())
    }

    fn is_ignored(&self, name: &str) -> bool {
        self.session.settings.ignored.iter().any(|text| match text.split_once('.') {
            Some((owner, own)) => own == name && self.runs.iter().any(|run| run.name() == owner),
            None => text == name,
        })
    }

    /// The objects that the two runs were given, paired by their places among the inputs.
    fn inputs(&self) -> Vec<[Given<'a>; 2]> {
        let [a, b] = self.runs.map(Run::given_objects);
        let parameters = a.into_iter().zip(b);
        parameters.flat_map(|(a, b)| a.into_iter().zip(b)).map(|(a, b)| [a, b]).collect()
    }

    /// The globals with external linkage that both programs have, as they are in the end.
    fn globals(&self) -> Vec<(Name, [Item<'a>; 2])> {
        if !self.return_to_a_caller() {
            return Vec::new();
        }
        let [a, b] = self.runs;
        let shared = a.program().externals.iter().filter(|(name, _)| !self.is_ignored(name));
        let ends = shared.filter_map(|(name, &own)| {
            let other = *b.program().externals.get(name)?;
            Some((name.clone(), [a.final_value(own), b.final_value(other)]))
        });
        ends.collect()
    }

    fn files(&self) -> Option<Violation> {
        let is_ignored = |path: &str| {
            let mut ignored = self.session.settings.ignored.iter().filter(|it| is_path(it));
            self.is_ignored(FILES)
                || ignored.any(|it| Path::new(path).starts_with(it.trim_start_matches("./")))
        };
        let found = files::first_difference(self.runs.map(|run| run.trace.files()), is_ignored)?;
        let FileDifference { place, values, addresses } = found;
        Some(self.differing(Aspect::File, &place, values, addresses))
    }

    fn library(&self) -> Option<Violation> {
        let counts = |name: &str, what: &str, [x, y]: [i64; 2]| {
            let [a, b] = self.runs.map(Run::name);
            (x != y && self.return_to_a_caller() && !self.is_ignored(name)).then(|| {
                self.plain(Aspect::Library, format!("{what} differs: {x} in {a}, {y} in {b}"))
            })
        };
        let errors = self.runs.map(|run| run.trace.stderr());
        let errno = self.runs.map(|run| run.trace.errno().into());
        let read = self.runs.map(|run| run.trace.stdin_taken() as i64);
        (self.texts(Aspect::Library, "standard error", errors).filter(|_| !self.is_ignored(STDERR)))
            .or_else(|| counts(ERRNO, "at the end errno", errno))
            .or_else(|| counts(STDIN, "the number of bytes taken from stdin", read))
    }

    fn texts(&self, aspect: Aspect, what: &str, texts: [&[u8]; 2]) -> Option<Violation> {
        let [a, b] = texts.map(Item::text);
        Some(self.violation(aspect, what, difference(&a, &b, self.session.settings.tolerance)?))
    }

    fn plain(&self, aspect: Aspect, message: String) -> Violation {
        Violation { message, broken: Broken::Equivalence(self.pair, aspect), addresses: Vec::new() }
    }

    fn violation(&self, aspect: Aspect, what: &str, found: Difference) -> Violation {
        let Difference { path, values, addresses } = found;
        let (part, way) = path.split_at(path.find(' ').unwrap_or(path.len()));
        let place = match aspect {
            Aspect::Result if !part.is_empty() => {
                format!("{what}'s `{}`", part.trim_start_matches('.'))
            }
            Aspect::Contents | Aspect::Global => format!("at the end {what}{part}"),
            _ => format!("{what}{part}"),
        };
        self.differing(aspect, &format!("{place}{way}"), values.map(|it| it.to_string()), addresses)
    }

    fn differing(
        &self,
        aspect: Aspect,
        place: &str,
        [x, y]: [String; 2],
        addresses: [Option<Pointer>; 2],
    ) -> Violation {
        let [a, b] = self.runs.map(Run::name);
        let addresses = self.pair.into_iter().zip(addresses);
        Violation {
            addresses: addresses.filter_map(|(id, address)| Some((id, address?))).collect(),
            ..self.plain(aspect, format!("{place} differs: {x} in {a}, {y} in {b}"))
        }
    }
}
