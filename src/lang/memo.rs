//! Answers that are worked out once, and shared between threads.

use std::borrow::Borrow;
use std::hash::Hash;
use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashMap;

pub struct Memo<K, V>(Mutex<FxHashMap<K, V>>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: Eq + Hash, V: Clone> Memo<K, V> {
    /// The answer for `key`. `work` must not ask the same memo.
    pub fn get<Q>(&self, key: &Q, work: impl FnOnce() -> V) -> V
    where
        K: Borrow<Q>,
        Q: Eq + Hash + ToOwned<Owned = K> + ?Sized,
    {
        let mut answers = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        match answers.get(key) {
            Some(answer) => answer.clone(),
            None => answers.entry(key.to_owned()).or_insert(work()).clone(),
        }
    }
}
