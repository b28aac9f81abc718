/**
 * Searches for a reply of a drive that crashes or hangs a program or the kernel, and gives it as a
 * fault rule.
 */
@NullMarked
package dev.platter.fuzz;

import org.jspecify.annotations.NullMarked;
