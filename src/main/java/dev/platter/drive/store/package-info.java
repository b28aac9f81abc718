/** The files that hold a drive's state and defects, and their migrations. */
@NullMarked
package dev.platter.drive.store;

import org.jspecify.annotations.NullMarked;
