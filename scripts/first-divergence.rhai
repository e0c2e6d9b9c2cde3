// Finds the first place where the runs part, and fails if there is one.
//
//     lockstep script first-divergence SESSION
//     lockstep script first-divergence SESSION -- 'A.a == B.b'
//
// With an expression, that place is the first round where the expression is false.
// Without one, the first program is compared with each of the others.

let found = if args.is_empty() { parting() } else { falsity(args[0]) };

switch found.verdict {
    "holds" => print("no divergence"),
    "undecided" => undecided(found.message),
    _ => {
        print(found.message);
        for name in session.programs {
            print(`${name}: line ${session.line(name)}, point ${session.point(name)}`);
        }
    }
}

// Exit status 0 for no divergence, 1 for one, and 2 where the runs do not tell.
assert(found.verdict == "holds", "the runs diverge");

fn falsity(expression) {
    let check = session.always(expression);
    if check.verdict == "violated" {
        check.message = `${expression} is false`;
    }
    check
}

fn parting() {
    let names = session.programs;
    if names.len() < 2 {
        undecided("there is only one program; give another, or an expression after `--`");
    }
    let worst = #{ verdict: "holds" };
    for other in names.extract(1) {
        session.start();
        let reply = session.diverge(`${names[0]} ${other}`);
        switch reply.verdict {
            "violated" => return #{ verdict: "violated", message: reply.divergence.message },
            "undecided" => worst = #{ verdict: "undecided", message: reply.doubt },
        }
    }
    worst
}
