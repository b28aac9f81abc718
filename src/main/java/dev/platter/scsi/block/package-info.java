/**
 * The commands on blocks: reading, writing, verifying, discarding, and their protection
 * information.
 */
@NullMarked
package dev.platter.scsi.block;

import org.jspecify.annotations.NullMarked;
