//! However a point is reached, the machine is what straight execution makes it.

use super::{Allowance, Extent, Item, Pulse, Trace, visible};
use crate::project::Source;
use crate::session::Setup;
use crate::vm::code::Flavour;
use crate::vm::{self, Machine, Start};

/// It recurses, allocates, frees, reads, prints, draws random numbers and leaves bytes unset.
const PROGRAM: &str = r#"
#include <stdio.h>
#include <stdlib.h>
struct node { int value; char unset[5]; struct node *next; };
int table[3000];
int descend(int depth, int *above) {
  int here[2];
  here[depth % 2] = *above + depth;
  return depth ? descend(depth - 1, &here[depth % 2]) : *above;
}
int main(void) {
  struct node *list = NULL;
  unsigned hash = 1;
  for (int i = 1; i < 9000; i++) {
    struct node *node = malloc(sizeof *node + i % 40);
    node->value = rand() % 100 + getchar();
    node->next = list;
    list = node;
    if (i % 3) { list = node->next; free(node); }
    table[i % 2999 + 1] += table[i % 2999] * 65599 + 7;
    hash = hash * 31 + table[i % 3000] / 7;
    if (i % 500 == 0) printf("%d\n", descend(i / 10, &i));
  }
  return list->value / (hash - hash);
}"#;

fn open(flavour: Flavour) -> Trace {
    let program = Setup::new("A".to_owned(), Source::Inline(PROGRAM.to_owned())).analyse().unwrap();
    let entry = program.entry(None).unwrap();
    let start = Start {
        alterations: Default::default(),
        entry,
        inputs: program.bind(entry, "", &Default::default()).unwrap(),
        world: Default::default(),
    };
    Trace::open(
        vm::compile(program, flavour),
        start,
        Allowance { points: u64::MAX, pulse: &Pulse::default() },
    )
    .unwrap()
}

/// All that a user could see.
fn seen(machine: &Machine) -> String {
    let frame = |frame| {
        let values: Vec<String> = visible(machine, frame)
            .into_iter()
            .map(|id| {
                Item::variable(machine, frame, id)
                    .value(Extent { parts: 3100, depth: 9 })
                    .to_string()
            })
            .collect();
        format!("{:?} {} {values:?}", machine.site(frame), machine.entered(frame))
    };
    format!(
        "{:?} {:?}",
        machine.frames().take(2).chain(machine.frames().last()).map(frame).collect::<Vec<_>>(),
        machine.stdout()
    )
}

#[test]
fn any_seek_gives_the_state_that_straight_execution_gives() {
    let (mut trace, mut random) = (open(Flavour::Plain), fastrand::Rng::with_seed(7));
    let mut points: Vec<u64> = (0..60)
        .map(|_| random.u64(1..trace.last()))
        .flat_map(|point| [point, point - 1])
        .chain([0, trace.last()])
        .collect();
    let visited: Vec<String> = points
        .iter()
        .map(|&point| {
            trace.seek(point);
            seen(trace.machine())
        })
        .collect();

    // The reference takes no snapshot, and leaves nothing to the inner loop.
    let mut reference = Machine::new(trace.machine().code().clone()).unwrap();
    reference.start(trace.start()).unwrap();
    let order = points.clone();
    points.sort_unstable();
    for point in points {
        reference.run_slowly(point + 1 - reference.points());
        assert!(
            seen(&reference) == visited[order.iter().position(|other| *other == point).unwrap()],
            "point {point}"
        );
    }
    assert_eq!(
        (reference.outcome(), reference.warnings()),
        (Some(trace.outcome()), trace.warnings())
    );
    assert!(
        trace.outcome().name() == "fault" && !trace.warnings().is_empty() && trace.last() > 80_000
    );
}

#[test]
fn notes_change_no_point_warning_or_fault() {
    let plain = open(Flavour::Plain);
    for other in [Flavour::Traced, Flavour::Covered].map(open) {
        assert_eq!(
            (other.last(), other.outcome(), other.warnings()),
            (plain.last(), plain.outcome(), plain.warnings())
        );
        assert!(seen(other.at_last()) == seen(plain.at_last()));
    }
}
