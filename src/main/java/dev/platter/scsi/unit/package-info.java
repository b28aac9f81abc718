/**
 * The logical unit: the SCSI state that all commands share, and the table in which they declare
 * themselves.
 */
@NullMarked
package dev.platter.scsi.unit;

import org.jspecify.annotations.NullMarked;
