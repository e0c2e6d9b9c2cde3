//! The laws of motion, on seeded random sessions.

use fastrand::Rng;

use super::motion::Direction::{Backwards, Forwards};
use super::motion::{Stride, Tuple};
use super::probes::Kind;
use super::{Plan, ProgramId, Scoped, Session, Setup};
use crate::project::Source;
use crate::trace::Pulse;

const PROGRAM: &str = "int calls;
int digits(int n) {
  calls++;
  return n < 10 ? 1 : 1 + digits(n / 10);
}
int main(int n, int count) {
  int sum = 0;
  for (int i = 0; i < count; i++) {
    n = n % 2 ? (3 * n + 1) % 1009 : n / 2 + i % 7;
    sum += digits(n) + digits(i);
  }
  return sum;
}";

/// One name has two types, one is a variable-length array, and a pointer is null, or dangles.
const WITH_POINTERS: &str = "struct cell { int value; unsigned low : 3; struct cell *next; } *last;
void visit(struct cell *c, int n) {
  c->value = (c->value + n) % 211;
  c->low = n;
  if (n % 97 == 0) putchar(48 + n % 2);
}
int main(int n, int count) {
  int seen[count];
  struct cell c = {1};
  for (int i = 0; i < count; i++) {
    seen[i] = n = (n * 31 + 7) % 1009;
    visit(&c, n);
    if (i % 301 == 0) last = c.next = calloc(1, sizeof c);
    if (i % 301 == 200) free(c.next);
    if (i % 301 < 200) c.next->value++;
  }
  return 1 / (count % 2);
}";

fn session(random: &mut Rng, most_iterations: u32) -> Session {
    session_of(PROGRAM, random, most_iterations)
}

fn session_of(program: &str, random: &mut Rng, most_iterations: u32) -> Session {
    let mut plan = Plan::default();
    for _ in 0..random.u8(2..4) {
        let input =
            format!("{}, {}", random.u32(1..999), random.u32(most_iterations / 2..most_iterations));
        plan.programs.push(Setup {
            input,
            step: random.u64(1..4),
            ..Setup::new(plan.free_name(), Source::Inline(program.to_owned()))
        });
    }
    Session::open(&plan, &Pulse::default()).unwrap()
}

fn points(session: &Session) -> Vec<u64> {
    session.runs.iter().map(|run| run.trace.point()).collect()
}

fn stop_if(session: &mut Session, text: &str, scope: &[(&str, &str)]) {
    let scope = scope
        .iter()
        .map(|(name, region)| (name.to_string(), vec![region.parse().unwrap()]))
        .collect();
    session
        .add_test(Kind::Condition, &Scoped { expr: text.to_owned(), scope, enabled: true })
        .unwrap();
}

/// The points of each stop in one direction, to the end.
fn stops(session: &mut Session, direction: super::motion::Direction) -> Vec<Vec<u64>> {
    std::iter::from_fn(|| session.resume(direction, 1).unwrap().id.map(|_| points(session)))
        .take(5000)
        .collect()
}

#[test]
fn back_undoes_step() {
    for seed in 0..40 {
        let random = &mut Rng::with_seed(seed);
        let (mut session, mut way) = (session(random, 8), Vec::new());
        while !session.has_ended() {
            let sizes: Tuple = session.runs.iter().map(|_| random.u64(0..9)).collect();
            let stride = if random.bool() {
                Stride::Each(sizes)
            } else {
                Stride::Rounds(random.u64(1..5).min(session.rounds_left()))
            };
            way.push((points(&session), stride.clone()));
            session.step(Forwards, &stride);
        }
        for (before, stride) in way.into_iter().rev() {
            session.step(Backwards, &stride);
            assert_eq!(points(&session), before, "seed {seed}");
        }
    }
}

#[test]
fn reverse_continue_meets_what_continue_met() {
    for seed in 0..60 {
        let random = &mut Rng::with_seed(seed);
        let mut session = session(random, 24);
        if seed % 3 != 0 {
            stop_if(
                &mut session,
                "(A.n + B.n) % 13 == 0 && A.$point > 0",
                &[("A", "main"), ("B", "8-10")],
            );
        }
        for program in session
            .runs
            .indices()
            .filter(|id| seed % 3 != 1 && (id.index() == 0 || random.bool()))
            .collect::<Vec<_>>()
        {
            session
                .add_breakpoint(
                    &[(program, ["9", "10", "digits"][random.usize(..3)].parse().unwrap())],
                    true,
                )
                .unwrap();
        }
        let mut met = stops(&mut session, Forwards);
        met.retain(|tuple| *tuple != points(&session));
        met.reverse();
        assert_eq!(stops(&mut session, Backwards), met, "seed {seed}");
    }
}

