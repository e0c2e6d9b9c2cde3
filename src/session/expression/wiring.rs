//! Cuts an expression into *readings*, which one machine can make as it runs, and the rest.
//!
//! In `A.p->x + 1 == B.a[B.i]` the readings are `A.p->x` and `B.a[B.i]`. The rest is evaluated as
//! usual, with samples in their place. A name that has several types makes several forms, and each is
//! cut by itself and holds at some sites only.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::evaluate::Evaluator;
use super::forks::Forks;
use super::operands::{self, Operand};
use super::{Expression, FORMS, Sample};
use crate::lang::arith::{Relation, Scalar};
use crate::lang::tree::{Expr, ExprKind, Query, SiteId, VariableId};
use crate::lang::types::{Kind, Type};
use crate::session::{ProgramId, Session};
use crate::vm::code::Code;
use crate::vm::tap::Tap;

/// A form is checked with each of these for every length that only a frame knows. It can be
/// wired if that makes no difference.
const TRIED_LENGTHS: [u64; 2] = [1000, 1001];

/// One form of an expression, cut up.
pub struct Wiring {
    types: Vec<Type>,
    rest: Expr,
    pub readings: Vec<Reading>,
    /// For each program with names of several types, the sites where they have this form's.
    pub fitting: Vec<(ProgramId, Vec<bool>)>,
}

pub struct Reading {
    pub program: ProgramId,
    /// The operand that `rest` has for it. Those past the expression's own are its parts.
    pub operand: usize,
    /// For each site.
    pub taps: Vec<Arc<Tap>>,
    /// The part of the expression, unless it is one of its own operands.
    part: Option<Expr>,
}

/// For each operand, the variable that it stands for after each site. Empty for one that is fixed.
type Bindings = Vec<Vec<Option<VariableId>>>;

impl Expression {
    /// `None` if it reads something that no tap can. `scope` has the sites that matter in some programs.
    pub(in crate::session) fn wirings(
        &self,
        session: &Session,
        scope: &[(ProgramId, Vec<bool>)],
    ) -> Option<Vec<Wiring>> {
        let bindings: Bindings =
            self.operands.iter().map(|it| it.bindings(&session.runs)).collect();
        let first = self.operands.iter().map(|it| it.fixed_type(&session.runs)).collect();
        let mut forms = vec![Form { types: first, fitting: Vec::new() }];
        for program in session.runs.indices() {
            let inside = scope.iter().find(|it| it.0 == program).map(|it| &it.1[..]);
            forms = self.split(session, program, inside, &bindings, forms)?;
        }
        let mut wirings = Vec::new();
        for Form { types, fitting } in forms {
            let [Some(mut rest), Some(other)] = TRIED_LENGTHS.map(|length| {
                self.form_for(session, types.iter().map(|it| operands::sized(it, length)).collect())
            }) else {
                // Where a form does not check, the expression is unknown.
                if types.iter().any(operands::has_variable_length) {
                    return None;
                }
                continue;
            };
            if constants(&rest) != constants(&other) {
                return None;
            }
            let mut cutter = Cutter {
                session,
                operands: &self.operands,
                bindings: &bindings,
                readings: Vec::new(),
            };
            cutter.cut(&mut rest)?;
            wirings.push(Wiring { types, rest, readings: cutter.readings, fitting });
        }
        Some(wirings)
    }

    /// Each of `forms`, with each combination of types that the operands have at a site of `program`.
    fn split(
        &self,
        session: &Session,
        program: ProgramId,
        inside: Option<&[bool]>,
        bindings: &Bindings,
        forms: Vec<Form>,
    ) -> Option<Vec<Form>> {
        let is_own = |&index: &usize| {
            let operand = &self.operands[index];
            operand.program == program && operand.varies() && !operand.is_fixed()
        };
        let own: Vec<usize> = (0..self.operands.len()).filter(is_own).collect();
        if own.is_empty() {
            return Some(forms);
        }
        let run = session.runs[program].program();
        let mut known: FxHashMap<Vec<Option<VariableId>>, usize> = FxHashMap::default();
        let mut combinations: Vec<(Vec<&Type>, Vec<bool>)> = Vec::new();
        for site in (0..run.sites.len()).filter(|&it| inside.is_none_or(|inside| inside[it])) {
            let variables = own.iter().map(|&index| bindings[index][site]).collect();
            let place = *known.entry(variables).or_insert_with_key(|variables| {
                let ty = |(&index, id): (&usize, &Option<VariableId>)| {
                    id.map_or(self.operands[index].first_type(), |id| &run.variables[id].ty)
                };
                let types: Vec<&Type> = own.iter().zip(variables).map(ty).collect();
                let is_same = |other: &[&Type]| {
                    other.iter().zip(&types).all(|(a, b)| operands::are_alike(a, b))
                };
                combinations.iter().position(|it| is_same(&it.0)).unwrap_or_else(|| {
                    combinations.push((types, vec![false; run.sites.len()]));
                    combinations.len() - 1
                })
            });
            combinations[place].1[site] = true;
        }
        if forms.len() * combinations.len() > FORMS {
            return None;
        }
        let mut split = Vec::new();
        for (form, (own_types, sites)) in
            forms.iter().flat_map(|it| std::iter::repeat(it).zip(&combinations))
        {
            let mut form = form.clone();
            own.iter().zip(own_types).for_each(|(&index, &ty)| form.types[index] = ty.clone());
            form.fitting.push((program, sites.clone()));
            split.push(form);
        }
        Some(split)
    }

