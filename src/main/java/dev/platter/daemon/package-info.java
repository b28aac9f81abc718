/**
 * Wires drives, transport and control API together. {@link dev.platter.daemon.TestDrive}, its
 * builder and its results are public API.
 */
@NullMarked
package dev.platter.daemon;

import org.jspecify.annotations.NullMarked;
