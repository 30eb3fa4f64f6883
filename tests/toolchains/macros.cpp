// almq works among the macros of windows.h, leaves them as they were, and brings no platform's own.
// The standard library of such a system copes with them, so it comes first here.
#include <bits/stdc++.h>

#define min(a, b) windows_min
#define max(a, b) windows_max
#define near
#define far
#define small char
#define ERROR 0
#define IN
#define OUT
#define interface struct

#ifdef ALMQ_HEADER
#include ALMQ_HEADER
#endif

#if !defined(min) || !defined(max) || !defined(near) || !defined(far) || !defined(small)
#error "almq removed a macro"
#endif
#if defined(MAP_FILE) || defined(PROT_READ)
#error "almq included sys/mman.h"
#endif
