#include <bits/wait.h>
#include <signal.h>
#include <sys/types.h>
