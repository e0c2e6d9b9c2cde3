//! What the binary carries for a user who has no checkout.

use std::path::Path;

use clap::CommandFactory;
use include_dir::{Dir, include_dir};

use super::arguments::Arguments;
use crate::commands::Reply;
use crate::lang::error::{Error, Result, bail};
use crate::terminal::Screen;
use crate::terminal::repl::Status;

static EXAMPLES: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/examples");

fn files_within<'a>(folder: &'a Dir<'a>) -> Vec<&'a include_dir::File<'a>> {
    folder.files().chain(folder.dirs().flat_map(files_within)).collect()
}

pub fn write_examples(folder: &Path) -> Result<Reply> {
    let is_changed = |file: &&include_dir::File<'_>| {
        std::fs::read(folder.join(file.path())).is_ok_and(|present| present != file.contents())
    };
    if let Some(file) = files_within(&EXAMPLES).into_iter().find(is_changed) {
        bail!(
            "{} exists and is not the example, so nothing was written; name another folder",
            folder.join(file.path()).display()
        );
    }
    std::fs::create_dir_all(folder)
        .and_then(|()| EXAMPLES.extract(folder))
        .map_err(|cause| Error::io("write to", folder, &cause))?;
    Ok(Reply::done(format!(
        "wrote the examples; try `lockstep {}`",
        folder.join("euclid.yaml").display()
    )))
}

pub fn completions(shell: clap_complete::Shell, screen: &Screen) -> Status {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "lockstep", &mut script);
    screen.write(&script);
    Status::Done
}

pub fn manual(screen: &Screen) -> Result<Status> {
    let mut page = Vec::new();
    clap_mangen::Man::new(Arguments::command())
        .render(&mut page)
        .map_err(|cause| Error::new(cause.to_string()))?;
    screen.write(&page);
    Ok(Status::Done)
}