    /// Its truth in the form of `wiring`, where each reading has a sample at its operand.
    #[inline]
    pub(in crate::session) fn truth_given(
        &self,
        session: &Session,
        wiring: &Wiring,
        samples: &[Sample],
    ) -> Option<bool> {
        Evaluator { samples, ..self.evaluator(session, &Forks::default()) }.truth(&wiring.rest)
    }

    /// What a reading gives at the cursor.
    pub(in crate::session) fn sample(&self, session: &Session, reading: &Reading) -> u64 {
        let forks = Forks::default();
        let evaluator = self.evaluator(session, &forks);
        let bits = match &reading.part {
            Some(part) => evaluator.number(part),
            None => self.operands[reading.operand].output(&session.runs).map(|it| it.len() as _),
        };
        bits.map_or(Tap::UNKNOWN, |bits| bits as u64)
    }

    /// Whether the names of one program have the types of `wiring` at the cursor.
    pub(in crate::session) fn fits(
        &self,
        session: &Session,
        wiring: &Wiring,
        program: ProgramId,
    ) -> bool {
        let mut own = self.operands.iter().zip(&wiring.types).filter(|it| it.0.program == program);
        own.all(|(operand, ty)| {
            !operand.varies()
                || operand.is_fixed()
                || operands::are_alike(operand.declared_type(&session.runs), ty)
        })
    }
}

/// The types of the operands, and the sites where they are those.
#[derive(Clone)]
struct Form {
    types: Vec<Type>,
    fitting: Vec<(ProgramId, Vec<bool>)>,
}

/// All that checking takes from the sizes of types.
fn constants(expr: &Expr) -> Vec<u128> {
    let mut all = Vec::new();
    expr.walk(&mut |part| match *part.kind {
        ExprKind::Constant(bits) => all.push(bits),
        ExprKind::Offset { stride, .. } => all.push(stride as u128),
        _ => {}
    });
    all
}

struct Cutter<'a> {
    session: &'a Session,
    operands: &'a [Operand],
    bindings: &'a Bindings,
    readings: Vec<Reading>,
}

