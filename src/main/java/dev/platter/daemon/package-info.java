/**
 * Wires drives, transport and control API together. {@link dev.platter.daemon.TestDrive} and its
 * builder are public API.
 */
@NullMarked
package dev.platter.daemon;

import org.jspecify.annotations.NullMarked;
