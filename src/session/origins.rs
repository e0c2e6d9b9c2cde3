//! What the user should know of the files that the programs were made of.

use super::{Run, Session};

impl Run {
    fn notes(&self) -> Vec<String> {
        let (name, recipe) = (self.name(), &self.setup.recipe);
        let provenance = self.setup.store.provenance(recipe, self.program());
        let borrowed = provenance.filter(|it| !it.borrowed.is_empty()).zip(recipe.git.as_ref());
        let borrowing = borrowed.map(|(it, pin)| {
            let files = it.borrowed.join(", ");
            format!(
                "{name} takes {files} from the working tree, since {} has no such file",
                pin.name()
            )
        });
        let passed_over = self.program().sources.passed_over.iter().map(|(file, function)| {
            let file = file.display();
            format!(
                "{name} does not link {file}, which has a `{function}` of its own; \
                 `--with {name}:{file}` does"
            )
        });
        borrowing.into_iter().chain(passed_over).collect()
    }

    /// Whether its revision lacks the code that is compared, and not just the test of that.
    fn lacks_its_code(&self) -> bool {
        let main = &self.program().sources.file(self.program().sources.main).name;
        let provenance = self.setup.store.provenance(&self.setup.recipe, self.program());
        provenance.is_some_and(|it| !it.has_any || it.borrowed.iter().any(|file| file != main))
    }
}

impl Session {
    /// The neighbours that are two versions, and yet are made of the same files.
    fn like_versions(&self) -> impl Iterator<Item = &[Run; 2]> {
        self.runs.raw.array_windows().filter(|[a, b]| {
            let [own, other] = [a, b].map(|run| run.trace.start());
            a.setup.recipe.git != b.setup.recipe.git
                && a.program().sources.is_like(&b.program().sources)
                && own.world.files.differences(&other.world.files).is_empty()
        })
    }

    pub fn notes(&self) -> Vec<String> {
        let like = self
            .like_versions()
            .map(|[a, b]| format!("no file that {} reads is different in {}", a.name(), b.name()));
        self.runs
            .iter()
            .flat_map(Run::notes)
            .chain(like)
            .chain(self.settings.omissions.clone())
            .collect()
    }

    /// Why two versions have not been compared at all, if they have not.
    pub(super) fn idle_comparison(&self) -> Option<String> {
        let run = self.like_versions().flatten().find(|run| run.lacks_its_code())?;
        let (name, revision) = (run.name(), run.setup.recipe.git.as_ref()?.name());
        Some(format!(
            "{name} has the working tree's code, since {revision} lacks those files; \
             name those of that time with `--with {name}:FILE`"
        ))
    }
}
