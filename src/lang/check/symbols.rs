//! What a linker would decide: which symbol each name stands for, and whose definition counts.
//!
//! It is read from the syntax of all units before any is checked, since a weak definition in the
//! first file can lose to one in the last.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::attributes;
use crate::lang::Name;
use crate::lang::ast::{
    AttributeKind, Declaration, Declarator, Derived, External, Identifier, Moment, Specifiers,
    Storage,
};
use crate::lang::source::Span;

/// A definition gives way to a stronger one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Strength {
    Inline,
    Weak,
    Strong,
}

struct Definition<'u> {
    name: &'u Identifier,
    is_gnu_inline_only: bool,
    /// The name that it is an `alias` of.
    target: Option<&'u Name>,
}

/// All that one unit says of one name at file scope.
#[derive(Default)]
struct Declared<'u> {
    is_static: bool,
    is_weak: bool,
    is_gnu_inline: bool,
    /// Some declaration has `extern` or lacks `inline`, so C11 makes the definition external.
    is_exported: bool,
    is_function: bool,
    /// How often it is declared or defined.
    count: usize,
    label: Option<&'u Name>,
    hooks: BTreeMap<Moment, u32>,
    definitions: Vec<Definition<'u>>,
}

impl<'u> Declared<'u> {
    fn add(
        &mut self,
        name: &'u Identifier,
        specifiers: &'u Specifiers,
        declarator: &'u Declarator,
        defines: bool,
    ) {
        let is_extern = specifiers.storage() == Some(Storage::Extern);
        let mut target = None;
        for attribute in attributes::of(specifiers, declarator) {
            match &attribute.kind {
                AttributeKind::Weak => self.is_weak = true,
                AttributeKind::GnuInline => self.is_gnu_inline = true,
                AttributeKind::Label(label) => self.label = Some(label),
                AttributeKind::Hook(moment, priority) => _ = self.hooks.insert(*moment, *priority),
                AttributeKind::Alias(other) => target = Some(other),
                _ => {}
            }
        }
        self.is_function = matches!(declarator.derived[..], [Derived::Function(_), ..]);
        self.count += 1;
        self.is_static |= specifiers.storage() == Some(Storage::Static);
        self.is_exported |= is_extern || !specifiers.is_inline();
        if defines || target.is_some() {
            let is_gnu_inline_only = self.is_gnu_inline && is_extern && specifiers.is_inline();
            self.definitions.push(Definition { name, is_gnu_inline_only, target });
        }
    }

    fn strength(&self, definition: &Definition) -> Strength {
        let is_inline_only = !self.is_gnu_inline && !self.is_exported && !self.is_static;
        match definition.is_gnu_inline_only || is_inline_only {
            true => Strength::Inline,
            false if self.is_weak => Strength::Weak,
            false => Strength::Strong,
        }
    }

    /// A static name gets a symbol that no other unit can spell.
    fn symbol(&self, name: &Name, unit: usize) -> Name {
        match self.is_static {
            true => format!("{name} {unit}").into(),
            false => self.label.unwrap_or(name).clone(),
        }
    }
}

fn declared_in(unit: &[External]) -> FxHashMap<&Name, Declared<'_>> {
    let mut all: FxHashMap<&Name, Declared> = FxHashMap::default();
    for external in unit {
        match external {
            External::Weak(name) => all.entry(name).or_default().is_weak = true,
            External::Function(it) => {
                let Some(name) = &it.declarator.name else { continue };
                all.entry(&name.name).or_default().add(name, &it.specifiers, &it.declarator, true);
            }
            External::Declaration(Declaration::Names(specifiers, declarators)) => {
                for (declarator, value) in declarators {
                    let Some(name) = &declarator.name else { continue };
                    let is_function = matches!(declarator.derived[..], [Derived::Function(_), ..]);
                    let defines = match specifiers.storage() {
                        Some(Storage::Typedef) => continue,
                        Some(Storage::Extern) => value.is_some(),
                        _ => !is_function,
                    };
                    all.entry(&name.name).or_default().add(name, specifiers, declarator, defines);
                }
            }
            External::Declaration(Declaration::StaticAssert(..)) | External::Assembly(..) => {}
        }
    }
    all
}

/// What a unit offers to others, and what it may want of them.
#[derive(Default)]
pub struct Linkage {
    /// Its definitions of functions that no other may stand beside.
    pub functions: FxHashSet<Name>,
    others: Vec<Name>,
    /// The names that it does more with than declare them. Some are only those of locals or
    /// members.
    pub used: Vec<Name>,
}

