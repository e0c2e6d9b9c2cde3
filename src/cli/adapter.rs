//! `lockstep dap`: what the debug adapter needs of the command line and of the terminal.

use clap::Parser;

use super::opening;
use super::options::Options;
use crate::commands::Reply;
use crate::commands::reply::ScriptEnd;
use crate::dap::{Opening, Services};
use crate::lang::error::{Error, Result};
use crate::terminal::draw;

/// A debug console is about this wide.
const WIDTH: usize = 100;

pub const SERVICES: Services = Services { read, draw: drawn };

#[derive(Parser)]
#[command(no_binary_name = true, disable_help_flag = true)]
struct Launched {
    files: Vec<std::path::PathBuf>,
    #[command(flatten)]
    options: Options,
}

fn read(words: &[String]) -> Result<Opening> {
    let refused = |cause: clap::Error| {
        let said = cause.to_string();
        Error::new(said.lines().next().unwrap_or_default().trim_start_matches("error: "))
            .during("options")
    };
    let Launched { files, options } = Launched::try_parse_from(words).map_err(refused)?;
    opening::read(&files, &options).map(|it| Opening { plan: it.plan, file: it.file })
}

fn drawn(reply: &Reply) -> String {
    let lines = draw::reply(reply, WIDTH).into_iter().map(|line| line.render(false) + "\n");
    let failure = match reply {
        Reply::Script(ScriptEnd { failure: Some(failure), .. }) => Some(format!("{failure}\n")),
        _ => None,
    };
    lines.chain(failure).collect()
}
