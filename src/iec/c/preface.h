/* NAME, written by diagrammar.
 *
 * Give a Main_VARS to bloqqi_init. Then, every PERIOD, fill its `input`, call bloqqi_main, and read
 * its `output`. Its `state` holds all variables in their own types, with times in nanoseconds.
 * To get the declarations alone, define BLOQQI_HEADER and include this file.
 */

