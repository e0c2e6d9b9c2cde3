//! A large program that is made up, for the time that it takes to open one.

use std::fmt::Write;

/// About as many as SQLite's amalgamation has.
pub const LINES: usize = 270_000;

const HEAD: &str = "#include <stdlib.h>
#include <string.h>
#define CHECK(test, code) do { if (!(test)) return (code); } while (0)
#define LENGTH(array) ((int)(sizeof(array) / sizeof((array)[0])))
";

/// One part, with `@` for its number and `$` for that of the part before. As in SQLite, about a
/// third of it is comments and empty lines.
const PART: &str = r#"
/*
** A node of one kind of list. Its name is its own, and its flags say which
** of the values are set.
*/
typedef struct Node@ {
  struct Node@ *next;
  char *name;
  unsigned flags : 5;
  long values[4];
} Node@;

static const char *const names@[] = { "first@", "second@", "third@" };

/*
** Adds up a list in one of several ways, and frees it.
*/
static long fold@(Node@ *node, int way) {
  long total = 0;
  while( node ){
    Node@ *next = node->next;
    switch( way & 3 ){
      case 0:  total += node->values[node->flags & 3] + @;  break;
      case 1:  total ^= (long)strlen(node->name) << (way % 7);  break;
      default: total = total*31 % 1000003 + node->name[0];  break;
    }
    free(node->name);
    free(node);
    node = next;
  }
  return total;
}

/*
** Makes a list and folds it. A negative way goes on to the part before.
*/
long part@(int way) {
  Node@ *list = 0;
  int i;
  CHECK( way>=0, part$(way + 1) );
  for(i=0; i<LENGTH(names@); i++){
    Node@ *node = calloc(1, sizeof(*node));
    CHECK( node!=0, -1 );
    node->name = strdup(names@[i]);
    node->next = list;
    list = node;
  }
  return fold@(list, way);
}
"#;

/// A library whose last function is `last`.
pub fn library() -> String {
    let count = LINES / PART.lines().count();
    let mut text = format!("{HEAD}long part0(int way) {{ return way; }}\n");
    for number in 1..=count {
        text += &PART.replace('@', &number.to_string()).replace('$', &(number - 1).to_string());
    }
    _ = writeln!(text, "long last(int way) {{ return part{count}(way); }}");
    text
}
