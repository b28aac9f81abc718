/**
 * A kind of drive as typed records, read from TOML and checked once. No other code asks which model
 * it is.
 */
@NullMarked
package dev.platter.model;

import org.jspecify.annotations.NullMarked;
