//! What is taken to correspond.

use super::Matching;
use crate::analysis::fixture::{PAIR, aligned, session};
use crate::lang::tree::Program;

fn identity(matching: &Matching, program: &Program, function: &str, name: &str) -> u64 {
    let home = program.function_named(function).unwrap().0;
    let mut named = program.variables_named(name);
    matching.identities[named.find(|&id| program.variables[id].function == Some(home)).unwrap()]
}

#[test]
fn a_variable_pairs_within_its_function_though_its_old_name_lives_on_in_another() {
    let session = session(
        [
            "int wide(int n) { int r = n + 1; return r; }
             int tall(int n) { int r = n * 2; return r; }
             int main(int n) { return wide(n) + tall(n); }",
            "int wide(int n) { int r = n + 1; return r; }
             int tall(int n) { int height = n * 2; return height; }
             int main(int n) { return wide(n) + tall(n); }",
        ],
        "3",
    );
    let [a, b] = &aligned(&session).matchings;
    let [old, new] = PAIR.map(|id| session.runs()[id].program());
    assert_eq!(identity(a, old, "tall", "r"), identity(b, new, "tall", "height"));
    assert_eq!(identity(a, old, "wide", "r"), identity(b, new, "wide", "r"));
    assert_ne!(identity(a, old, "tall", "r"), identity(b, new, "wide", "r"));
}

#[test]
fn a_renamed_function_is_shared_and_an_extracted_one_is_not() {
    let session = session(
        [
            "int twice(int n) { int r = n + n; return r; } int main(int n) { return twice(n) * 3; }",
            "int doubled(int n) { int r = n + n; return r; } int thrice(int n) { return n * 3; }
             int main(int n) { return thrice(doubled(n)); }",
        ],
        "3",
    );
    let shared = &aligned(&session).matchings[1].is_shared;
    let program = session.runs()[PAIR[1]].program();
    let is_shared = |name| shared[program.function_named(name).unwrap().0];
    assert_eq!(["doubled", "thrice", "main"].map(is_shared), [true, false, true]);
}
