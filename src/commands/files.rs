//! The commands for session files and scripts, with `help` and `quit`.

use super::arguments::{leading_flag, path, words};
use super::reply::Results;
use super::{Command, Debugger, Reply, Script, Takes, help, report};
use crate::formats::{self, SessionFile};
use crate::lang::error::{Result, bail};
use crate::lang::text;

const FILE: Command = Command { takes: Takes::Paths, needs_runs: false, ..Command::DEFAULT };

pub const COMMANDS: &[Command] = &[
    Command {
        name: "save",
        usage: "[--force] [FILE]",
        summary: "write the session as YAML",
        details: "It asks before it drops comments or overwrites a change made on disk. Where it cannot ask it refuses, unless forced. \
            Whatever else the file held is kept beside it. \
            A session from an .rdbf file is saved beside it.",
        examples: &["save bug.yaml"],
        run: save,
        ..FILE
    },
    Command {
        name: "load",
        usage: "FILE",
        summary: "open a session in place of this one",
        examples: &["load euclid.yaml"],
        run: load,
        ..FILE
    },
    Command {
        name: "report",
        usage: "FILE",
        summary: "write what `check` finds as one HTML page",
        details: "It has the verdict, the causes, the patch and a plot, and steps the runs around the divergence. It needs only a browser.",
        examples: &["report bug.html"],
        release: 1,
        needs_runs: true,
        run: report::report,
        ..FILE
    },
    Command {
        name: "source",
        usage: "SCRIPT [ARGUMENT...]",
        summary: "run a rhai script on this session",
        details: "The script is a file, or the name of one that comes with lockstep.",
        examples: &["source first-divergence"],
        run: source,
        ..FILE
    },
    Command {
        name: "rhai",
        usage: "CODE",
        summary: "run one line of rhai",
        details: "Its variables and functions stay for later lines.",
        examples: &["rhai session.value(\"A.a\") * 2"],
        takes: Takes::Nothing,
        run: |debugger, code| {
            debugger.run_script(&Script {
                name: String::new(),
                text: code.to_owned(),
                arguments: Vec::new(),
            })
        },
        ..FILE
    },
    Command {
        name: "help",
        aliases: &["h", "?"],
        usage: "[COMMAND]",
        summary: "list the commands, or explain one",
        examples: &["help step"],
        takes: Takes::Commands,
        run: |debugger, word| {
            Ok(Reply::Help {
                help: if word.is_empty() {
                    help::overview(debugger)
                } else {
                    help::about(debugger, word)?
                },
            })
        },
        ..FILE
    },
    Command {
        name: "quit",
        aliases: &["q", "exit"],
        summary: "leave",
        takes: Takes::Nothing,
        run: |debugger, _| Ok(Reply::Quit { quit: debugger.may_drop("Quit") }),
        ..FILE
    },
];

/// The scripts that are built into the binary.
static SHIPPED: include_dir::Dir<'_> = include_dir::include_dir!("$CARGO_MANIFEST_DIR/scripts");

impl Script {
    /// The script in a file, or else the shipped one of that name.
    pub fn read(name: &std::path::Path, arguments: Vec<String>) -> Result<Self> {
        let shipped = SHIPPED
            .get_file(name.with_extension("rhai"))
            .filter(|_| !name.is_file())
            .and_then(|file| file.contents_utf8());
        let text = shipped.map_or_else(|| text::read(name), |text| Ok(text.to_owned())).map_err(
            |mut error| {
                let names: Vec<_> =
                    SHIPPED.files().filter_map(|file| file.path().file_stem()?.to_str()).collect();
                error.message +=
                    &format!("; the scripts that come with lockstep are {}", names.join(", "));
                error
            },
        )?;
        Ok(Self { name: name.display().to_string(), text, arguments })
    }
}

impl Debugger {
    pub fn run_script(&mut self, script: &Script) -> Result<Reply> {
        match self.scripts.clone() {
            Some(scripts) => scripts.run(self, script),
            None => bail!("a script cannot be run from here"),
        }
    }

    /// Whether the session may be dropped. Only a user who is there is asked.
    pub fn may_drop(&self, verb: &str) -> bool {
        let question = |path: &std::path::Path| {
            format!("The session has changed since {} was saved. {verb} anyway?", path.display())
        };
        self.unsaved()
            .filter(|_| self.host.is_interactive())
            .is_none_or(|path| self.host.confirm(&question(path)))
    }
}

fn save(debugger: &mut Debugger, arguments: &str) -> Result<Reply> {
    let (forced, name) = leading_flag(arguments, "force");
    let origin = debugger.origin.as_ref().map(|(file, _)| file);
    let path = match (name, origin) {
        ("", Some(file)) if formats::is_yaml(&file.path) => file.path.clone(),
        ("", Some(file)) => file.path.with_extension("yaml"),
        ("", None) => bail!("this session has no file yet; name one, as in `save bug.yaml`"),
        (name, _) => path(name),
    };
    let plan = debugger.plan();
    if plan.programs.is_empty() {
        bail!("there is no program to save");
    }
    // The user did not name the file beside an .rdbf, and may not know that there is one.
    let is_unasked =
        name.is_empty() && origin.is_some_and(|file| file.path != path) && path.exists();
    let hazard = formats::hazard_of_saving(&path, origin)
        .or_else(|| is_unasked.then(|| format!("{} exists", path.display())));
    if let Some(hazard) = hazard.filter(|_| !forced && formats::is_yaml(&path))
        && !debugger.host.confirm(&format!("{hazard}. Overwrite it?"))
    {
        bail!("{hazard}, so nothing was saved; give another name, or use `save --force`");
    }
    let saved = formats::save(&plan, &path, origin)?;
    let reply = Reply::done(match debugger.session.runs().iter().find(|run| run.is_altered()) {
        Some(run) => format!("{saved}, without what `set var` has done to {}", run.name()),
        None => saved.to_string(),
    });
    debugger.origin = Some((saved.file, plan));
    Ok(reply)
}

fn load(debugger: &mut Debugger, name: &str) -> Result<Reply> {
    let path = path(name);
    if !formats::is_session(&path) {
        bail!("a session is a .yaml, .yml or .rdbf file; to open a program, type `add {name}`");
    }
    let file = SessionFile::read(&path)?;
    let plan = file.plan()?;
    if !debugger.may_drop("Load") {
        return Ok(Reply::done("the session stays"));
    }
    debugger.open(&plan, Some(file))?;
    Ok(Reply::Results(Results::of(&debugger.session)))
}

fn source(debugger: &mut Debugger, arguments: &str) -> Result<Reply> {
    let script = match words(arguments)?.split_first() {
        Some((name, rest)) if !path(arguments).is_file() => {
            Script::read(&path(name), rest.to_vec())?
        }
        _ => Script::read(&path(arguments), Vec::new())?,
    };
    debugger.run_script(&script)
}
