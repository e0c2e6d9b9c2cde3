//! Steps, what they depend on, and what is left of that after compaction.

use index_vec::index_vec;

use super::compact::{Fate, Fates};
use super::replay::{Replay, traced};
use super::{Recording, StepId, Treatment};
use crate::analysis::fixture::{PAIR, session};
use crate::trace::Pulse;

const PROGRAM: &str = "static int twice(int v) { return v * 2; }
int f(int n) {
  int a[2] = {0};
  int unused = 5;
  a[1] = twice(n);
  if (n > 1)
    a[0] = a[1] + n;
  return a[0];
}";

fn recorded() -> (Replay, Recording) {
    let session = session([PROGRAM; 2], "3");
    let run = &session.runs()[PAIR[0]];
    let treatments = index_vec![Treatment::default(); run.program().functions.len()];
    let (mut replay, mut recording) =
        Replay::of(run, traced(run), run.trace.last(), treatments).unwrap();
    replay.extend(&mut recording, &Pulse::default()).unwrap();
    assert!(replay.is_finished());
    (replay, recording)
}

fn effects(recording: &Recording, steps: impl Iterator<Item = StepId>) -> Vec<String> {
    steps.map(|step| recording.statement(step).effect).collect()
}

#[test]
fn a_step_depends_on_the_writers_of_what_it_read_and_on_its_test() {
    let recording = recorded().1;
    let sum = recording.reads(recording.ending.unwrap())[0];
    assert_eq!(recording.statement(sum).effect, "a[0] = 9");
    let mut sources = effects(&recording, recording.sources(sum));
    sources.sort();
    assert_eq!(sources, ["a[1] = 6", "n = 3", "true"]);
}

#[test]
fn a_folded_step_keeps_its_value_and_leads_where_it_is_told() {
    let (replay, mut recording) = recorded();
    let ending = recording.ending.unwrap();
    let sum = recording.reads(ending)[0];
    let test = recording.steps[sum].guard;
    let mut fates: Fates = index_vec![Fate::Dropped; recording.steps.len()];
    for step in recording.live_steps(replay.memory(), None).into_iter().chain([test]) {
        fates[step] = Fate::Folded(StepId::default());
    }
    fates[sum] = Fate::Folded(test);
    fates[ending] = Fate::Whole;
    let before = recording.steps.len();
    let numbers = recording.compact(&fates);
    assert!(recording.steps.len() < before);
    assert_eq!(recording.ending, Some(numbers[ending]));
    let way = std::iter::successors(recording.ending, |&step| recording.sources(step).next());
    assert_eq!(effects(&recording, way), ["returns 9", "a[0] = 9", "true"]);
    assert!(recording.named_reads(numbers[sum]).is_empty());
}
