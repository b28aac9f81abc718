/**
 * Reads what people type, in files, flags and JSON: text, TOML, numbers, sizes, times and sense
 * codes.
 */
@NullMarked
package dev.platter.input;

import org.jspecify.annotations.NullMarked;
