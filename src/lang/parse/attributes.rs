//! Takes `__attribute__((…))` and `[[…]]` out of a token list.
//!
//! They may stand almost anywhere, which no LR(1) grammar can say. The harmless ones are dropped.
//! The others are kept aside, by the index of the token that follows them, until a node claims them.

use crate::lang::Name;
use crate::lang::ast::{self, Attribute, AttributeKind, Identifier, Moment};
use crate::lang::error::{Problem, reject};
use crate::lang::lexer::{self, Kind, Token};
use crate::lang::literal;
use crate::lang::preprocess::Expanded;

const FOLLOWED: &str =
    "alias aligned cleanup constructor destructor gnu_inline mode packed vector_size weak";
/// They change what a program computes, and are refused.
const LACKING: &str = "copy ifunc interrupt naked ms_struct \
    scalar_storage_order signed_bool_precision vector_mask weakref";
/// They steer warnings, optimisation, or the linking and calling of machine code. A value that is
/// passed for a `transparent_union` has the wrong type without it, and so is refused.
const HARMLESS: &str = "access alloc_align alloc_size always_inline artificial assume_aligned \
    callee_pop_aggregate_return cdecl cf_check cold common const deprecated designated_init error \
    externally_visible fallthrough fastcall fentry_name fentry_section flatten \
    force_align_arg_pointer format format_arg function_return gcc_struct hot indirect_branch \
    indirect_return leaf malloc may_alias ms_abi ms_hook_prologue no_caller_saved_registers no_icf \
    no_instrument_function no_profile_instrument_function no_reorder no_sanitize \
    no_sanitize_address no_sanitize_coverage no_sanitize_thread no_sanitize_undefined \
    no_split_stack no_stack_limit no_stack_protector nocf_check noclone nocommon \
    nodirect_extern_access noinit noinline noipa nonnull nonstring noplt noreturn nothrow optimize \
    patchable_function_entry persistent pure regparm retain returns_nonnull returns_twice section \
    sentinel simd sseregparm stack_protect stdcall symver sysv_abi tainted_args target \
    target_clones thiscall tls_model transparent_union unavailable uninitialized unused used \
    visibility volatile warn_if_not_aligned warn_unused warn_unused_result warning \
    zero_call_used_regs";
/// A function that is listed in one of these is called before or after `main`.
const RUN_SECTIONS: [&str; 4] = ["init_array", "fini_array", ".ctors", ".dtors"];
/// What `aligned` with no argument asks for.
const LARGEST_ALIGNMENT: &str = "16";
/// What `constructor` and `destructor` with none ask for.
const LAST_PRIORITY: &str = "65535";

/// Every attribute that gcc 12 knows on x86-64. It ignores all others.
pub fn known_attributes() -> impl Iterator<Item = &'static str> {
    [FOLLOWED, LACKING, HARMLESS].into_iter().flat_map(str::split_whitespace)
}

/// An attribute whose argument cannot be parsed until it is known which names are types.
pub struct Unparsed {
    pub name: Identifier,
    argument: Vec<Token>,
}

/// A name without the `__` that may stand on both sides of it.
pub fn bare(name: &str) -> &str {
    name.strip_prefix("__").and_then(|name| name.strip_suffix("__")).unwrap_or(name)
}

impl Unparsed {
    pub fn parse(self, is_type: &dyn Fn(&Name) -> bool) -> Result<Attribute, Problem> {
        let Self { name, argument } = self;
        let expression = |tokens: Vec<Token>| -> Result<ast::Expr, Problem> {
            super::expression_of(&Expanded::of(tokens, name.span), is_type)
        };
        let kind = match (&*name.name, &argument[..]) {
            ("packed", _) => AttributeKind::Packed,
            ("weak", _) => AttributeKind::Weak,
            ("gnu_inline", _) => AttributeKind::GnuInline,
            ("aligned", _) => AttributeKind::Aligned(expression(argument)?),
            ("vector_size", _) => AttributeKind::VectorSize(expression(argument)?),
            ("mode", [mode]) => AttributeKind::Mode(bare(&mode.text).into()),
            ("alias", [_, ..]) if argument.iter().all(|token| token.kind == Kind::String) => {
                let pieces: Vec<Name> = argument.into_iter().map(|token| token.text).collect();
                AttributeKind::Alias(literal::text(&pieces).into())
            }
            ("cleanup", [function]) => AttributeKind::Cleanup(Identifier {
                name: function.text.clone(),
                span: function.span,
            }),
            ("constructor", [priority]) if let Ok(priority) = priority.text.parse() => {
                AttributeKind::Hook(Moment::BeforeMain, priority)
            }
            ("destructor", [priority]) if let Ok(priority) = priority.text.parse() => {
                AttributeKind::Hook(Moment::AfterMain, priority)
            }
            _ => AttributeKind::Lacking,
        };
        Ok(Attribute { kind, name })
    }
}

pub fn extract(expanded: &mut Expanded) -> Result<Vec<(usize, Unparsed)>, Problem> {
    let tokens = std::mem::take(&mut expanded.tokens);
    let mut packs = expanded.packs.iter_mut().peekable();
    let mut kept: Vec<Token> = Vec::with_capacity(tokens.len());
    let mut attributes = Vec::new();
    let mut index = 0;
    while let Some(token) = tokens.get(index) {
        while let Some(pack) = packs.next_if(|pack| pack.0 <= index) {
            pack.0 = kept.len();
        }
        let is_standard = token.is("[") && tokens.get(index + 1).is_some_and(|next| next.is("["));
        if !is_standard && !token.is("__attribute__") {
            kept.push(token.clone());
            index += 1;
            continue;
        }
        let open = if is_standard { index } else { index + 1 };
        let close = lexer::closing_bracket(&tokens, open);
        let Some((close, list)) = close.and_then(|it| Some((it, tokens.get(open + 2..it - 1)?)))
        else {
            reject!(token.span, "attributes stand between `((` and `))`, or `[[` and `]]`");
        };
        attributes.extend(telling(list, is_standard).into_iter().map(|it| (kept.len(), it)));
        index = close + 1;
    }
    expanded.tokens = kept;
    Ok(attributes)
}

/// Those of a list that are not harmless. In `[[…]]`, gcc's own have `gnu::` before them.
fn telling(list: &[Token], is_standard: bool) -> Vec<Unparsed> {
    let mut found = Vec::new();
    let mut index = 0;
    while let Some(token) = list.get(index) {
        let close = lexer::closing_parenthesis(list, index + 1);
        let is_gnu = !is_standard
            || matches!(&list[..index], [.., space, _, colon]
                if colon.is(":") && bare(&space.text) == "gnu");
        let name = bare(&token.text);
        let is_listed =
            [FOLLOWED, LACKING].into_iter().flat_map(str::split_whitespace).any(|it| it == name);
        let runs_by_itself =
            |section: &Token| RUN_SECTIONS.iter().any(|it| section.text.contains(it));
        if is_gnu
            && (is_listed || name == "section" && list.get(index + 2).is_some_and(runs_by_itself))
        {
            let argument = match close.filter(|close| *close > index + 2) {
                Some(close) => list[index + 2..close].to_vec(),
                None if name == "aligned" => vec![token.replaced(Kind::Number, LARGEST_ALIGNMENT)],
                None => vec![token.replaced(Kind::Number, LAST_PRIORITY)],
            };
            found.push(Unparsed {
                name: Identifier { name: name.into(), span: token.span },
                argument,
            });
        }
        index = close.unwrap_or(index) + 1;
    }
    found
}
