/** MODE SENSE and MODE SELECT. */
@NullMarked
package dev.platter.scsi.mode;

import org.jspecify.annotations.NullMarked;
