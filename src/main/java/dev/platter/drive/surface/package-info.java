/**
 * Reads and writes on a surface with flaws: errors, recovery, reallocation, discard and atomic
 * writes.
 */
@NullMarked
package dev.platter.drive.surface;

import org.jspecify.annotations.NullMarked;
