//! Changing the programs of a session. The probes stay, and follow their lines.

use similar::{Algorithm, DiffOp, capture_diff_slices};

use super::probes::Subject;
use super::run;
use super::{ProgramId, Region, Run, Session, Setup, Spot};
use crate::lang::error::Result;
use crate::lang::source::Line;
use crate::lang::tree::Program;

impl Session {
    /// Reads and runs programs anew. One whose name is not in the session is added.
    pub fn replace(&mut self, setups: Vec<Setup>) -> Result<()> {
        for run in run::open_all(setups, &self.settings, &self.pulse)? {
            match self.program(run.name()) {
                Ok(id) => drop(self.exchange(id, run)),
                Err(_) => drop(self.runs.push(run)),
            }
        }
        self.refresh();
        Ok(())
    }

    /// Puts a run of another text in the place of one program's, and gives the old one.
    pub fn exchange(&mut self, id: ProgramId, run: Run) -> Run {
        let old = std::mem::replace(&mut self.runs[id], run);
        self.follow_lines(id, old.program());
        self.refresh();
        old
    }

    /// Runs programs on other inputs, without reading their files again.
    pub fn set_inputs(&mut self, setups: Vec<(ProgramId, Setup)>) -> Result<()> {
        let compiled = setups
            .iter()
            .map(|(id, setup)| Ok((self.runs[*id].trace.machine().code().clone(), setup.clone())));
        for ((id, _), run) in
            setups.iter().zip(run::run_all(compiled, &self.settings, &self.pulse)?)
        {
            self.runs[*id] = run;
        }
        self.refresh();
        Ok(())
    }

    pub fn remove(&mut self, program: ProgramId) {
        let name = self.runs.remove(program).setup.name;
        self.probes.retain_mut(|probe| match &mut probe.subject {
            Subject::Breakpoint(spots) => {
                spots.retain(|spot| spot.0 != name);
                !spots.is_empty()
            }
            Subject::Test(test) => {
                test.scope.shift_remove(&name);
                true
            }
            Subject::Closure(_) => true,
        });
        self.refresh();
    }

    /// Binds the probes to the programs as they are now, and goes to the start.
    fn refresh(&mut self) {
        for probe in &mut self.probes {
            if let Subject::Test(test) = &mut probe.subject {
                test.compile(&self.runs);
            }
        }
        self.place_breakpoints();
        self.history.clear();
        self.start();
        self.remember_alterations();
    }

    fn follow_lines(&mut self, id: ProgramId, old: &Program) {
        let (name, new) = (self.runs[id].name(), self.runs[id].program());
        let follow = |file: &Option<String>, line: &mut Line| {
            *line = moved_line(old, new, file.as_deref(), *line).unwrap_or(*line)
        };
        for probe in &mut self.probes {
            match &mut probe.subject {
                Subject::Breakpoint(spots) => {
                    for (_, spot) in spots.iter_mut().filter(|spot| spot.0 == name) {
                        if let Spot::Line(file, line) = spot {
                            follow(file, line);
                        }
                        *spot = spot.settled(new).unwrap_or(spot.clone());
                    }
                }
                Subject::Test(test) => {
                    for region in test.scope.get_mut(name).into_iter().flatten() {
                        if let Region::Lines(file, first, last) = region {
                            follow(file, first);
                            follow(file, last);
                        }
                    }
                }
                Subject::Closure(_) => {}
            }
        }
    }
}

/// Where a line of `old` is in `new`: itself, what replaced it, or what follows it.
fn moved_line(old: &Program, new: &Program, file: Option<&str>, line: Line) -> Option<Line> {
    let before = old.sources.lines_of(old.file_named(file).ok()?);
    let after = new.sources.lines_of(new.file_named(file).ok()?);
    let row = before.iter().position(|known| known.0 == line)?;
    let [was, is] = [&before, &after]
        .map(|lines| lines.iter().map(|line| line.1.trim()).collect::<Vec<&str>>());
    let diff = capture_diff_slices(Algorithm::Myers, &was, &is);
    let change: &DiffOp = diff.iter().find(|change| change.old_range().contains(&row))?;
    let rows = change.new_range();
    let likeness =
        |&other: &usize| (strsim::normalized_levenshtein(was[row], is[other]) * 1000.0) as u32;
    let row = match change {
        DiffOp::Equal { .. } => rows.start + (row - change.old_range().start),
        _ => rows.clone().rev().max_by_key(likeness).unwrap_or(rows.start),
    };
    after.get(row).or(after.last()).map(|line| line.0)
}
