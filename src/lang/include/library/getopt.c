/* Options, as glibc reads them: operands are moved behind the options that follow them. */
#include <getopt.h>
#include <stdio.h>

char *optarg;
int optind = 1, opterr = 1, optopt = '?';

/* The letters that are left of the argument being read. */
static char *__letters_left;
/* The operands that have been passed over lie between these two. */
static int __operands_start = 1, __operands_end = 1;

struct __reading {
    int argc;
    char **argv;
    const char *letters;
    const struct option *options;
    int *index;
    _Bool is_long_only, is_silent;
};

#define COMPLAIN(...) (opterr && !reading->is_silent && fprintf(stderr, __VA_ARGS__))

/* Moves what was read since the operands in front of them. */
static void __gather_operands(char **argv) {
    for (; __operands_end < optind; __operands_start++, __operands_end++) {
        char *option = argv[__operands_end];
        for (int place = __operands_end; place > __operands_start; place--)
            argv[place] = argv[place - 1];
        if (__operands_end > __operands_start)
            argv[__operands_start] = option;
    }
}

static _Bool __is_operand(const char *argument) { return argument[0] != '-' || !argument[1]; }

static int __refuse(int value, int result) {
    optopt = value;
    return result;
}

/* The option that `name` is, or else the first that it starts. `has_rival` says that it starts several. */
static const struct option *__find_long(struct __reading *reading, char *name, size_t length, _Bool *has_rival) {
    const struct option *found = NULL;
    for (const struct option *it = reading->options; it->name; it++) {
        if (strncmp(it->name, name, length) != 0)
            continue;
        if (!it->name[length])
            return *has_rival = 0, it;
        if (!found)
            found = it;
        else if (reading->is_long_only || it->has_arg != found->has_arg || it->flag != found->flag || it->val != found->val)
            *has_rival = 1;
    }
    return found;
}

/* Gives -1 for an argument with one dash that is to be read as letters after all. */
static int __read_long(struct __reading *reading, const char *dashes) {
    char *program = reading->argv[0], *name = reading->argv[optind] + strlen(dashes);
    size_t length = strcspn(name, "=");
    _Bool has_rival = 0;
    const struct option *option = __find_long(reading, name, length, &has_rival);
    if (!option && !dashes[1] && strchr(reading->letters, *name))
        return -1;
    optind++;
    if (!option) {
        COMPLAIN("%s: unrecognized option '%s%s'\n", program, dashes, name);
        return __refuse(0, '?');
    }
    if (has_rival) {
        COMPLAIN("%s: option '%s%s' is ambiguous; possibilities:", program, dashes, name);
        for (const struct option *it = option; it->name; it++)
            if (strncmp(it->name, name, length) == 0)
                COMPLAIN(" '%s%s'", dashes, it->name);
        COMPLAIN("\n");
        return __refuse(0, '?');
    }
    if (name[length] && option->has_arg == no_argument) {
        COMPLAIN("%s: option '%s%s' doesn't allow an argument\n", program, dashes, option->name);
        return __refuse(option->val, '?');
    }
    if (name[length]) {
        optarg = name + length + 1;
    } else if (option->has_arg == required_argument && optind < reading->argc) {
        optarg = reading->argv[optind++];
    } else if (option->has_arg == required_argument) {
        COMPLAIN("%s: option '%s%s' requires an argument\n", program, dashes, option->name);
        return __refuse(option->val, reading->is_silent ? ':' : '?');
    }
    if (reading->index)
        *reading->index = option - reading->options;
    if (!option->flag)
        return option->val;
    *option->flag = option->val;
    return 0;
}

static int __read_letter(struct __reading *reading) {
    char letter = *__letters_left++, *rest = __letters_left;
    const char *known = letter == ':' || letter == ';' ? NULL : strchr(reading->letters, letter);
    if (!*rest || known && known[1] == ':') {
        __letters_left = NULL;
        optind++;
    }
    if (!known) {
        COMPLAIN("%s: invalid option -- '%c'\n", reading->argv[0], letter);
        return __refuse(letter, '?');
    }
    if (known[1] != ':' || !*rest && known[2] == ':')
        return letter;
    if (!*rest && optind == reading->argc) {
        COMPLAIN("%s: option requires an argument -- '%c'\n", reading->argv[0], letter);
        return __refuse(letter, reading->is_silent ? ':' : '?');
    }
    optarg = *rest ? rest : reading->argv[optind++];
    return letter;
}

/* Goes to the next argument that is to be read, and says whether there is one. */
static _Bool __advance(int argc, char **argv, _Bool permutes) {
    /* The program may have set `optind` back. */
    if (__operands_end > optind)
        __operands_end = optind;
    if (__operands_start > optind)
        __operands_start = optind;
    __gather_operands(argv);
    while (permutes && optind < argc && __is_operand(argv[optind]))
        __operands_end = ++optind;
    if (optind < argc && strcmp(argv[optind], "--") != 0)
        return 1;
    if (optind < argc) {
        optind++;
        __gather_operands(argv);
    }
    optind = __operands_start;
    return 0;
}

static int __next_option(struct __reading *reading) {
    if (reading->argc < 1)
        return -1;
    static _Bool has_started;
    if (!has_started)
        has_started = 1, optopt = 0;
    optarg = NULL;
    if (optind == 0) {
        optind = __operands_start = __operands_end = 1;
        __letters_left = NULL;
    }
    char order = *reading->letters == '+' || *reading->letters == '-' ? *reading->letters++ : 0;
    reading->is_silent = *reading->letters == ':';
    if (__letters_left)
        return __read_letter(reading);
    if (!__advance(reading->argc, reading->argv, !order && !getenv("POSIXLY_CORRECT")))
        return -1;
    char *argument = reading->argv[optind];
    if (__is_operand(argument))
        return order == '-' ? optarg = reading->argv[optind++], 1 : -1;
    if (reading->options && argument[1] == '-')
        return __read_long(reading, "--");
    if (reading->options && reading->is_long_only && (argument[2] || !strchr(reading->letters, argument[1]))) {
        int result = __read_long(reading, "-");
        if (result != -1)
            return result;
    }
    __letters_left = argument + 1;
    return __read_letter(reading);
}

int getopt(int argc, char *const *argv, const char *letters) {
    return __next_option(&(struct __reading){argc, (char **)argv, letters});
}

int getopt_long(int argc, char *const *argv, const char *letters, const struct option *options, int *index) {
    return __next_option(&(struct __reading){argc, (char **)argv, letters, options, index});
}

int getopt_long_only(int argc, char *const *argv, const char *letters, const struct option *options, int *index) {
    return __next_option(&(struct __reading){argc, (char **)argv, letters, options, index, 1});
}