#[test]
fn a_conditional_breakpoint_stops_where_a_plain_one_does_and_its_condition_is_true() {
    let mut count = 0;
    for seed in 0..90 {
        let random = &mut Rng::with_seed(seed);
        let (condition, length) =
            if seed < 60 { ("(A.n + B.n) % 3 == 0", 40) } else { ("(A.n + B.n) % 37 == 0", 300) };
        let mut session = session(random, length);
        let [a, b] = [0, 1].map(ProgramId::new);
        let mut spot = || ["9", "10", "12", "digits"][random.usize(..4)].parse().unwrap();
        let spots = [(a, spot()), (b, spot()), (a, spot())];
        let plain = session.add_breakpoint(&spots, true).unwrap();
        let truth = session.condition(condition).unwrap();
        let mut expected = Vec::new();
        let mut before = points(&session);
        while session.resume(Forwards, 1).unwrap().id.is_some() {
            let have_come = [a, b].into_iter().all(|id| {
                let run = &session.runs[id];
                run.is_at_breakpoint() && run.trace.point() > before[id.index()]
            });
            before = points(&session);
            expected
                .extend((have_come && truth.truth(&session) == Some(true)).then(|| before.clone()));
        }
        session.delete(&[plain]).unwrap();
        session.start();
        session.add_conditional_breakpoint(&spots, condition).unwrap();
        if seed % 2 == 0 && seed < 60 {
            stop_if(&mut session, "A.calls < 0", &[]);
        }
        assert_eq!(stops(&mut session, Forwards), expected, "seed {seed}");
        expected.pop_if(|last| *last == points(&session));
        expected.reverse();
        assert_eq!(stops(&mut session, Backwards), expected, "seed {seed}");
        count += expected.len();
    }
    assert!(count > 200);
}

#[test]
fn scanning_stops_where_testing_every_round_does() {
    let conditions = [
        "A.n == B.n && A.calls % 50 == 0",
        "A.sum % 4001 == 7 && B.$line == 9",
        "A.i * 3 == B.i + 4000 || B.calls == old(A.count)",
    ];
    let mut count = 0;
    for seed in 0..12 {
        let mut session = session(&mut Rng::with_seed(seed), 5000);
        stop_if(
            &mut session,
            conditions[seed as usize % 3],
            &[("A", "2-11"), ("B", "3-10")][..seed as usize % 2 * 2],
        );
        let mut expected = Vec::new();
        while !session.has_ended() && expected.len() < 5000 {
            session.step(Forwards, &Stride::Rounds(1));
            expected.extend(session.triggered(&[]).unwrap().map(|_| points(&session)));
        }
        session.start();
        assert_eq!(stops(&mut session, Forwards), expected, "seed {seed}");
        expected.pop_if(|last| *last == points(&session));
        expected.reverse();
        assert_eq!(stops(&mut session, Backwards), expected, "seed {seed}");
        count += expected.len();
    }
    assert!(count > 50);
}

#[test]
fn what_is_read_through_pointers_is_scanned_with_stations_or_without() {
    let conditions = [
        "A.c->value == B.c->value && A.c->low == 1",
        "A.c.next->value + B.last->value == 300 && A.last == A.c.next",
        "A.seen[A.i / 2] == B.seen[B.i - 1]",
        "A.$stdout == B.$stdout && A.$point % 1000 == 1 || B.$stdout == \"10\" && B.c.value == 3",
    ];
    let mut counts = [0; 4];
    for seed in 0..24 {
        let mut session = session_of(WITH_POINTERS, &mut Rng::with_seed(seed), 2000);
        let condition = conditions[seed as usize % 4];
        if seed % 3 != 0 {
            let spots = [0, 1].map(|id| (ProgramId::new(id), "5".parse().unwrap()));
            let rarely = "A.n % 97 == 0 && B.n % 2 == 0";
            match seed % 3 {
                1 => session.add_conditional_breakpoint(&spots, rarely),
                _ => session.add_breakpoint(&[(spots[1].0, "17".parse().unwrap())], true),
            }
            .unwrap();
        }
        // A script's condition is tested in every round, and so is then every other.
        let closure = session.add_closure(std::rc::Rc::new(|_| Ok(false)));
        stop_if(&mut session, condition, &[]);
        let mut expected = stops(&mut session, Forwards);
        session.delete(&[closure]).unwrap();
        session.start();
        assert_eq!(stops(&mut session, Forwards), expected, "seed {seed}");
        expected.pop_if(|last| *last == points(&session));
        expected.reverse();
        assert_eq!(stops(&mut session, Backwards), expected, "seed {seed}");
        assert!(seed % 3 == 1 || session.scanner.as_ref().unwrap().is_able, "{condition}");
        counts[seed as usize % 4] += expected.len();
    }
    assert!(counts.iter().all(|count| *count > 10), "{counts:?}");
}