impl Cutter<'_> {
    fn operands_in(&self, expr: &Expr) -> Vec<usize> {
        let mut all = Vec::new();
        expr.walk(&mut |part| {
            if let ExprKind::Query(Query::Operand(index)) = *part.kind {
                all.push(index);
            }
        });
        all
    }

    /// The one program that these operands are of.
    fn owner(&self, operands: &[usize]) -> Option<ProgramId> {
        let program = self.operands[*operands.first()?].program;
        operands.iter().all(|&it| self.operands[it].program == program).then_some(program)
    }

    fn cut(&mut self, expr: &mut Expr) -> Option<()> {
        let operands = self.operands_in(expr);
        if operands.iter().all(|&index| self.operands[index].is_fixed()) {
            return Some(());
        }
        let is_pointer = |it: &Expr| matches!(it.ty.kind, Kind::Pointer(_));
        match std::mem::replace(&mut *expr.kind, ExprKind::Constant(0)) {
            ExprKind::Query(Query::Same(a, b)) if is_pointer(&a) && is_pointer(&b) => {
                self.owner(&operands)?;
                *expr.kind = ExprKind::Compare(Relation::Eq, a, b);
            }
            kind => *expr.kind = kind,
        }
        expr.ty.scalar()?;
        match &mut *expr.kind {
            ExprKind::Convert(a)
            | ExprKind::Negate(a)
            | ExprKind::Not(a)
            | ExprKind::Query(Query::Abs(a)) => self.cut(a),
            ExprKind::Binary(_, a, b)
            | ExprKind::Compare(_, a, b)
            | ExprKind::And(a, b)
            | ExprKind::Or(a, b)
            | ExprKind::Query(Query::Extreme(_, a, b)) => {
                [a, b].into_iter().try_for_each(|it| self.cut(it))
            }
            ExprKind::Conditional(a, b, c) => [a, b, c].into_iter().try_for_each(|it| self.cut(it)),
            ExprKind::Query(Query::Maths(_, all)) => all.iter_mut().try_for_each(|it| self.cut(it)),
            ExprKind::Query(Query::Same(a, b)) => {
                [a, b].into_iter().try_for_each(|it| self.text(it))
            }
            _ => self.read(expr, &operands),
        }
    }

    /// All of a program's output is known, so its length says what it is so far.
    fn text(&mut self, expr: &Expr) -> Option<()> {
        let operand = match *expr.kind {
            ExprKind::Query(Query::Text(_)) => return Some(()),
            ExprKind::Query(Query::Operand(index)) if !self.operands[index].is_fixed() => index,
            _ => return None,
        };
        let program = self.operands[operand].program;
        self.operands[operand].output(&self.session.runs)?;
        let sites = self.session.runs[program].program().sites.len();
        let taps = std::iter::repeat_n(Arc::new(Tap::Printed), sites).collect();
        self.readings.push(Reading { program, operand, taps, part: None });
        Some(())
    }

    fn read(&mut self, expr: &mut Expr, operands: &[usize]) -> Option<()> {
        let program = self.owner(operands)?;
        let code = self.session.runs[program].trace.machine().code();
        let has_line = operands.iter().any(|&it| self.operands[it].is_line());
        let mut made: FxHashMap<_, Arc<Tap>> = FxHashMap::default();
        let mut taps = Vec::new();
        for (site, place) in code.program.sites.iter_enumerated() {
            let variables: Vec<_> =
                operands.iter().map(|&it| self.bindings[it].get(site.index())).collect();
            let key = (variables, has_line.then_some(place.position.line.0));
            if !made.contains_key(&key) {
                made.insert(
                    key.clone(),
                    Arc::new(Tapper { cutter: self, code, site }.value(expr)?),
                );
            }
            taps.push(made[&key].clone());
        }
        let operand = self.operands.len() + self.readings.len();
        let sample =
            Expr::new(ExprKind::Query(Query::Operand(operand)), expr.ty.clone(), expr.span);
        self.readings.push(Reading {
            program,
            operand,
            taps,
            part: Some(std::mem::replace(expr, sample)),
        });
        Some(())
    }
}

/// Makes the taps for one site.
struct Tapper<'a> {
    cutter: &'a Cutter<'a>,
    code: &'a Code,
    site: SiteId,
}

impl Tapper<'_> {
    fn variable(&self, operand: usize, tap: fn(&Code, VariableId) -> Tap) -> Option<Tap> {
        let variable = self.cutter.bindings[operand].get(self.site.index())?;
        Some(variable.map_or(Tap::Constant(Tap::UNKNOWN), |id| tap(self.code, id)))
    }

    fn value(&self, expr: &Expr) -> Option<Tap> {
        let narrow = |expr: &Expr| expr.ty.scalar().filter(|it| !it.is_wide());
        let scalar = narrow(expr)?;
        let part = |expr: &Expr| self.value(expr).map(Box::new);
        Some(match &*expr.kind {
            ExprKind::Constant(bits) => Tap::Constant(*bits as u64),
            &ExprKind::Query(Query::Operand(index)) => match self.variable(index, Tap::value_of) {
                Some(tap) => tap,
                None => self.cutter.operands[index].tap(&self.code.program.sites[self.site])?,
            },
            ExprKind::Deref(_) => Tap::Load(scalar, None, self.address(expr)?.into()),
            ExprKind::Member { bits, .. } => Tap::Load(scalar, *bits, self.address(expr)?.into()),
            // A variable that is kept in a register has its address in a fork only.
            ExprKind::Address(place)
                if place.ty.scalar().is_some() && matches!(*place.kind, ExprKind::Query(_)) =>
            {
                return None;
            }
            ExprKind::Address(place) => self.address(place)?,
            ExprKind::Offset { pointer, index, stride } => {
                Tap::Offset { pointer: part(pointer)?, index: part(index)?, stride: *stride }
            }
            ExprKind::Convert(a) => Tap::Convert(narrow(a)?, scalar, part(a)?),
            ExprKind::Binary(operator, a, b) => Tap::Binary(*operator, scalar, part(a)?, part(b)?),
            _ => return None,
        })
    }

    fn address(&self, place: &Expr) -> Option<Tap> {
        match &*place.kind {
            ExprKind::Deref(pointer) if pointer.ty.scalar() == Some(Scalar::U64) => {
                self.value(pointer)
            }
            ExprKind::Member { of, offset: 0, .. } => self.address(of),
            ExprKind::Member { of, offset, .. } => Some(Tap::Offset {
                pointer: self.address(of)?.into(),
                index: Tap::Constant(*offset).into(),
                stride: 1,
            }),
            &ExprKind::Query(Query::Operand(index)) => self.variable(index, Tap::address_of),
            _ => None,
        }
    }
}
