//! Programs have to print what they print under gcc.

use fastrand::Rng;

use crate::support::{Folder, files_in};

const STDIN: &str = "3 -4\n+5 rest of the line\nlast";

/// `name` may be several files, with spaces between them.
pub fn assert_agrees(folder: &Folder, name: &str) {
    folder.write("stdin", STDIN);
    let files = name.replace(' ', ", ");
    folder.write("run.yaml", format!("programs: {{A: {{file: [{files}], stdin: stdin}}}}"));
    let compiled = folder.run(&format!("gcc -std=gnu11 -w -fwrapv {name} -lm -o compiled"));
    assert_eq!(compiled.status, 0, "{name}: {}", compiled.text);
    let expected = folder.run("./compiled < stdin");
    let run = &folder.run("lockstep run run.yaml --json").json()["programs"][0];
    let printed = run["stdout"].as_str().unwrap_or_default();
    for (number, (got, wanted)) in (1..).zip(printed.lines().zip(expected.text.lines())) {
        assert_eq!(got, wanted, "line {number} of what {name} prints");
    }
    assert_eq!(
        (printed, &run["status"]),
        (&*expected.text, &expected.status.into()),
        "{name}: {run}"
    );
}

#[test]
fn each_feature_runs_as_under_gcc() {
    let folder = Folder::new();
    for file in files_in("tests/c", ".c") {
        let name = file.file_name().unwrap().to_str().unwrap();
        assert_agrees(folder.write(name, std::fs::read(&file).unwrap()), name);
    }
}

#[test]
fn what_gccs_preprocessor_makes_of_the_systems_headers_runs_too() {
    let folder = Folder::new();
    for file in files_in("tests/c", ".c") {
        let name = file.file_stem().unwrap().to_str().unwrap();
        folder.write("source.c", std::fs::read(&file).unwrap());
        assert_eq!(folder.run(&format!("gcc -w -E source.c -o {name}.i")).status, 0);
        assert_agrees(&folder, &format!("{name}.i"));
    }
}

#[test]
fn definitions_in_several_files_are_chosen_as_a_linker_chooses() {
    let folder = Folder::new();
    for file in files_in("tests/c/linked", "") {
        folder.write(file.file_name().unwrap().to_str().unwrap(), std::fs::read(&file).unwrap());
    }
    assert_agrees(&folder, "first.c second.c");
}

#[test]
fn a_literal_keeps_the_bytes_of_a_file_that_is_not_utf_8() {
    let program = b"int main(void) { return sizeof \"\xe9\x80\" + ('\xe9' == -23) * 10; }";
    assert_agrees(Folder::new().write("latin.c", program), "latin.c");
}

const INTEGERS: [&str; 10] = [
    "_Bool",
    "char",
    "unsigned char",
    "short",
    "unsigned short",
    "int",
    "unsigned",
    "long",
    "unsigned long",
    "long long",
];
const FLOATS: [&str; 3] = ["float", "double", "long double"];
const VALUES: [&str; 12] = [
    "0",
    "1",
    "-1",
    "7",
    "-100",
    "255",
    "32768",
    "2147483647",
    "(-2147483647 - 1)",
    "4294967295u",
    "0x123456789abcdefL",
    "-9007199254740993L",
];

fn pick<'a>(random: &mut Rng, choices: &[&'a str]) -> &'a str {
    random.choice(choices).unwrap()
}

/// An integer expression with no undefined behaviour under `-fwrapv`.
fn integer(random: &mut Rng, depth: u32) -> String {
    if depth == 0 {
        return if random.bool() {
            format!("i{}", random.usize(..INTEGERS.len()))
        } else {
            pick(random, &VALUES).to_owned()
        };
    }
    let [a, b] = [(); 2].map(|()| integer(random, depth - 1));
    match random.u8(..9) {
        0 => format!("({a} {} ({b} % 61 + 62))", pick(random, &["/", "%"])),
        1 => format!(
            "({a} {} {})",
            pick(random, &["/", "%"]),
            pick(random, &["2", "3", "10u", "65537", "-7", "2147483647"])
        ),
        2 => format!("({a} {} ({b} & 31))", pick(random, &["<<", ">>"])),
        3 => format!("(({}){a})", pick(random, &INTEGERS)),
        4 => format!("({} {a})", pick(random, &["-", "~", "!"])),
        5 => format!("({a} ? {b} : {})", integer(random, depth - 1)),
        6 => format!("({} {} {a})", real(random, depth - 1), pick(random, &["<", "<=", "==", ">"])),
        _ => format!(
            "({a} {} {b})",
            pick(random, &["+", "-", "*", "&", "|", "^", "<", ">=", "!=", "&&", "||"])
        ),
    }
}

