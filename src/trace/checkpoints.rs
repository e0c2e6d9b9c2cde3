//! Which snapshots of a run are kept. Positions here count points passed: point 0 is position 1.

use crate::vm::{Machine, Snapshot};

/// With this many, a jump in a run of 200 million points replays for about a millisecond.
const MAX_COUNT: usize = 1024;
/// What checkpoints may hold whatever the program's size,
const BASE_BUDGET: usize = 32 << 20;
/// and how many copies of its largest state they may hold on top of that.
const STATE_COPIES: usize = 3;
/// Replaying fewer points than this takes microseconds, which no checkpoint is worth.
pub const LEAST_GAP: u64 = 4096;
/// Copying this many bytes into fresh pages takes about as long as running a point.
const BYTES_PER_POINT: usize = 8;
/// The first run spends at most one part in this many on checkpoints, if it is interpreted. Native
/// code makes that about five times as much.
const FIRST_RUN_SHARE: u64 = 48;
/// Checkpoints are denser within one part in this many of the run from the cursor.
const NEAR_SHARE: u64 = 16;

/// The fewest points whose replay takes longer than a snapshot of `machine`.
pub fn worthwhile_gap(machine: &Machine) -> u64 {
    LEAST_GAP + (machine.snapshot_cost() / BYTES_PER_POINT) as u64
}

/// It is small, since they are often searched and shifted.
#[derive(Clone)]
struct Checkpoint {
    position: u64,
    snapshot: Box<Snapshot>,
}

#[derive(Clone, Default)]
pub struct Checkpoints {
    /// In order. The first is at point 0 and is never dropped.
    all: Vec<Checkpoint>,
    /// Their size without the pages.
    own_bytes: usize,
    largest_state: usize,
}

impl Checkpoints {
    fn count_up_to(&self, position: u64) -> usize {
        self.all.partition_point(|it| it.position <= position)
    }

    /// The last one that is not past `position`.
    pub fn before(&self, position: u64) -> Option<&Snapshot> {
        self.all[..self.count_up_to(position)].last().map(|it| &*it.snapshot)
    }

    pub fn restore(&self, machine: &mut Machine, position: u64) {
        if let Some(snapshot) = self.before(position) {
            machine.restore(snapshot);
        }
    }

    /// Whether a checkpoint gets to `position` sooner than running on does.
    pub fn saves_time(&self, machine: &Machine, position: u64) -> bool {
        self.before(position)
            .is_some_and(|snapshot| snapshot.points() > machine.points() + LEAST_GAP)
    }

    /// How many more points the first run makes before its next checkpoint.
    pub fn due_in(&self, machine: &Machine) -> u64 {
        let gap =
            (FIRST_RUN_SHARE * worthwhile_gap(machine)).max(machine.points() / MAX_COUNT as u64);
        (self.all.last().map_or(0, |it| it.position) + gap).saturating_sub(machine.points())
    }

    /// Keeps the machine's state, and drops others to stay within the budget.
    pub fn add(&mut self, machine: &mut Machine, cursor: u64) {
        if self
            .before(machine.points())
            .is_some_and(|snapshot| snapshot.points() == machine.points())
        {
            return;
        }
        let snapshot = machine.snapshot();
        self.own_bytes += snapshot.own_bytes();
        let position = machine.points();
        self.all
            .insert(self.count_up_to(position), Checkpoint { position, snapshot: snapshot.into() });
        self.largest_state = self.largest_state.max(machine.state_bytes());
        let budget = BASE_BUDGET + STATE_COPIES * self.largest_state;
        while (self.all.len() > MAX_COUNT || self.own_bytes + machine.page_bytes() > budget)
            && let Some(index) = self.least_useful(cursor, machine.points())
        {
            self.own_bytes -= self.all.remove(index).snapshot.own_bytes();
        }
    }

    /// The one whose loss leaves the smallest gap for its distance from the cursor.
    fn least_useful(&self, cursor: u64, newest: u64) -> Option<usize> {
        let end = self.all.last()?.position;
        let loss = |index: usize| {
            let gap = self.all.get(index + 1).map_or(end * 2, |it| it.position)
                - self.all[index - 1].position;
            let distance = self.all[index].position.abs_diff(cursor).min(end / NEAR_SHARE) + 1;
            gap as f64 / distance as f64
        };
        let others = (1..self.all.len()).filter(|&index| self.all[index].position != newest);
        others
            .map(|index| (loss(index), index))
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map(|least| least.1)
    }
}
