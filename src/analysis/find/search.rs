//! The loop of a search: batches of tries on all cores, whose results are taken in order.

use std::sync::{Arc, Mutex, mpsc};
use std::time::Duration;

use super::corpus::Corpus;
use super::gene::Genome;
use super::lopsided::Lopsided;
use super::mutate::{self, Candidate};
use super::subject::Subject;
use super::worker::{Fate, Tried, Worker};
use crate::lang::error::{Error, Result};
use crate::trace::Pulse;

const BATCH: u64 = 96;
/// Most tries may take this many points. One in 8 may take 8 times as many, one in 64 may take 64
/// times, and so on, so that endless loops cost about the same at each level.
const LEAST_CAP: u64 = 1500;
/// After a counterexample with a fault, one without is looked for in this many more tries.
const PATIENCE: u64 = 200_000;
/// The front end recurses as deeply as an input nests.
const STACK_BYTES: usize = 16 << 20;
/// How often the time and Ctrl-C are looked at during a batch.
const LOOK_EVERY: Duration = Duration::from_millis(20);

pub struct Search<'a> {
    subject: &'a Subject,
    pub corpus: Corpus,
    follow_ups: Vec<Candidate>,
    random: fastrand::Rng,
    pub tries: u64,
    pub admissible: u64,
    pub undecided: u64,
    /// How many times `LEAST_CAP` is doubled, since no try has ended within it.
    doublings: u32,
    has_met_stdin: bool,
    /// The best counterexample so far, and the try that found it.
    pub best: Option<(Tried, u64)>,
    /// The first of the undecided tries that came furthest.
    pub doubtful: Option<Tried>,
    pub lopsided: Lopsided,
}

struct Job {
    /// Its place in its batch.
    index: u64,
    candidate: Candidate,
    cap: u64,
}

/// The tries of a batch that no worker has taken yet.
type Batch = Arc<Mutex<Vec<Job>>>;
type Done = Result<Vec<(Job, Tried)>>;

/// What each thread does.
fn work(
    subject: &Subject,
    stop: &Pulse,
    batches: mpsc::Receiver<Batch>,
    results: &mpsc::Sender<Done>,
) {
    let mut worker = Worker::new(subject, stop);
    for batch in batches {
        let attempt = |job: Job| {
            let worker = worker.as_mut().map_err(|error| error.clone())?;
            worker.attempt(&job.candidate.genome, job.cap).map(|tried| (job, tried))
        };
        let jobs = std::iter::from_fn(|| batch.lock().ok()?.pop());
        drop(results.send(jobs.map(attempt).collect()));
    }
}

impl<'a> Search<'a> {
    pub fn new(subject: &'a Subject, seed: u64) -> Self {
        Self {
            subject,
            corpus: Corpus::new(subject),
            follow_ups: Vec::new(),
            random: fastrand::Rng::with_seed(seed),
            tries: 0,
            admissible: 0,
            undecided: 0,
            doublings: 0,
            has_met_stdin: false,
            best: None,
            doubtful: None,
            lopsided: Lopsided::default(),
        }
    }

    pub fn run(&mut self, most: u64, is_over: impl Fn() -> bool, pulse: &Pulse) -> Result<()> {
        let subject = self.subject;
        let stop = &Pulse::default();
        let (results, finished) = mpsc::channel::<Done>();
        std::thread::scope(|scope| {
            let mut queues = Vec::new();
            for _ in 0..rayon::current_num_threads() {
                let (queue, batches) = mpsc::channel();
                let results = results.clone();
                std::thread::Builder::new()
                    .stack_size(STACK_BYTES)
                    .spawn_scoped(scope, move || work(subject, stop, batches, &results))
                    .map_err(|cause| Error::new(format!("cannot start a thread: {cause}")))?;
                queues.push(queue);
            }
            while self.tries < most && !self.is_satisfied() && !is_over() {
                let size = if self.may_have_no_choice() { 1 } else { BATCH };
                let batch = Arc::new(Mutex::new(self.batch(size.min(most - self.tries))));
                queues.iter().for_each(|queue| drop(queue.send(batch.clone())));
                let mut done = Vec::new();
                for _ in &queues {
                    done.extend(loop {
                        match finished.recv_timeout(LOOK_EVERY) {
                            Ok(part) => break part?,
                            Err(_) if is_over() => stop.interrupt(),
                            Err(_) => {}
                        }
                    });
                }
                done.sort_unstable_by_key(|(job, _)| job.index);
                pulse.beat(done.iter().map(|(_, tried)| tried.points).sum());
                if !stop.is_interrupted() {
                    self.take(done);
                }
            }
            Ok(())
        })
    }

