//! A `compile_commands.json`, in the format that Clang defines and CMake, Meson and bear write.

use std::path::{Path, PathBuf};

use indexmap::IndexMap;
use serde::Deserialize;

use crate::lang::error::{Error, Location, Result, bail};
use crate::lang::link::Need;
use crate::lang::provider::{identity, without_detours};
use crate::lang::text;
use crate::lang::unit::Flags;

/// The options that change the sizes, layout or signs of types, each by its start, and with the
/// option that takes it back.
const UNSUPPORTED: [(&str, &str); 14] = [
    ("-m16", "-m64"),
    ("-m32", "-m64"),
    ("-mx32", "-m64"),
    ("-mlong-double-64", "-mlong-double-80"),
    ("-mlong-double-128", "-mlong-double-80"),
    ("-mms-bitfields", "-mno-ms-bitfields"),
    ("-funsigned-char", "-fsigned-char"),
    ("-fno-signed-char", "-fsigned-char"),
    ("-funsigned-bitfields", "-fsigned-bitfields"),
    ("-fshort-enums", "-fno-short-enums"),
    ("-fshort-wchar", "-fno-short-wchar"),
    ("-fpack-struct", "-fno-pack-struct"),
    ("-fsso-struct=big", "-fsso-struct=native"),
    ("-fsingle-precision-constant", "-fno-single-precision-constant"),
];
/// The built-in headers take the place of those in here.
const SYSTEM_FOLDER: &str = "/usr/include";

#[derive(Deserialize)]
struct Entry {
    directory: PathBuf,
    file: PathBuf,
    arguments: Option<Vec<String>>,
    command: Option<String>,
}

/// One way that a C file is compiled.
struct Command {
    path: PathBuf,
    flags: Flags,
    /// The object file.
    output: PathBuf,
}

/// The commands of each C file, by the file's identity.
pub struct Commands(IndexMap<PathBuf, Vec<Command>>);

/// The command of each file that suits one program.
pub struct Selection<'a> {
    commands: IndexMap<&'a Path, &'a Command>,
    /// The folder of objects of the target that has the program's main file.
    target: Option<&'a Path>,
}

/// How many names two paths start with alike.
fn nearness(a: &Path, b: &Path) -> usize {
    a.iter().zip(b).take_while(|(a, b)| a == b).count()
}

impl Command {
    /// CMake keeps a target's objects in `NAME.dir`, and Meson in `NAME.p`.
    fn target(&self) -> Option<&Path> {
        self.output.ancestors().find(|it| matches!(&*text::extension(it), "dir" | "p"))
    }
}

impl Commands {
    pub fn read(path: &Path) -> Result<Self> {
        let path =
            &if path.is_dir() { path.join("compile_commands.json") } else { path.to_owned() };
        let text = text::read(path)?;
        let entries: Vec<Entry> = serde_json::from_str(&text).map_err(|cause| {
            let said = cause.to_string();
            let said = said.split(" at line ").next().unwrap_or_default();
            let place =
                Location::within(&path.to_string_lossy(), &text, cause.line(), cause.column());
            Error::new(format!("this is no list of compile commands: {said}")).at(place)
        })?;
        let mut commands: IndexMap<PathBuf, Vec<Command>> = IndexMap::new();
        for entry in entries.iter().filter(|it| it.file.extension().is_some_and(|it| it == "c")) {
            let folder = Folder::of(&path.with_file_name(&entry.directory));
            let command = entry.command(&folder);
            let command = command
                .map_err(|error| error.during(entry.file.display()).during(path.display()))?;
            commands.entry(identity(&command.path)).or_default().push(command);
        }
        if commands.is_empty() {
            bail!("{} has no command for a C file", path.display());
        }
        Ok(Self(commands))
    }

    /// A project often compiles its library a second time for its tests, with other macros. So each
    /// file gets the command whose object lies nearest to that of `main`, or else its first.
    pub fn select(&self, main: Option<&Path>) -> Selection<'_> {
        let own = main.and_then(|main| self.0.get(&identity(main))?.first());
        let suits = |it: &&Command| own.map(|own| nearness(&own.output, &it.output));
        let best = self
            .0
            .iter()
            .filter_map(|(file, all)| Some((&**file, all.iter().rev().max_by_key(suits)?)));
        Selection { commands: best.collect(), target: own.and_then(Command::target) }
    }
}

impl Selection<'_> {
    /// Each file's identity, with its path and how readily it is linked.
    pub fn files(&self) -> impl Iterator<Item = (&Path, (PathBuf, Need))> {
        self.commands.iter().map(|(&identity, command)| {
            let is_kin = self.target.is_some() && command.target() == self.target;
            (identity, (command.path.clone(), if is_kin { Need::Preferred } else { Need::Spare }))
        })
    }

    /// The flags of a file, or if it has none, those of the nearest file that has.
    pub fn flags_for(&self, identity: &Path) -> Flags {
        let nearest = || self.commands.iter().rev().max_by_key(|it| nearness(it.0, identity));
        let command = self.commands.get(identity).or_else(|| nearest().map(|it| it.1));
        command.map(|it| it.flags.clone()).unwrap_or_default()
    }
}

