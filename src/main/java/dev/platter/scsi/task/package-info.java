/**
 * The task set of a logical unit: the commands that have no status yet, their order, and what each
 * waits for.
 */
@NullMarked
package dev.platter.scsi.task;

import org.jspecify.annotations.NullMarked;