    /// With no other inputs, the first try shows whether the programs read standard input.
    fn may_have_no_choice(&self) -> bool {
        let space = &self.subject.space;
        space.genes.is_empty() && space.texts.arguments.is_none() && !self.has_met_stdin
    }

    fn is_satisfied(&self) -> bool {
        let is_enough =
            |(tried, at): &(Tried, u64)| tried.fate == Fate::Violated || self.tries > at + PATIENCE;
        self.best.as_ref().is_some_and(is_enough) || self.tries > 0 && self.may_have_no_choice()
    }

    fn batch(&mut self, count: u64) -> Vec<Job> {
        let job = |index: u64| {
            let number = self.tries + index;
            let candidate = self.follow_ups.pop().unwrap_or_else(|| {
                mutate::next(&self.subject.space, &self.corpus, number, &mut self.random)
            });
            let level = (number + 1).trailing_zeros() / 3 * 3 + self.doublings;
            let cap = LEAST_CAP.saturating_mul(1 << level.min(40));
            // A sample is real input, and may take as long as any real run.
            let is_sample = number == 0
                && self.subject.space.texts.samples.first().is_some_and(|it| !it.is_empty());
            let cap = if is_sample || self.may_have_no_choice() { u64::MAX } else { cap };
            let cap = cap
                .max(candidate.points.saturating_mul(2))
                .min(self.subject.plan.settings.max_points());
            Job { index, candidate, cap }
        };
        (0..count).map(job).collect()
    }

    /// The other samples are tried next, with the inputs that have led to standard input.
    fn queue_samples(&mut self, genome: &Genome) {
        for sample in self.subject.space.texts.samples.iter().skip(1).rev() {
            let mut genome = genome.clone();
            genome.texts.stdin = Some(sample.clone());
            self.follow_ups.push(Candidate::of(genome, u64::MAX));
        }
    }

    fn take(&mut self, done: Vec<(Job, Tried)>) {
        let mut all_capped = true;
        for (job, tried) in done {
            if self.is_satisfied() {
                return;
            }
            self.tries += 1;
            self.admissible += u64::from(tried.fate != Fate::Inadmissible);
            self.undecided += u64::from(tried.fate < Fate::Holds);
            all_capped &= tried.fate == Fate::Capped;
            self.corpus.consider(&tried);
            self.lopsided.consider(&tried);
            if tried.genome.texts.stdin.is_some()
                && !std::mem::replace(&mut self.has_met_stdin, true)
            {
                self.queue_samples(&tried.genome);
            }
            if (self.follow_ups.len() as u64) < BATCH / 2 {
                let space = &self.subject.space;
                self.follow_ups.extend(mutate::follow_up(
                    space,
                    &job.candidate,
                    &tried,
                    &mut self.random,
                ));
            }
            if tried.fate > self.best.as_ref().map_or(Fate::Holds, |best| best.0.fate) {
                self.best = Some((tried, self.tries));
            } else if tried.fate < Fate::Holds
                && self.doubtful.as_ref().is_none_or(|it| tried.fate > it.fate)
            {
                self.doubtful = Some(tried);
            }
        }
        self.doublings +=
            2 * u32::from(all_capped && self.undecided == self.tries && self.doublings < 30);
    }
}
