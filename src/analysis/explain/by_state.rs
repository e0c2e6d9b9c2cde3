//! Causes that are shown by giving one run the other's values.

use super::suspects::{Evidence, Suspect};
use super::{Blame, Cause, Scene, story};
use crate::analysis::experiment::{Forks, Lab, Transplant};
use crate::analysis::recording::StepId;

/// The causes, the earliest first, and how many experiments they took.
pub fn blames(scene: &Scene<'_>, lab: &Lab) -> (Vec<Blame>, u64) {
    let Scene { session, alignment, slice, .. } = scene;
    let side = scene.hosts()[0];
    let (mending, experiments) = Forks { session, alignment, slice, side }.try_all(lab);
    let mut causes: Vec<(StepId, Transplant)> = Vec::new();
    for (step, transplant) in mending {
        // To mend what a cause has led to shows nothing new.
        let follows = |cause: &(StepId, Transplant)| {
            slice
                .chain((side, cause.0))
                .any(|link| alignment.both(link.0, link.1)[side] == Some(step))
        };
        if !causes.iter().any(follows) {
            causes.push((step, transplant));
        }
    }
    (
        causes.into_iter().map(|(step, transplant)| blame(scene, step, transplant)).collect(),
        experiments,
    )
}

fn blame(scene: &Scene<'_>, step: StepId, transplant: Transplant) -> Blame {
    let side = scene.hosts()[0];
    let [run, other] = [side, side.other()].map(|side| &scene.alignment.runs[side]);
    let (own, theirs) = (&run.name, &other.name);
    let Blame { cause, step: shown } =
        story::blame(scene, &Suspect { evidence: Evidence::Origin, link: (side, step) });
    let reason = match transplant {
        Transplant::Input(variable) => {
            let name = &run.program().variables[variable].name;
            format!("{}; with {theirs}'s `{name}` in {own}, the violation is gone", cause.reason)
        }
        Transplant::Initial => format!("{}; with {theirs}'s, the violation is gone", cause.reason),
        Transplant::Partners => {
            format!("if this statement gives what {theirs}'s does, the violation is gone")
        }
        Transplant::Switched => {
            "if this test goes the other way here, the violation is gone".to_owned()
        }
        Transplant::Value(source) => format!(
            "if this statement gives {} here, as {theirs} has on line {}, the violation is gone",
            other.value(source),
            other.site(source).position.line
        ),
    };
    Blame { cause: Cause { reason, confirmed: true, ..cause }, step: shown }
}
