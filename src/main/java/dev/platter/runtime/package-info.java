/**
 * Clocks, threads, signals, a fair lock, temporary folders and a limit on log lines. It knows
 * nothing of disks.
 */
@NullMarked
package dev.platter.runtime;

import org.jspecify.annotations.NullMarked;