impl Linkage {
    /// `mentions` says how often each name stands in the unit.
    pub fn of(unit: &[External], mentions: &FxHashMap<Name, usize>) -> Self {
        let declared = declared_in(unit);
        let mut linkage = Self::default();
        for (&name, it) in declared.iter().filter(|(_, it)| !it.is_static) {
            match it.definitions.iter().map(|definition| it.strength(definition)).max() {
                Some(Strength::Strong) if it.is_function => {
                    _ = linkage.functions.insert(name.clone())
                }
                Some(_) => linkage.others.push(name.clone()),
                None => {}
            }
        }
        let is_used = |(name, count): &(&Name, &usize)| {
            declared.get(name).is_none_or(|it| !it.is_static && **count > it.count)
        };
        linkage.used = mentions.iter().filter(is_used).map(|(name, _)| name.clone()).collect();
        linkage
    }

    pub fn defined(&self) -> impl Iterator<Item = &Name> {
        self.functions.iter().chain(&self.others)
    }
}

/// A definition that competes for a symbol.
struct Candidate<'u> {
    name: &'u Identifier,
    strength: Strength,
    unit: usize,
    /// The symbol that it is an alias of.
    target: Option<Name>,
}

#[derive(Default)]
pub struct Symbols {
    /// For each unit, the symbols of the names that it declares at file scope.
    of_names: Vec<FxHashMap<Name, Name>>,
    aliases: FxHashMap<Name, Name>,
    /// The definitions that count as mere declarations.
    yielding: FxHashSet<(Name, Span)>,
    /// The weak symbols that nothing defines. Their address is null.
    absent: FxHashSet<Name>,
    pub hooks: Vec<Hook>,
}

/// A constructor or a destructor. They sort in the order that gcc lists them.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Hook {
    pub moment: Moment,
    priority: u32,
    /// The unit, and where in it the definition is.
    place: [usize; 2],
    pub symbol: Name,
}

impl Symbols {
    pub fn resolve(units: &[&[External]], is_in_library: impl Fn(&str) -> bool) -> Self {
        let mut symbols = Self::default();
        let mut contests: FxHashMap<Name, Vec<Candidate>> = FxHashMap::default();
        for (unit, externals) in units.iter().enumerate() {
            let all = declared_in(externals);
            let own: FxHashMap<Name, Name> =
                all.iter().map(|(&name, it)| (name.clone(), it.symbol(name, unit))).collect();
            for (&name, declared) in &all {
                let candidates = declared.definitions.iter().map(|definition| Candidate {
                    name: definition.name,
                    strength: declared.strength(definition),
                    unit,
                    target: definition.target.map(|it| own.get(it).unwrap_or(it).clone()),
                });
                contests.entry(own[name].clone()).or_default().extend(candidates);
                if declared.is_weak && !is_in_library(&own[name]) {
                    symbols.absent.insert(own[name].clone());
                }
            }
            for (index, external) in externals.iter().enumerate() {
                let External::Function(definition) = external else { continue };
                let Some(Identifier { name, .. }) = &definition.declarator.name else { continue };
                symbols.hooks.extend(all[name].hooks.iter().map(|(&moment, &priority)| Hook {
                    moment,
                    priority,
                    place: [unit, index],
                    symbol: own[name].clone(),
                }));
            }
            symbols.of_names.push(own);
        }
        for (symbol, candidates) in contests {
            let is_taken = is_in_library(&symbol);
            symbols.settle(symbol, &candidates, is_taken);
        }
        symbols.hooks.sort();
        symbols
    }

    /// The first of the strongest wins. Two strong ones are left for the checker to report.
    fn settle(&mut self, symbol: Name, candidates: &[Candidate], is_in_library: bool) {
        let Some(best) = candidates.iter().min_by_key(|it| std::cmp::Reverse(it.strength)) else {
            return;
        };
        let yields = |it: &&Candidate| match it.strength {
            Strength::Strong => false,
            Strength::Inline if is_in_library => true,
            _ => it.strength < best.strength || it.unit != best.unit,
        };
        let losers = candidates.iter().filter(yields);
        self.yielding.extend(losers.map(|it| (it.name.name.clone(), it.name.span)));
        self.absent.remove(&symbol);
        self.aliases.extend(best.target.clone().map(|target| (symbol, target)));
    }

    /// What `name` stands for where a unit declares it with linkage.
    pub fn of(&self, unit: usize, name: &Name) -> Name {
        let own = self.of_names.get(unit).and_then(|it| it.get(name)).unwrap_or(name);
        let chain = std::iter::successors(Some(own), |&symbol| self.aliases.get(symbol));
        // The bound ends a ring of aliases.
        chain.take(self.aliases.len() + 1).last().unwrap_or(own).clone()
    }

    pub fn yields(&self, name: &Identifier) -> bool {
        !self.yielding.is_empty() && self.yielding.contains(&(name.name.clone(), name.span))
    }

    pub fn is_absent(&self, unit: usize, name: &Name) -> bool {
        !self.absent.is_empty() && self.absent.contains(&self.of(unit, name))
    }
}

/// Whether other units can name a symbol.
pub fn is_external(symbol: &str) -> bool {
    !symbol.contains(' ')
}
