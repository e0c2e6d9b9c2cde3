// What gcc's build of a workload starts with.
#include <stdio.h>
#include <stdlib.h>
long work(int);
int main(int count, char **words) { printf("%ld", work(atoi(words[1]))); }