fn real(random: &mut Rng, depth: u32) -> String {
    match (depth, random.u8(..4)) {
        (0, _) => format!("f{}", random.usize(..FLOATS.len())),
        (_, 0) => format!("(({}){})", pick(random, &FLOATS), integer(random, depth - 1)),
        (_, 1) => format!(
            "({} / {})",
            real(random, depth - 1),
            pick(random, &["3.0f", "0.1", "7", "-1.3L"])
        ),
        _ => format!(
            "({} {} {})",
            real(random, depth - 1),
            pick(random, &["+", "-"]),
            real(random, depth - 1)
        ),
    }
}

#[test]
fn generated_expressions_come_to_what_they_do_under_gcc() {
    let folder = Folder::new();
    for seed in 0..4 {
        let random = &mut Rng::with_seed(seed);
        let mut program = "#include <stdio.h>\nint main(void) {\n".to_owned();
        program.extend(
            INTEGERS
                .iter()
                .enumerate()
                .map(|(index, ty)| format!("{ty} i{index} = {};\n", pick(random, &VALUES))),
        );
        program.extend(
            FLOATS
                .iter()
                .enumerate()
                .map(|(index, ty)| format!("{ty} f{index} = {}.1;\n", random.i16(..))),
        );
        for _ in 0..250 {
            let (whole, fraction, target) =
                (integer(random, 3), real(random, 3), random.usize(..INTEGERS.len()));
            program += &format!(
                "printf(\"%lld %zu %La\\n\", (long long){whole}, sizeof {whole}, (long double){fraction});\n"
            );
            program += &format!(
                "i{target} {}= {};\n",
                pick(random, &["", "+", "*", "^"]),
                integer(random, 2)
            );
        }
        assert_agrees(folder.write("generated.c", program + "}\n"), "generated.c");
    }
}

/// A member of a struct, with some of what can move it.
fn member(random: &mut Rng, index: usize) -> String {
    let (ty, bits) = random
        .choice([("char", 8), ("short", 16), ("int", 32), ("long", 64), ("loose", 64)])
        .unwrap();
    let attribute = match random.u8(..8) {
        0 => "__attribute__((packed))".to_owned(),
        1 => format!("__attribute__((aligned({})))", 1 << random.u8(..6)),
        _ => String::new(),
    };
    match random.u8(..6) {
        0 => format!("{ty} : {}; char m{index};", random.u8(..=bits)),
        1 | 2 => format!("{ty} m{index} : {} {attribute};", random.u8(1..=bits)),
        _ => format!("{ty} m{index} {attribute};"),
    }
}

#[test]
fn generated_structs_are_laid_out_as_under_gcc() {
    let random = &mut Rng::with_seed(1);
    let mut program = "#include <stdio.h>
        typedef long loose __attribute__((aligned(4)));
        static void show(const void *object, int size) {
          for (int i = 0; i < size; i++) printf(\"%02x\", ((unsigned char *)object)[i]);
        }
        int main(void) {\n"
        .to_owned();
    for _ in 0..400 {
        let count = random.usize(1..6);
        let members: String = (0..count).map(|index| member(random, index)).collect();
        let values: String =
            (0..count).map(|index| format!("s.m{index} = {};", index * 2 + 1)).collect();
        let pack = pick(random, &["", "", "", "1", "2", "4"]);
        let keyword =
            pick(random, &["struct", "struct", "struct __attribute__((packed))", "union"]);
        program += &format!(
            "#pragma pack({pack})
            {{ static {keyword} {{ {members} }} s; {values} show(&s, sizeof s);
               printf(\" %zu {pack} {keyword} {members}\\n\", _Alignof(typeof(s))); }}\n"
        );
    }
    assert_agrees(Folder::new().write("layouts.c", program + "}\n"), "layouts.c");
}
