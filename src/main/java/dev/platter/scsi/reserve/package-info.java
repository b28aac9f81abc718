/** RESERVE, RELEASE and persistent reservations. */
@NullMarked
package dev.platter.scsi.reserve;

import org.jspecify.annotations.NullMarked;
