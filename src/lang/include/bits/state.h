typedef struct { int __bytes, __half; } mbstate_t;
