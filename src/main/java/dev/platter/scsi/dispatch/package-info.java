/**
 * The target: it puts the command families into one table, checks and dispatches each command, and
 * manages tasks.
 */
@NullMarked
package dev.platter.scsi.dispatch;

import org.jspecify.annotations.NullMarked;
