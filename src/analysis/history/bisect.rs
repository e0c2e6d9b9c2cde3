//! Halving a line of versions, of which some cannot be tested.

use std::ops::Range;

/// What a version shows of the violation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Showing {
    Yes,
    No,
    /// It does not build, or its run decides nothing.
    Unknown,
}

/// Two versions with none between them that could be tested.
#[derive(Debug, PartialEq, Eq)]
pub struct Edge {
    /// `None` for what comes before the line.
    pub last_without: Option<usize>,
    pub first_with: usize,
}

impl Edge {
    /// How many versions lie between the two.
    pub fn untested(&self) -> usize {
        self.first_with - self.first_open()
    }

    fn first_open(&self) -> usize {
        self.last_without.map_or(0, |last| last + 1)
    }
}

/// Where the violation comes in, given that `last` shows it. It asks at most `most` times.
///
/// Each question is in the middle of a stretch that is still open, and those next to the edge's two
/// ends come first. So a run of versions that do not build is closed in on, and not gone through.
pub fn bisect(last: usize, most: usize, mut ask: impl FnMut(usize) -> Showing) -> Edge {
    let mut edge = Edge { last_without: None, first_with: last };
    let mut open = vec![Range { start: 0, end: last }];
    for _ in 0..most {
        open.retain(|stretch| !stretch.is_empty());
        let is_at_an_end =
            |it: &Range<usize>| it.start == edge.first_open() || it.end == edge.first_with;
        let best = (0..open.len()).max_by_key(|&it| (is_at_an_end(&open[it]), open[it].len()));
        let Some(stretch) = best.map(|best| open.remove(best)) else { break };
        let middle = stretch.start + stretch.len() / 2;
        open.extend([stretch.start..middle, middle + 1..stretch.end]);
        match ask(middle) {
            Showing::Yes => {
                edge.first_with = middle;
                open.retain(|stretch| stretch.end <= middle);
            }
            Showing::No => {
                edge.last_without = Some(middle);
                open.retain(|stretch| stretch.start > middle);
            }
            Showing::Unknown => {}
        }
    }
    edge
}

#[cfg(test)]
mod tests {
    use super::{Edge, Showing, bisect};

    /// `.` is a version without the violation, `x` one with it, and `?` one that does not build.
    fn edge(line: &str) -> (Edge, usize) {
        let mut questions = 0;
        let edge = bisect(line.len() - 1, usize::MAX, |at| {
            questions += 1;
            match line.as_bytes()[at] {
                b'.' => Showing::No,
                b'x' => Showing::Yes,
                _ => Showing::Unknown,
            }
        });
        (edge, questions)
    }

    #[test]
    fn it_finds_each_edge_of_a_thousand_in_ten_questions() {
        for first in 0..1000_usize {
            let (found, questions) = edge(&[".".repeat(first), "x".repeat(1000 - first)].concat());
            assert_eq!(found, Edge { last_without: first.checked_sub(1), first_with: first });
            assert!(questions <= 10);
        }
    }

    #[test]
    fn it_steps_around_what_does_not_build() {
        let (found, questions) = edge(&["..x", &"?".repeat(60), "x"].concat());
        assert_eq!(found, Edge { last_without: Some(1), first_with: 2 });
        assert!(questions < 16);
        let (found, _) = edge("...???xx");
        assert_eq!((found.last_without, found.first_with, found.untested()), (Some(2), 6, 3));
    }
}
