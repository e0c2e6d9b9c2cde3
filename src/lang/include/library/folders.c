#include <dirent.h>
#include <stddef.h>

int alphasort(const struct dirent **a, const struct dirent **b) { return strcoll((*a)->d_name, (*b)->d_name); }

int scandir(const char *path, struct dirent ***list, __entry_filter is_wanted, __entry_order order) {
    DIR *folder = opendir(path);
    if (!folder)
        return -1;
    struct dirent **all = NULL;
    size_t count = 0, room = 0;
    for (struct dirent *entry; (entry = readdir(folder));) {
        if (is_wanted && !is_wanted(entry))
            continue;
        if (count == room)
            all = realloc(all, (room = 2 * room + 8) * sizeof *all);
        all[count++] = memcpy(malloc(sizeof *entry), entry, sizeof *entry);
    }
    closedir(folder);
    if (order)
        qsort(all, count, sizeof *all, (int (*)(const void *, const void *))order);
    *list = all;
    return count;
}
