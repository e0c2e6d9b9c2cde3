typedef int (*__order)(const void *, const void *);
typedef int (*__order_with)(const void *, const void *, void *);

/* One of the two orders is given. */
struct __sorting {
    unsigned long size;
    char *spare;
    __order order;
    __order_with order_with;
    void *context;
};

/* A merge sort, like glibc's, so that equal elements end up in the same order. */
static void __merge_sort(char *base, unsigned long count, struct __sorting *how) {
    if (count < 2)
        return;
    unsigned long size = how->size;
    char *left = base, *middle = base + count / 2 * size, *right = middle, *end = base + count * size;
    __merge_sort(left, count / 2, how);
    __merge_sort(right, count - count / 2, how);
    __order order = how->order;
    char *merged = how->spare;
    for (; left < middle; merged += size) {
        if (right < end && (order ? order(left, right) : how->order_with(left, right, how->context)) > 0) {
            memcpy(merged, right, size);
            right += size;
        } else {
            memcpy(merged, left, size);
            left += size;
        }
    }
    memcpy(base, how->spare, merged - how->spare);
}

void qsort(void *base, unsigned long count, unsigned long size, __order order) {
    char spare[count * size];
    if (size > 0)
        __merge_sort(base, count, &(struct __sorting){size, spare, order});
}

void qsort_r(void *base, unsigned long count, unsigned long size, __order_with order, void *context) {
    char spare[count * size];
    if (size > 0)
        __merge_sort(base, count, &(struct __sorting){size, spare, 0, order, context});
}

void *bsearch(const void *key, const void *base, unsigned long count, unsigned long size, __order order) {
    unsigned long low = 0;
    while (low < count) {
        unsigned long middle = low + (count - low) / 2;
        char *element = (char *)base + middle * size;
        int sign = order(key, element);
        if (sign == 0)
            return element;
        if (sign < 0)
            count = middle;
        else
            low = middle + 1;
    }
    return 0;
}
