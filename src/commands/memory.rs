//! `x`: memory as a row of units, whatever its type.

use super::reply::{Dump, DumpRow};
use super::values::{Reading, leading_format, readings};
use super::{Debugger, Reply};
use crate::lang::arith::Scalar;
use crate::lang::error::{Result, bail};
use crate::lang::types::{Number, Type};
use crate::session::Session;
use crate::session::expression::Inspection;
use crate::trace::{Extent, Format, Item, quoted};
use crate::vm::Machine;
use crate::vm::memory::Pointer;

const MOST_UNITS: u64 = 1 << 16;
/// Of a longer string, the rest is the next one, as in gdb.
const MOST_LETTERS: usize = 200;

/// What the last `x` was asked for, and where it ended in each program.
pub struct Examined {
    layout: Layout,
    ends: Vec<Cursor>,
}

/// Where in which program an `x` starts or has ended.
#[derive(Clone)]
struct Cursor {
    program: String,
    /// The program's name again, if there is a dump for each.
    label: String,
    address: Pointer,
}

#[derive(Clone, Copy)]
struct Layout {
    /// A negative one is for what lies before the address.
    count: i64,
    format: Format,
    unit: Number,
}

impl Default for Examined {
    fn default() -> Self {
        Self {
            layout: Layout { count: 1, format: Format::Hex, unit: Number::Int },
            ends: Vec::new(),
        }
    }
}

impl Layout {
    /// With what `4xb` changes.
    fn with(self, letters: &str) -> Result<Self> {
        let (digits, letters) =
            letters.split_at(letters.find(char::is_alphabetic).unwrap_or(letters.len()));
        let count = match digits.parse::<i64>() {
            _ if digits.is_empty() => self.count,
            Ok(count) if count.unsigned_abs() <= MOST_UNITS => count,
            _ => bail!("a count is a number up to {MOST_UNITS}, and `{digits}` is not"),
        };
        let (mut format, mut unit) = (self.format, None);
        for letter in letters.chars() {
            match letter {
                'b' => unit = Some(Number::SChar),
                'h' => unit = Some(Number::Short),
                'w' => unit = Some(Number::Int),
                'g' => unit = Some(Number::Long),
                _ => format = Format::of(letter)?,
            }
        }
        let unit = match format {
            Format::Address => Number::Long,
            Format::String => Number::SChar,
            Format::Char => unit.unwrap_or(Number::SChar),
            Format::Float if self.unit < Number::Int => unit.unwrap_or(Number::Long),
            _ => unit.unwrap_or(self.unit),
        };
        Ok(Self { count, format, unit })
    }

    fn size(self) -> u64 {
        self.unit.scalar().size() as u64
    }

    /// The unit at `at` as it is shown, and its size. `None` if it is not all in one live object.
    fn read(self, machine: &Machine, at: Pointer) -> Option<(String, u64)> {
        let (_, is_set) = machine.memory().read(at, self.size()).ok()?;
        let item = Item::at(machine, self.unit.into(), at, None);
        let digits = 8 * self.size() as usize;
        let text = match self.format {
            _ if !is_set => "_".to_owned(),
            Format::String => {
                let tail = machine.memory().tail(at);
                let tail = &tail[..tail.len().min(MOST_LETTERS)];
                return Some(match tail.iter().position(|byte| *byte == 0) {
                    Some(end) => (quoted(&tail[..end]), end as u64 + 1),
                    None => (quoted(tail) + "…", tail.len() as u64),
                });
            }
            Format::Hex => item.formatted(Extent::BRIEF, Format::PaddedHex).to_string(),
            Format::Binary => {
                format!("{:0>digits$}", item.formatted(Extent::BRIEF, Format::Binary).to_string())
            }
            format => item.formatted(Extent::BRIEF, format).to_string(),
        };
        Some((text, self.size()))
    }

    /// Moves `cursor` to where the next one goes on.
    fn dump(self, machine: &Machine, cursor: &mut Cursor) -> Result<Dump> {
        let across = match self.format {
            Format::String => 1,
            _ => (16 / self.size()).min(8) as usize,
        };
        let start = cursor.address.moved(self.count.min(0) * self.size() as i64);
        let mut dump = Dump { name: cursor.label.clone(), rows: Vec::new(), is_cut: false };
        let mut at = start;
        for index in 0..self.count.unsigned_abs() as usize {
            let Some((text, size)) = self.read(machine, at) else {
                dump.is_cut = true;
                break;
            };
            if index.is_multiple_of(across) {
                let address = Format::Hex.spell(Scalar::U64, at.0.into());
                dump.rows.push(DumpRow { address, place: place(machine, at), values: Vec::new() });
            }
            dump.rows.last_mut().into_iter().for_each(|row| row.values.push(text.clone()));
            at = at.plus(size);
        }
        if dump.is_cut && dump.rows.is_empty() {
            bail!(
                "{:#x} is {}, where there is nothing of that size to read",
                at.0,
                place(machine, at)
            );
        }
        cursor.address = if self.count < 0 { start } else { at };
        Ok(dump)
    }
}

fn place(machine: &Machine, at: Pointer) -> String {
    match machine.memory().object(at) {
        Some(object) if object.freed().is_some() => {
            format!("in {}, which is freed", object.name(machine.program()))
        }
        Some(object) if at.offset() == 0 => object.name(machine.program()),
        Some(object) => format!("{}{:+}", object.name(machine.program()), at.offset()),
        None => "in no object".to_owned(),
    }
}

fn address_of(item: &Item<'_>) -> Option<Pointer> {
    let is_address = |ty: &Type| ty.is_integer() || ty.pointee().is_some();
    item.stored().or(item.number().filter(|_| is_address(&item.ty)).map(|it| Pointer(it as u64)))
}

pub fn examine(debugger: &mut Debugger, arguments: &str) -> Result<Reply> {
    let (session, last) = (&debugger.session, &debugger.examined);
    let (letters, text) = leading_format(arguments);
    let count = if arguments.is_empty() { last.layout.count } else { 1 };
    let layout = Layout { count, ..last.layout }.with(letters)?;
    let (programs, ends) = match text {
        "" if last.ends.is_empty() => bail!("`x` takes an address, as in `x/4xb &A.a`"),
        "" => last.ends.iter().map(|end| go_on(session, end, layout)).collect::<Result<_>>()?,
        _ => {
            let readings = readings(session, text)?;
            readings.iter().map(|it| begin(session, it, layout)).collect::<Result<_>>()?
        }
    };
    debugger.examined = Examined { layout, ends };
    Ok(Reply::Memory { programs })
}

fn go_on(session: &Session, end: &Cursor, layout: Layout) -> Result<(Dump, Cursor)> {
    let mut cursor = end.clone();
    let run = &session.runs()[session.program(&cursor.program)?];
    Ok((layout.dump(run.trace.machine(), &mut cursor)?, cursor))
}

fn begin(session: &Session, reading: &Reading, layout: Layout) -> Result<(Dump, Cursor)> {
    let Reading { name, expression } = reading;
    let dump = |Inspection { item, program, .. }: &Inspection<'_>| {
        let run = &session.runs()[*program];
        let Some(address) = address_of(item) else {
            return Err(expression.error("this is no address that is known here".to_owned()));
        };
        let mut cursor = Cursor { program: run.name().to_owned(), label: name.clone(), address };
        Ok((layout.dump(item.machine.unwrap_or(run.trace.machine()), &mut cursor)?, cursor))
    };
    expression.inspect(session, dump)?
}
