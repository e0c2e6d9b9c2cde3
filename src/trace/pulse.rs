//! How long work shows that it goes on, and is told to stop.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use crate::lang::error::{Error, Result};

/// Clones share one state, so a front end can watch and interrupt from another thread.
#[derive(Clone, Default)]
pub struct Pulse(Arc<Shared>);

#[derive(Default)]
struct Shared {
    interrupted: AtomicBool,
    points: AtomicU64,
    experiments: AtomicU64,
    stirred: AtomicBool,
}

impl Pulse {
    pub fn interrupt(&self) {
        self.0.interrupted.store(true, Relaxed);
    }

    #[inline]
    pub fn is_interrupted(&self) -> bool {
        self.0.interrupted.load(Relaxed)
    }

    /// Fails if it is time to stop.
    #[inline]
    pub fn heed(&self) -> Result<()> {
        if self.is_interrupted() { Err(Error::new("interrupted")) } else { Ok(()) }
    }

    /// Gets ready for the next piece of work.
    pub fn reset(&self) {
        self.0.interrupted.store(false, Relaxed);
        self.0.points.store(0, Relaxed);
        self.0.experiments.store(0, Relaxed);
        self.0.stirred.store(false, Relaxed);
    }

    /// Counts points that have run.
    pub fn beat(&self, points: u64) {
        self.0.points.fetch_add(points, Relaxed);
        self.stir();
    }

    pub fn count_experiment(&self) {
        self.0.experiments.fetch_add(1, Relaxed);
        self.stir();
    }

    pub fn experiments(&self) -> u64 {
        self.0.experiments.load(Relaxed)
    }

    /// Notes that work goes on, though it may run no points.
    pub fn stir(&self) {
        self.0.stirred.store(true, Relaxed);
    }

    /// Whether any work was done since the last time of asking.
    pub fn has_stirred(&self) -> bool {
        self.0.stirred.swap(false, Relaxed)
    }

    pub fn points(&self) -> u64 {
        self.0.points.load(Relaxed)
    }
}
