/**
 * The commands that every SCSI device has: INQUIRY, TEST UNIT READY, REQUEST SENSE, buffers and the
 * like.
 */
@NullMarked
package dev.platter.scsi.primary;

import org.jspecify.annotations.NullMarked;
