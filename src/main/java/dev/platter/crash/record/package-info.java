/**
 * Records the writes, flushes and marks of all drives of a daemon, on one timeline, in a folder.
 */
@NullMarked
package dev.platter.crash.record;

import org.jspecify.annotations.NullMarked;
