/** LOG SENSE, LOG SELECT and SEND DIAGNOSTIC. */
@NullMarked
package dev.platter.scsi.health;

import org.jspecify.annotations.NullMarked;