/// The folder that a command runs in.
struct Folder {
    own: PathBuf,
    current: PathBuf,
}

impl Folder {
    fn of(path: &Path) -> Self {
        Self { own: identity(path), current: identity(".") }
    }

    /// A path of the command's, as the user would write it.
    fn locate(&self, path: impl AsRef<Path>) -> PathBuf {
        let whole = without_detours(&self.own.join(path));
        whole.strip_prefix(&self.current).unwrap_or(&whole).to_owned()
    }
}

impl Entry {
    fn command(&self, folder: &Folder) -> Result<Command> {
        let words = self.words(folder)?;
        let output = words.iter().skip_while(|word| *word != "-o").nth(1);
        Ok(Command {
            path: folder.locate(&self.file),
            flags: flags(&words, folder)?,
            output: output.map(|output| folder.locate(output)).unwrap_or_default(),
        })
    }

    /// The command's words, with those of each `@file` in its place.
    fn words(&self, folder: &Folder) -> Result<Vec<String>> {
        let given = match (&self.arguments, &self.command) {
            (Some(arguments), _) => arguments.clone(),
            (None, Some(command)) => split(command)?,
            (None, None) => bail!("its entry has neither `arguments` nor `command`"),
        };
        let mut words = Vec::new();
        for word in given {
            match word.strip_prefix('@') {
                Some(file) => words.extend(split(&text::read(&folder.locate(file))?)?),
                // Clang is told of a precompiled header as `-Xclang -include -Xclang FILE`.
                None if word == "-Xclang" || word == "-Xpreprocessor" => {}
                None => match word.strip_prefix("-Wp,") {
                    Some(list) => words.extend(list.split(',').map(str::to_owned)),
                    None => words.push(word),
                },
            }
        }
        Ok(words)
    }
}

fn split(command: &str) -> Result<Vec<String>> {
    shlex::split(command).ok_or_else(|| Error::new("a quote in its command is not closed"))
}

/// The options that take a value, which may be the next word.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Valued {
    // Folders are searched in this order.
    Quoted,
    Include,
    System,
    After,
    Define,
    Undefine,
    Forced,
    Unread,
}

const VALUED: [(&str, Valued); 13] = [
    ("--include-directory", Valued::Include),
    ("--include", Valued::Forced),
    ("--define-macro", Valued::Define),
    ("--undefine-macro", Valued::Undefine),
    ("-iquote", Valued::Quoted),
    ("-I", Valued::Include),
    ("-isystem", Valued::System),
    ("-idirafter", Valued::After),
    ("-D", Valued::Define),
    ("-U", Valued::Undefine),
    ("-include-pch", Valued::Unread),
    ("-include", Valued::Forced),
    ("-imacros", Valued::Forced),
];

fn flags(words: &[String], folder: &Folder) -> Result<Flags> {
    let is_unsupported = |(index, word): &(usize, &String)| {
        let stands = |undoing: &str| words[*index..].iter().all(|later| later != undoing);
        UNSUPPORTED.iter().any(|(start, undoing)| word.starts_with(start) && stands(undoing))
    };
    let unsupported = words.iter().enumerate().find(is_unsupported).map(|it| it.1.clone());
    let mut flags = Flags { unsupported, ..Flags::default() };
    let mut folders: Vec<(Valued, PathBuf)> = Vec::new();
    let mut forced: Vec<&str> = Vec::new();
    let mut words = words.iter();
    while let Some(word) = words.next() {
        if word == "-pthread" {
            flags.define.push("_REENTRANT".to_owned());
        }
        let Some(&(name, option)) = VALUED.iter().find(|it| word.starts_with(it.0)) else {
            continue;
        };
        let joined =
            Some(word[name.len()..].trim_start_matches('=')).filter(|value| !value.is_empty());
        let Some(value) = joined.or_else(|| words.next().map(String::as_str)) else {
            bail!("its command ends in `{word}`, which takes a value");
        };
        match option {
            Valued::Define => flags.define.push(value.to_owned()),
            Valued::Undefine => {
                flags.define.retain(|it| it.split(['=', '(']).next() != Some(value));
                flags.undefine.push(value.to_owned());
            }
            Valued::Forced => forced.push(value),
            Valued::Unread => {}
            _ if Path::new(value) == Path::new(SYSTEM_FOLDER) => {}
            _ => folders.push((option, folder.locate(value))),
        }
    }
    folders.sort_by_key(|it| it.0);
    flags.include = folders.into_iter().map(|it| it.1).collect();
    let found = |name: &str| {
        let included = flags.include.iter().map(|folder| folder.join(name));
        let mut places = std::iter::once(folder.locate(name)).chain(included);
        places.find(|path| path.is_file()).unwrap_or_else(|| name.into())
    };
    flags.forced = forced.into_iter().map(found).collect();
    Ok(flags)
}
