/* A Bloqqi program, written by diagrammar.
 *
 * Zero a Main_VARS. In each period fill its `input`, call bloqqi_main, and read its `output`.
 * To get the declarations alone, define BLOQQI_HEADER and include this file.
 */

