/** The commands of a SATA drive, and the SCSI-to-ATA translation layer in front of it. */
@NullMarked
package dev.platter.ata;

import org.jspecify.annotations.NullMarked;
