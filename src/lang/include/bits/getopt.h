/* `unistd.h` and `getopt.h` both include this, for `getopt` and its variables. */
