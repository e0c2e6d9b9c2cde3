//! Random programs that use every kind of operation, with little care for C's rules.

use fastrand::Rng;

const TYPES: [&str; 15] = [
    "_Bool",
    "signed char",
    "unsigned char",
    "short",
    "unsigned short",
    "int",
    "int",
    "unsigned",
    "long",
    "unsigned long",
    "float",
    "double",
    "long double",
    "__int128",
    "unsigned __int128",
];
const CONSTANTS: [&str; 18] = [
    "0",
    "1",
    "2",
    "7",
    "31",
    "64",
    "-1",
    "255",
    "1000003",
    "2147483647",
    "(-2147483647 - 1)",
    "4294967295u",
    "9223372036854775807",
    "(-9223372036854775807 - 1)",
    "0.5",
    "-3e9f",
    "1e19",
    "(zero / zero)",
];

const PRELUDE: &str = "#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
struct gappy { char tag; long count; short small; unsigned bits : 5; double real; };
struct pair { int x, y; };
struct __attribute__((packed)) { _Bool one : 1; int three : 21; long seven : 50; char rest : 5; unsigned long nine : 63; } fields;
struct __attribute__((packed)) skew { char first; long rest[600]; } skew;
struct link { int value; struct link *next; } *list;
double zero;
int fuel = 3000, table[8], large[70000];
struct gappy gaps[4];
jmp_buf landing;
struct pair swapped(struct pair p) { return (struct pair){p.y, p.x + 1}; }
struct gappy made(int n) { if (n & 1) return (struct gappy){n, made(n - 1).count}; struct gappy own; own.count = n; return own; }
int down(int n) { int own[2] = {n}; return n > 0 ? down(n - 1) + own[0] : 0; }
int order(const void *a, const void *b) { return *(int *)a < *(int *)b; }
";

/// `E` is an expression, `N` an integer, `I` an index that is nearly always in range, `P` a place, `S`
/// a statement, `T` a type, `K` a constant, and `F` a function that is defined further up.
const PLACES: &[&str] = &[
    "a",
    "b",
    "c",
    "d",
    "a",
    "b",
    "c",
    "d",
    "unset",
    "table[I]",
    "own[I]",
    "heap[I]",
    "*cursor",
    "large[I * 9000]",
    "gaps[N & 3].count",
    "gap.small",
    "gap.bits",
    "fields.one",
    "fields.three",
    "fields.seven",
    "fields.nine",
    "gap.real",
    "pair.x",
    "skew.rest[N & 511]",
    "((unsigned char *)&gap)[I + 8]",
    "*(T *)((char *)large + 4090 + I)",
];
const EXPRESSIONS: &[&str] = &[
    "(E + E)",
    "(E - E)",
    "(E * E)",
    "(E / 3.0)",
    "((double)E + (double)E)",
    "((float)E * (float)E)",
    "(N / (N | 1))",
    "(N % (N | 1))",
    "(N / 7)",
    "(N % 16)",
    "(N / -1)",
    "(N << N)",
    "(N >> N)",
    "(N >> 3)",
    "(N & N)",
    "(N | N)",
    "(N ^ N)",
    "(- E)",
    "(~N)",
    "(!E)",
    "(E < E)",
    "(E >= E)",
    "(E == E)",
    "(E != E)",
    "(E && E)",
    "(E || E)",
    "(E ? E : E)",
    "((T)E)",
    "((T)E)",
    "\"literal\"[I]",
    "(cursor - heap)",
    "abs(N)",
    "toupper(N)",
    "__builtin_ctzl(N)",
    "sqrt(E)",
    "fabsf(E)",
    "(pow(E, E) + errno)",
];
const STATEMENTS: &[&str] = &[
    "P = E;",
    "P = E;",
    "P = E;",
    "P += E;",
    "P *= E;",
    "a = E;",
    "b = E;",
    "{ T late; if (E) late = E; P = late; }",
    "if (E) { S } else { S }",
    "if (E) { S S }",
    "for (int i = 0; i < 8; i++) { own[i] = E; S }",
    "for (cursor = heap; cursor < heap + 7; cursor++) *cursor = E;",
    "for (int *p = large; p < large + 70000; p += 9000) *p += N;",
    "for (int i = 0; i < 20; i++) { if (E) continue; S if (E) break; }",
    "{ int turns = 3; do { S S } while (turns--); }",
    "switch (N & 7) { case 0: S case 1: S break; case 2: case 4: S break; case 5 ... 6: S default: S }",
    "switch (N) { case -1: S break; case 1000003: S case 7: break; case 255: S }",
    "if (E && fuel-- > 0) goto middle;",
    "if (E && fuel-- > 0) goto *labels[N & 1];",
    "if (fuel-- > 0) P = F(E, E);",
    "if (fuel-- > 0) F(E, E);",
    "if (fuel-- > 0) P = (E ? F : F)(E, E);",
    "if (E) return E;",
    "pair = swapped(pair);",
    "gap = made(N & 7);",
    "gaps[N & 3] = gap;",
    "gap = gaps[N & 3];",
    "{ struct gappy fresh; fresh.tag = E; fresh.count = E; gap = fresh; }",
    "gap = (struct gappy){E, E};",
    "{ struct link *new = malloc(sizeof *new); new->value = E; new->next = list; list = new; }",
    "if (list) { struct link *old = list; list = old->next; free(old); }",
    "for (struct link *it = list; it; it = it->next) a += it->value;",
    "{ int length = (N & 7) + 1; T some[length]; some[0] = E; P = some[N % 2 ? 0 : length - 1]; }",
    "printf(\"%ld %g\\n\", (long)E, (double)E);",
    "memset(own, N, 8);",
    "memmove(heap + 1, heap, N & 15);",
    "memcpy(own, &gap, 7);",
    "P = memcmp(heap, table, N & 7);",
    "P = strcmp((char *)own, (char *)heap);",
    "P = strlen((char *)&gap);",
    "P = strncmp(\"li\", (char *)table, N & 3);",
    "strcpy((char *)own, (char *)&gap + (N & 7));",
    "{ char text[9] = \"ab\"; strcat(text, (char *)table + 28); P = text[I]; }",
    "P = strchr((char *)heap, N & 3) - (char *)heap;",
    "free(calloc(N & 3, 9));",
    "qsort(table, 8, sizeof(int), order);",
    "P = down(N & 15);",
    "cursor = heap + I;",
    "for (int *p = heap, *q = table; p < heap + 6; a += *p++) *(a ? q++ : p) = E;",
    "a = (int (*)(int))(E ? abs : down) == abs;",
    "P = (E ? abs : down)(3);",
];
/// Each ends a run, or some calls, when it is reached.
const FAULTS: &[&str] = &[
    "P = own[8];",
    "heap[-1] = E;",
    "P = N / (int)zero;",
    "{ free(heap); P = heap[0]; }",
    "*(char *)\"text\" = E;",
    "P = ((struct link *)0)->value;",
    "P = table[1L << 62];",
    "cursor += 1 << 20;",
    "((int (*)(void))heap)();",
    "longjmp(landing, 1);",
    "exit(3);",
    "P = down(20000);",
    "large[70000] = 1;",
    "pair = *(struct pair *)(own + 7);",
    "P = *(long *)(table + 7);",
    "free(heap + 1);",
    "free(table);",
    "memset(table, 1, 32), P = strlen((char *)table);",
];

