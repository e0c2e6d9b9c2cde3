typedef struct _IO_FILE { long : 64; long __unused[26]; } FILE;
