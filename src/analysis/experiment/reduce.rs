//! Making a set of changes that mends as small as it will go.
//!
//! This is Zeller's delta debugging. It drops half of the changes at a time, then quarters, and so on
//! down to single ones, and keeps each loss that still mends. Of `1 2 3 4`, where only 3 matters, it
//! drops `1 2`, fails to drop `3 4` and `3`, and drops `4`. The set at hand has always been seen to mend.

use super::lab::Series;
use crate::analysis::matching::changes::{Bearing, Changes, Role, Set};

/// In a set of up to so many, each change is also dropped without those that seem to need it.
const MOST_SECOND_GUESSED: usize = 16;

pub fn reduce(changes: &Changes<'_>, hybrids: &mut Series<'_, Set>, mut set: Set) -> Set {
    let likely = [Bearing::Suspected, Bearing::Sliced].map(|least| {
        let unlikely = set.iter().copied().filter(|&it| changes.all[it].bearing > least);
        changes.without(
            &set,
            &unlikely.filter(|&it| changes.all[it].role == Role::Own).collect::<Vec<_>>(),
        )
    });
    let likely: Vec<Set> = likely.into_iter().filter(|it| !it.is_empty() && *it != set).collect();
    if let Some(index) = hybrids.first_to_mend(&likely) {
        set = likely[index].clone();
    }
    loop {
        set = halve(changes, hybrids, set);
        let smaller: Vec<Set> = lessened(changes, &set).chain(bare(changes, &set)).collect();
        match hybrids.first_to_mend(&smaller) {
            Some(index) => set = smaller[index].clone(),
            None => break,
        }
    }
    // Half of an edit to a statement may happen to work, but it is nothing that anyone wrote.
    let whole = changes.with_whole_statements(&set);
    if hybrids.first_to_mend(std::slice::from_ref(&whole)).is_some() { whole } else { set }
}

fn halve(changes: &Changes<'_>, hybrids: &mut Series<'_, Set>, mut set: Set) -> Set {
    let own = |set: &Set| -> Vec<usize> {
        set.iter().copied().filter(|&it| changes.all[it].role != Role::Support).collect()
    };
    let mut length = own(&set).len();
    while length > 1 {
        length = length.div_ceil(2);
        let mut chunks: Vec<Vec<usize>> = own(&set).chunks(length).map(<[_]>::to_vec).collect();
        loop {
            chunks.retain(|chunk| {
                let rest = changes.without(&set, chunk);
                !rest.is_empty() && rest.len() < set.len()
            });
            let rests: Vec<Set> = chunks.iter().map(|it| changes.without(&set, it)).collect();
            let Some(index) = hybrids.first_to_mend(&rests) else { break };
            set = rests[index].clone();
            chunks.drain(..=index);
        }
        length = length.min(own(&set).len());
    }
    set
}

/// The set with one removal cut down to the removal of a part.
fn lessened<'a>(changes: &'a Changes<'_>, set: &'a Set) -> impl Iterator<Item = Set> + 'a {
    set.iter().flat_map(move |&whole| {
        let parts = changes.all[whole]
            .lesser
            .iter()
            .filter(|it| changes.all[**it].bearing != Bearing::Idle);
        parts.map(move |&part| {
            set.iter().copied().filter(|other| *other != whole).chain([part]).collect()
        })
    })
}

/// The set less one change. What a change needs is only a guess, and this puts it to the test.
fn bare(changes: &Changes<'_>, set: &Set) -> impl Iterator<Item = Set> {
    let dropped = set.iter().filter(|_| (2..=MOST_SECOND_GUESSED).contains(&set.len()));
    let dropped = dropped.filter(|change| !changes.only_declares(**change));
    dropped.map(|dropped| set.iter().copied().filter(|other| other != dropped).collect())
}
