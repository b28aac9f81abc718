/**
 * Reads what people type, in files, flags and JSON: text, TOML, numbers, sizes, times, sense codes
 * and lists of bad blocks.
 */
@NullMarked
package dev.platter.input;

import org.jspecify.annotations.NullMarked;
