/* Where the last name of a path starts and ends, without the slashes after it. */
static char *__last_name(char *path, char **end) {
    char *start = path + strlen(path);
    while (start > path && start[-1] == '/')
        start--;
    *end = start;
    while (start > path && start[-1] != '/')
        start--;
    return start;
}

char *__xpg_basename(char *path) {
    if (!path || !*path)
        return ".";
    char *end, *start = __last_name(path, &end);
    if (start == end)
        return path + strlen(path) - 1;
    if (*end)
        *end = 0;
    return start;
}

char *dirname(char *path) {
    if (!path || !*path)
        return ".";
    char *end, *start = __last_name(path, &end);
    if (start == path && start != end)
        return ".";
    while (start > path && start[-1] == '/')
        start--;
    /* POSIX lets exactly two slashes at the start mean something else than one. */
    if (start == path)
        start += strspn(path, "/") == 2 ? 2 : 1;
    *start = 0;
    return path;
}
