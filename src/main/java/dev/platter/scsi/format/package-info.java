/** FORMAT UNIT, SANITIZE, and the commands on defect lists. */
@NullMarked
package dev.platter.scsi.format;

import org.jspecify.annotations.NullMarked;
