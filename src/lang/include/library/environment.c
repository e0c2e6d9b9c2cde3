#include <errno.h>
#include <stddef.h>

static char *__no_variables[1];
char **environ = __no_variables;

/* The place of a variable's entry, or of the null pointer that ends them all. */
static char **__entry_of(const char *name, size_t length) {
    char **entry = environ ? environ : __no_variables;
    while (*entry && (strncmp(*entry, name, length) != 0 || (*entry)[length] != '='))
        entry++;
    return entry;
}

static char *__value_of(const char *name) {
    size_t length = strlen(name);
    char *entry = *__entry_of(name, length);
    return entry && length > 0 ? entry + length + 1 : NULL;
}

char *getenv(const char *name) { return __value_of(name); }
char *secure_getenv(const char *name) { return __value_of(name); }

static int __enter(char *setting, size_t length) {
    if (strncmp(setting, "TZ=", 3) == 0 && setting[3] && strcmp(setting, "TZ=UTC") && strcmp(setting, "TZ=UTC0"))
        __lack("a time zone other than UTC");
    char **entry = __entry_of(setting, length);
    if (!*entry) {
        size_t count = environ ? entry - environ : 0;
        environ = memcpy(calloc(count + 2, sizeof *entry), environ, count * sizeof *entry);
        entry = environ + count;
    }
    *entry = setting;
    return 0;
}

static int __is_no_name(const char *name) {
    return (!name || !*name || strchr(name, '=')) && (errno = EINVAL);
}

int setenv(const char *name, const char *value, int overwrites) {
    if (__is_no_name(name))
        return -1;
    if (!overwrites && __value_of(name))
        return 0;
    char *setting;
    asprintf(&setting, "%s=%s", name, value);
    return __enter(setting, strlen(name));
}

static int __remove(const char *name) {
    if (__is_no_name(name))
        return -1;
    for (char **entry = __entry_of(name, strlen(name)); *entry; entry++)
        entry[0] = entry[1];
    return 0;
}

int unsetenv(const char *name) { return __remove(name); }

int putenv(char *setting) {
    size_t length = strcspn(setting, "=");
    return setting[length] ? __enter(setting, length) : __remove(setting);
}

int clearenv(void) {
    environ = NULL;
    return 0;
}
