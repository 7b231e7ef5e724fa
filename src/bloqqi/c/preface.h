/* A Bloqqi program, written by diagrammar.
 *
 * Zero a Main_VARS. In each period fill its `input`, call bloqqi_main, and read its `output`.
 * To get the declarations alone, define BLOQQI_HEADER and include this file.
 */

#include <stdbool.h>
#include <stddef.h>

#ifndef BLOQQI_THREAD_LOCAL
#define BLOQQI_THREAD_LOCAL
#endif

/* NULL, or where the last period divided by zero or recursed too deep. Its outputs then mean nothing. */
extern BLOQQI_THREAD_LOCAL const char *bloqqi_fault;

