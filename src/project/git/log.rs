//! The commits between two others.

use super::{Pin, Repository};
use crate::lang::error::Result;

#[derive(Clone, Debug)]
pub struct Commit {
    pub pin: Pin,
    pub parents: Vec<Pin>,
    pub author: String,
    /// The author's, as `YYYY-MM-DD`.
    pub date: String,
    pub subject: String,
}

impl Repository {
    /// The first parents from `tip` back to what `known` has, the oldest first.
    pub fn line(&self, known: &Pin, tip: &Pin) -> Result<Vec<Commit>> {
        let format = "--format=%H%x00%P%x00%an%x00%as%x00%s";
        let range = format!("{}..{}", known.commit, tip.commit);
        let answer =
            self.ask_for_text(&["rev-list", "--first-parent", "--reverse", format, &range, "--"])?;
        let pin = |id: &str| Pin::new(&self.root, id.to_owned(), id);
        // Before each such line comes one that only names the commit.
        let commit = |line: &str| {
            let [id, parents, author, date, subject] = line.split('\0').collect::<Vec<_>>()[..]
            else {
                return None;
            };
            let [author, date, subject] = [author, date, subject].map(str::to_owned);
            let parents = parents.split_whitespace().map(pin).collect();
            Some(Commit { pin: pin(id), parents, author, date, subject })
        };
        Ok(answer.lines().filter_map(commit).collect())
    }

    /// How many commits `tip` has that `known` lacks, on any branch.
    pub fn count(&self, known: &Pin, tip: &Pin) -> Result<usize> {
        let range = format!("{}..{}", known.commit, tip.commit);
        Ok(self.ask_for_text(&["rev-list", "--count", &range, "--"])?.parse().unwrap_or(0))
    }
}