struct Writer<'a> {
    random: &'a mut Rng,
    function: usize,
}

impl Writer<'_> {
    fn pick(&mut self, patterns: &[&str], depth: u32) -> String {
        let pattern = patterns[self.random.usize(..patterns.len())];
        self.filled(pattern, depth)
    }

    fn filled(&mut self, pattern: &str, depth: u32) -> String {
        let deeper = depth + 1;
        let mut part = |letter: char| match letter {
            'E' if self.random.u32(..5) > depth => self.pick(EXPRESSIONS, deeper),
            'E' if self.random.u8(..3) == 0 => self.pick(&CONSTANTS, deeper),
            'E' | 'P' => self.pick(if depth > 5 { &PLACES[..4] } else { PLACES }, deeper),
            'N' => self.pick(&["(int)E", "(unsigned)E", "(long)E", "(unsigned long)E"], depth),
            'I' => self.filled("(N & 7)", deeper),
            'S' if self.random.u32(..30) == 0 => {
                format!("if (fuel < {}) {}", self.random.u32(2000..3000), self.pick(FAULTS, 3))
            }
            'S' => self.pick(if depth > 1 { &STATEMENTS[..7] } else { STATEMENTS }, deeper),
            'T' => self.pick(&TYPES, depth),
            'F' => format!("f{}", self.random.usize(..=self.function)),
            other => other.to_string(),
        };
        // The one capital that stands for itself is a suffix.
        pattern
            .split("1L")
            .map(|it| it.chars().map(&mut part).collect())
            .collect::<Vec<String>>()
            .join("1L")
    }
}

pub fn generated(random: &mut Rng) -> String {
    let mut text = PRELUDE.to_owned();
    let mut writer = Writer { random, function: 0 };
    let signature = writer.filled("T f@(T a, T b)", 0);
    for function in 0..3 {
        writer.function = function;
        text += &signature.replace('@', &function.to_string());
        text += &writer.filled(
            " {\nT c = 3; T d = 1; T unset; T own[8]; struct gappy gap; struct pair pair = {1, 2};
            static void *labels[] = {&&middle, &&end};
            int *heap = malloc(8 * sizeof(int)), *cursor = heap;\nS\nS\nS
            for (c = 0; c < 3 && fuel-- > 0; c += 1) {\nS\nmiddle:\nS\nS\n}\nS\nend:\nfree(heap);
            if (E) return E;\n}\n",
            0,
        );
    }
    text + "int main(void) {\nif (setjmp(landing)) puts(\"landed\");
        while (fuel-- > 0) table[fuel & 7] += f2(fuel, table[0]);\nreturn table[1];\n}\n"
}