#[test]
fn passing_many_stops_ends_where_going_from_each_to_the_next_does() {
    for seed in 0..48 {
        let random = &mut Rng::with_seed(seed);
        let mut session = session(random, 400);
        let spots = [0, 1].map(|id| (ProgramId::new(id), "10".parse().unwrap()));
        match seed % 4 {
            0 => _ = session.add_breakpoint(&spots, true).unwrap(),
            1 => _ = session.add_conditional_breakpoint(&spots, "A.n % 2 == B.n % 2").unwrap(),
            2 => _ = session.add_breakpoint(&[(spots[0].0, "12".parse().unwrap())], true).unwrap(),
            _ => {}
        }
        if seed % 4 > 1 || seed >= 40 {
            stop_if(&mut session, "(A.n + B.n) % 3 == 0", &[]);
        }
        let all = stops(&mut session, Forwards);
        let far = random.usize(all.len() / 2..all.len() - 1);
        let near = random.usize(..far / 4);
        session.start();
        (0..=far).for_each(|_| _ = session.resume(Forwards, 1).unwrap());
        let with_waits = session.tuple();
        session.start();
        session.resume(Forwards, far as u64 + 1).unwrap();
        assert_eq!(session.tuple(), with_waits, "seed {seed}");
        session.resume(Backwards, (far - near) as u64).unwrap();
        assert_eq!(points(&session), all[near], "seed {seed}");
        session.resume(Forwards, 1).unwrap();
        assert_eq!(points(&session), all[near + 1], "seed {seed}");
    }
}

#[test]
fn a_change_stops_where_stepping_sees_one_in_both_directions() {
    for seed in 0..40 {
        let random = &mut Rng::with_seed(seed);
        let mut session = session(random, 30);
        let text = ["A.calls / 3", "A.calls / 5 - B.calls / 5"][seed as usize % 2];
        let value = session.condition(text).unwrap();
        let mut expected = Vec::new();
        while !session.has_ended() {
            let before = value.real(&session);
            session.step(Forwards, &Stride::Rounds(1));
            expected.extend((value.real(&session) != before).then(|| points(&session)));
        }
        session.start();
        let scoped = Scoped { expr: text.to_owned(), scope: Default::default(), enabled: true };
        session.add_test(Kind::Change, &scoped).unwrap();
        let has_stations = seed % 4 > 1;
        if has_stations {
            let spots = session
                .runs
                .indices()
                .map(|id| (id, ["9", "10"][random.usize(..2)].parse().unwrap()));
            session.add_conditional_breakpoint(&spots.collect::<Vec<_>>(), "A.n < 0").unwrap();
        }
        let mut met = stops(&mut session, Forwards);
        assert!(met.len() > 5 && (has_stations || met == expected), "seed {seed}");
        met.pop_if(|last| *last == points(&session));
        met.reverse();
        assert_eq!(stops(&mut session, Backwards), met, "seed {seed}");
    }
}

#[test]
fn next_and_finish_land_where_stepping_through_the_calls_does() {
    let (a, mut session) = (ProgramId::new(0), session(&mut Rng::with_seed(1), 16));
    let frames_at = |point: u64| {
        session.go_to(Some(a), point).unwrap();
        let machine = session.runs[a].trace.machine();
        machine.frames().map(|frame| machine.entered(frame)).collect::<Vec<u64>>()
    };
    let last = self::session(&mut Rng::with_seed(1), 16).runs[a].trace.last();
    let frames: Vec<Vec<u64>> = (0..=last).map(frames_at).collect();
    for (point, skipped) in (0..=last).flat_map(|point| [(point, 0), (point, 1)]) {
        let counts =
            |other: &u64| frames[point as usize][skipped..].contains(&frames[*other as usize][0]);
        for (direction, expected) in [
            (Forwards, (point + 1..=last).find(counts).unwrap_or(last)),
            (Backwards, (0..point).rfind(counts).unwrap_or(0)),
        ] {
            session.go_to(Some(a), point).unwrap();
            if skipped == 0 {
                session.next(direction, &Stride::Alone(a, 1))
            } else {
                session.finish(direction, Some(a), &session.levels()).map(|it| it.0)
            }
            .unwrap();
            assert_eq!(
                session.runs[a].trace.point(),
                expected,
                "{direction:?} from {point}, skipping {skipped}"
            );
        }
    }
}
