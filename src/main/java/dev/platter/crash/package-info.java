/**
 * Searches the states that a power cut could leave of a workload, for one that a checker fails.
 * {@link dev.platter.crash.CrashSearch} is the way in from Java.
 */
@NullMarked
package dev.platter.crash;

import org.jspecify.annotations.NullMarked;
