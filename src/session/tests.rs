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

fn session(random: &mut Rng, most_iterations: u32) -> Session {
    let mut plan = Plan::default();
    for _ in 0..random.u8(2..4) {
        let input =
            format!("{}, {}", random.u32(1..999), random.u32(most_iterations / 2..most_iterations));
        plan.programs.push(Setup {
            input,
            step: random.u64(1..4),
            ..Setup::new(plan.free_name(), Source::Inline(PROGRAM.to_owned()))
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
    let condition = "(A.n + B.n) % 3 == 0";
    let mut count = 0;
    for seed in 0..60 {
        let random = &mut Rng::with_seed(seed);
        let mut session = session(random, 40);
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
        if seed % 2 == 0 {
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
                session.finish(direction, Some(a))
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
