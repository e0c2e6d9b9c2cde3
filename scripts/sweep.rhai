// Checks the session's property over a range of inputs, and fails if any breaks it.
//
//     lockstep script sweep SESSION -- TEMPLATE FIRST LAST
//
// Each `{}` in the template stands for the number, as in: -- '{}, 4' 1 6

if args.len() != 3 {
    throw "give a template and a range after `--`, as in: -- '{}, 4' 1 6";
}

let first = parse_int(args[1]);
let last = parse_int(args[2]);
if !args[0].contains("{}") && first < last {
    throw "the template has no `{}`, so every input would be the same";
}

let counts = #{ holds: 0, violated: 0, undecided: 0 };
for number in first..=last {
    let input = `${args[0]}`;
    input.replace("{}", `${number}`);
    session.set_input(input);
    let check = session.check();
    counts[check.verdict] += 1;
    if check.verdict == "holds" && check.remarks.is_empty() {
        print(`${input}: holds`);
    } else {
        print(`${input}: ${check.message}`);
    }
}
assert(counts.violated == 0, `the property is violated on ${counts.violated} of the inputs`);
if counts.undecided > 0 {
    undecided(`${counts.undecided} of the inputs decided nothing`);
} else if counts.holds == 0 {
    undecided(`there is no number from ${first} to ${last}`);
}
