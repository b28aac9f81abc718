/** Counters, logs and self-tests. */
@NullMarked
package dev.platter.drive.health;

import org.jspecify.annotations.NullMarked;
