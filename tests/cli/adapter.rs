//! `lockstep dap`, as an editor drives it.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Stdio};

use serde_json::{Value, json};

use crate::support::Folder;

const SHAPES: &str = "#include <stdio.h>
struct point { int x, y; struct point *next; };
int calls, many[500];
int norm(struct point *p) {
  calls++;
  return p->x * p->x + p->y * p->y;
}
int main(int n) {
  struct point a = {1, 2}, b = {3, 4, &a};
  for (int i = 0; i != n; i++)
    many[i % 500] = norm(&b) + i;
  printf(\"done\\n\");
  return 1 / n;
}";

struct Editor {
    adapter: Child,
    messages: BufReader<ChildStdout>,
    sent: u64,
    unread: Vec<Value>,
}

impl Editor {
    fn launch(folder: &Folder, arguments: Value) -> Self {
        let mut shell = folder.shell("exec timeout 120 lockstep dap");
        let mut adapter = shell.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let messages = BufReader::new(adapter.stdout.take().unwrap());
        let mut editor = Self { adapter, messages, sent: 0, unread: Vec::new() };
        editor.ask("initialize", json!({"adapterID": "lockstep"}));
        editor.event("initialized");
        editor.ask("launch", arguments);
        editor
    }

    fn wait(&mut self, key: &str, value: Value) -> Value {
        loop {
            if let Some(index) = self.unread.iter().position(|it| it[key] == value) {
                return self.unread.remove(index);
            }
            let mut header = String::new();
            (0..2).for_each(|_| _ = self.messages.read_line(&mut header).unwrap());
            let length = header
                .trim()
                .strip_prefix("Content-Length: ")
                .unwrap_or_else(|| panic!("{header:?}"));
            let content = self.messages.by_ref().take(length.parse().unwrap());
            self.unread.push(serde_json::from_reader(content).unwrap());
        }
    }

    fn event(&mut self, name: &str) -> Value {
        self.wait("event", name.into())["body"].take()
    }

    fn request(&mut self, command: &str, arguments: Value) -> Value {
        self.sent += 1;
        let text = json!({"seq": self.sent, "type": "request", "command": command, "arguments": arguments}).to_string();
        write!(
            self.adapter.stdin.as_mut().unwrap(),
            "Content-Length: {}\r\n\r\n{text}",
            text.len()
        )
        .unwrap();
        self.wait("request_seq", self.sent.into())
    }

    fn ask(&mut self, command: &str, arguments: Value) -> Value {
        let mut response = self.request(command, arguments);
        assert_eq!(response["success"], true, "{response}");
        response["body"].take()
    }

    /// Gives why it stops.
    fn go(&mut self, command: &str) -> Value {
        self.ask(command, json!({"threadId": 1}));
        self.event("stopped")["reason"].take()
    }

    fn frames(&mut self, thread: u32) -> Value {
        self.ask("stackTrace", json!({"threadId": thread}))["stackFrames"].take()
    }

    fn line(&mut self) -> Value {
        self.frames(1)[0]["line"].take()
    }

    fn value(&mut self, expression: &str, context: &str) -> Value {
        let frame = self.frames(1)[0]["id"].take();
        self.ask(
            "evaluate",
            json!({"expression": expression, "context": context, "frameId": frame}),
        )["result"]
            .take()
    }

    fn part(&mut self, whole: &Value, name: &str) -> Value {
        let parts =
            self.ask("variables", json!({"variablesReference": whole["variablesReference"]}));
        parts["variables"].as_array().unwrap().iter().find(|it| it["name"] == name).unwrap().clone()
    }

    fn set_breakpoints(&mut self, folder: &Folder, file: &str, all: Value) -> Value {
        self.ask(
            "setBreakpoints",
            json!({"source": {"path": folder.path(file)}, "breakpoints": all}),
        )["breakpoints"]
            .take()
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        drop(self.adapter.stdin.take());
        assert!(self.adapter.wait().unwrap().success() || std::thread::panicking());
    }
}

fn shapes(folder: &Folder, input: &str) -> Editor {
    folder.write("my shapes.c", SHAPES);
    Editor::launch(folder, json!({"files": ["my shapes.c", "my shapes.c"], "input": input}))
}

#[test]
fn it_steps_both_ways_and_stops_at_conditions_and_changes() {
    let folder = Folder::new();
    let mut editor = shapes(&folder, "5");
    let set = editor.set_breakpoints(
        &folder,
        "my shapes.c",
        json!([{"line": 11, "condition": "i == 2"}, {"line": 99}]),
    );
    assert_eq!([&set[0]["verified"], &set[1]["verified"]], [true, false]);
    editor.ask("configurationDone", json!({}));
    assert_eq!(editor.event("stopped")["hitBreakpointIds"], json!([set[0]["id"]]));
    assert_eq!(editor.value("i * 10 + B.calls", "watch"), "23");
    let mut lines = Vec::new();
    for command in ["next", "next", "stepIn", "stepIn", "stepOut", "stepBack"] {
        editor.go(command);
        lines.push(editor.line());
    }
    assert_eq!(lines, [10, 10, 4, 5, 11, 10]);
    assert_eq!(editor.go("continue"), "end");
    assert!(editor.unread.iter().any(|it| it["body"]["output"] == "[B] done\n"));
    assert_eq!(editor.go("reverseContinue"), "breakpoint");

    editor.set_breakpoints(&folder, "my shapes.c", json!([]));
    let data = editor.ask("dataBreakpointInfo", json!({"name": "A.calls"}));
    editor.ask("setDataBreakpoints", json!({"breakpoints": [{"dataId": data["dataId"]}]}));
    assert_eq!(editor.go("continue"), "data breakpoint");
    assert_eq!(editor.value("calls", "hover"), "4");
}

#[test]
fn variables_expand_in_any_frame_and_can_be_set() {
    let folder = Folder::new();
    let mut editor = shapes(&folder, "3");
    editor.ask(
        "setFunctionBreakpoints",
        json!({"breakpoints": [{"name": "norm", "condition": "calls == 2"}]}),
    );
    editor.ask("configurationDone", json!({}));
    editor.event("stopped");
    let caller = editor.frames(2)[1]["id"].take();
    let scopes = editor.ask("scopes", json!({"frameId": caller}))["scopes"].take();
    let b = editor.part(&scopes[0], "b");
    let next = editor.part(&b, "next");
    let y = editor.part(&next, "y");
    assert_eq!(
        [&y["value"], &y["evaluateName"], &next["type"]],
        ["2", "B.b.next->y", "struct point *"]
    );
    let many = editor.part(&scopes[1], "many");
    assert_eq!(many["indexedVariables"], 500);
    let page = json!({"variablesReference": many["variablesReference"], "start": 1, "count": 2, "format": {"hex": true}});
    let page = editor.ask("variables", page)["variables"].take();
    assert_eq!((page.as_array().unwrap().len(), &page[0]["value"]), (2, &json!("0x1a")));
    editor.ask(
        "setVariable",
        json!({"variablesReference": b["variablesReference"], "name": "x", "value": "0"}),
    );
    assert_eq!(editor.value("A.norm(A.p) - B.norm(B.p)", "watch"), "9");
}

#[test]
fn the_console_takes_commands_and_the_editor_follows_them() {
    let folder = Folder::new();
    let mut editor =
        Editor::launch(&folder, json!({"program": "examples/euclid.yaml", "stopOnEntry": true}));
    editor.ask("configurationDone", json!({}));
    assert_eq!(editor.event("stopped")["reason"], "entry");
    assert!(editor.value("diverge", "repl").as_str().unwrap().contains("divergence"));
    editor.event("stopped");
    assert_eq!((editor.line(), editor.value("A.a - B.b", "repl")), (json!(8), json!("$1 = 4")));
    for (command, arguments) in [
        ("evaluate", json!({"expression": "stpe", "context": "repl"})),
        ("stackTrace", json!({"threadId": 3})),
        ("scopes", json!({"frameId": 77})),
        ("variables", json!({"variablesReference": "one"})),
        ("readMemory", json!({})),
    ] {
        assert_eq!(editor.request(command, arguments)["success"], false, "{command}");
    }
    editor.value("quit", "repl");
    editor.event("terminated");
    editor.ask("terminate", json!({}));
    editor.ask("threads", json!({}));
    assert!(editor.unread.iter().all(|it| it["event"] != "terminated"));
}

#[test]
fn a_long_motion_can_be_paused_and_a_fault_is_an_exception() {
    let folder = Folder::new();
    let mut editor = shapes(&folder, "0");
    editor.ask("configurationDone", json!({}));
    assert_eq!(editor.event("stopped")["reason"], "exception");
    editor.value("rhai session.break_if(|| { loop {} })\nstart", "repl");
    editor.event("stopped");
    editor.ask("continue", json!({"threadId": 1}));
    assert_eq!(editor.ask("threads", json!({}))["threads"][1]["name"], "B: my shapes.c");
    assert_eq!(editor.go("pause"), "pause");
}

#[test]
fn a_text_that_is_not_on_disk_is_served() {
    let folder = Folder::new();
    folder.write("s.yaml", "programs: {A: {source: \"int f(void) {\\n  return 1;\\n}\"}}");
    let mut editor = Editor::launch(&folder, json!({"files": ["s.yaml"], "stopOnEntry": true}));
    editor.ask("configurationDone", json!({}));
    let source = editor.frames(1)[0]["source"].take();
    let text = editor.ask("source", json!({"sourceReference": source["sourceReference"]}));
    assert_eq!(text["content"], "int f(void) {\n  return 1;\n}\n");
    editor.ask("setBreakpoints", json!({"source": source, "breakpoints": [{"line": 2}]}));
    editor.event("stopped");
    assert_eq!(editor.go("continue"), "breakpoint");
}
