// Lists every round where an invariant is false, and fails if there is one.
//
//     lockstep script violations SESSION -- INVARIANT [EXPRESSION...]
//
// Each further expression is a column of the table.

if args.is_empty() {
    throw "give an invariant after `--`, as in: -- 'A.a == B.b' A.a B.b";
}

// An empty table is no pass where a run was cut short, or the invariant never had a value.
let check = session.always(args[0]);
if check.verdict == "undecided" {
    undecided(check.message);
}

let columns = [];
for name in session.programs {
    columns += [`${name}.$point`, `${name}.$line`];
}
columns += args.extract(1);
print(row(columns));

let count = 0;
session.start();
while session.first(`!(${args[0]})`) {
    print(row(columns.map(|column| session.value(column))));
    count += 1;
    if session.ended {
        break;
    }
    session.step();
}

if count == 0 {
    print(check.message);
}
assert(count == 0, `${args[0]} is false in ${count} rounds`);

fn row(cells) {
    let line = "";
    for cell in cells {
        let text = if cell == () { "?" } else { `${cell}` };
        text.pad(max(12, text.len() + 2), ' ');
        line += text;
    }
    line
}
