/** What a drive remembers, the files that hold it, and their migrations. */
@NullMarked
package dev.platter.drive.state;

import org.jspecify.annotations.NullMarked;
