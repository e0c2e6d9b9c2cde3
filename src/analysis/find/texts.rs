//! The inputs that have no fixed length: standard input, and the arguments of `main`.
//!
//! All programs get the same. Arguments are one text too, with white space between them.

use std::sync::Arc;

use indexmap::IndexSet;

use super::constants::literals;
use super::range::Range;
use crate::lang::arith::Scalar;
use crate::lang::error::{Result, bail};
use crate::lang::input::{PROGRAM_NAME, STDIN};
use crate::lang::text;
use crate::lang::tree::Program;
use crate::session::{Plan, Setup};
use crate::trace::quoted;
use crate::vm::World;

use super::gene::Gene;

/// A text may grow to this length, or to twice that of the longest sample.
const LONGEST: usize = 4096;

pub type Text = Arc<[u8]>;

#[derive(Clone, Default, PartialEq)]
pub struct Texts {
    /// Only an input whose runs have looked at standard input has one, and only if that is
    /// searched.
    pub stdin: Option<Text>,
    pub arguments: Option<Text>,
}

/// The lengths that a text may have, and its bytes.
#[derive(Clone)]
pub struct Bounds {
    pub lengths: std::ops::RangeInclusive<usize>,
    pub bytes: std::ops::RangeInclusive<u8>,
}

impl Bounds {
    const ANY: Self = Self { lengths: 0..=LONGEST, bytes: 0..=u8::MAX };

    /// The nearest text that is within them.
    pub fn fit(&self, text: &[u8]) -> Text {
        let (&low, &high) = (self.bytes.start(), self.bytes.end());
        let filler = b'a'.clamp(low, high);
        let mut fitted: Vec<u8> = text.iter().map(|&byte| byte.clamp(low, high)).collect();
        fitted.resize(text.len().clamp(*self.lengths.start(), *self.lengths.end()), filler);
        fitted.into()
    }
}

/// Which texts are searched, and how they are written.
pub struct TextSpace {
    /// The session's standard input first, then those of its cases. There are none if the programs
    /// are given different ones, which then stay.
    pub samples: Vec<Text>,
    pub stdin: Bounds,
    pub arguments: Option<Bounds>,
    /// The programs' string literals.
    pub words: Vec<Text>,
    /// For each program that takes a command line, what follows `argv`.
    tails: Vec<Option<String>>,
}

/// Whether `argc` and `argv` are left to the command line, and are not searched like other inputs.
pub fn has_command_line(setup: &Setup, program: &Program, plan: &Plan) -> Result<bool> {
    let entry = program.entry(setup.entry.as_deref())?;
    let is_stated = |name: &str| {
        plan.settings.ranges.contains_key(name) || plan.settings.lengths.contains_key(name)
    };
    let mut names = program.parameters(entry).iter().map(|&id| &program.variables[id].name);
    Ok(program.takes_command_line(entry) && !names.any(|name| is_stated(name)))
}

impl TextSpace {
    pub fn new(plan: &Plan, programs: &[&Program], worlds: &[World]) -> Result<Self> {
        let mut samples: IndexSet<Text> = worlds.iter().map(|world| world.stdin.clone()).collect();
        if samples.len() > 1 {
            samples.clear();
        }
        for case in plan
            .settings
            .cases
            .iter()
            .filter(|_| worlds.iter().all(|it| it.stdin == worlds[0].stdin))
        {
            samples
                .extend(case.stdin.as_deref().map(text::read_bytes).transpose()?.map(Text::from));
            samples.extend(case.input.as_ref().and_then(|input| programs[0].stdin_among(input)));
        }
        let longest = samples.iter().map(|it| 2 * it.len()).fold(LONGEST, usize::max);
        let stdin = stated_bounds(plan, Bounds { lengths: 0..=longest, ..Bounds::ANY })?;
        let tail = |(setup, program): (&Setup, &&Program)| {
            has_command_line(setup, program, plan).map(|has| has.then(|| tail(setup, program)))
        };
        let tails: Vec<_> = plan.programs.iter().zip(programs).map(tail).collect::<Result<_>>()?;
        let are_open = plan.programs.iter().all(|it| it.process.command_line.arguments.is_none());
        let words: IndexSet<Text> = programs.iter().flat_map(|program| literals(program)).collect();
        Ok(Self {
            samples: samples.iter().map(|sample| stdin.fit(sample)).collect(),
            stdin,
            arguments: (are_open && tails[0].is_some())
                .then_some(Bounds { bytes: 1..=u8::MAX, ..Bounds::ANY }),
            words: words.into_iter().collect(),
            tails,
        })
    }

    pub fn simplest(&self) -> Texts {
        Texts { stdin: None, arguments: self.arguments.as_ref().map(|_| Text::default()) }
    }

    /// The inputs of one program as `--input` takes them, given those that genes make.
    pub fn spell(&self, program: usize, texts: &Texts, others: String) -> String {
        let words = texts.arguments.iter().flat_map(|it| it.split(u8::is_ascii_whitespace));
        let words: Vec<String> = words.filter(|word| !word.is_empty()).map(quoted).collect();
        let tail = self.tails[program].as_ref().filter(|_| !words.is_empty());
        let arguments = tail.map(|tail| {
            format!("{}, {{\"{PROGRAM_NAME}\", {}, NULL}}{tail}", words.len() + 1, words.join(", "))
        });
        let stdin = texts.stdin.as_ref().map(|text| format!("{STDIN}={}", quoted(text)));
        let parts = arguments.into_iter().chain([others]).chain(stdin).filter(|it| !it.is_empty());
        parts.collect::<Vec<_>>().join(", ")
    }
}

/// The input for `envp`, if `main` has that.
fn tail(setup: &Setup, program: &Program) -> String {
    let entry = program.entry(setup.entry.as_deref());
    let variables = setup.process.command_line.environment.iter();
    let listed = variables.map(|(name, value)| quoted(format!("{name}={value}").as_bytes()) + ", ");
    match entry.map(|entry| program.parameters(entry)) {
        Ok([_, _, _]) => format!(", {{{}NULL}}", listed.collect::<String>()),
        _ => String::new(),
    }
}

fn stated_bounds(plan: &Plan, usual: Bounds) -> Result<Bounds> {
    /// Each try copies the text several times.
    const LONGEST_STATED: i128 = 1 << 20;
    let stated = |text: Option<&String>, what: &str, most: i128| match text {
        None => Ok(None),
        Some(text) => match Range::parse(text).and_then(|range| range.gene(Scalar::U64, 0)) {
            Some(Gene::Integer { low, high }) if high <= most => Ok(Some((low, high))),
            _ => bail!(
                "the {what} of `{STDIN}` is `{text}`, but it has to be LOW..HIGH within 0..{most}"
            ),
        },
    };
    let lengths = stated(plan.settings.lengths.get(STDIN), "length", LONGEST_STATED)?;
    let bytes = stated(plan.settings.ranges.get(STDIN), "range", u8::MAX.into())?;
    Ok(Bounds {
        lengths: lengths.map_or(usual.lengths, |(low, high)| low as usize..=high as usize),
        bytes: bytes.map_or(usual.bytes, |(low, high)| low as u8..=high as u8),
    })
}
