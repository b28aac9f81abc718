/**
 * One disk, put together from the sub-packages. It knows no CDB. {@link
 * dev.platter.drive.DriveSummary} and {@link dev.platter.drive.DriveException} are public API.
 */
@NullMarked
package dev.platter.drive;

import org.jspecify.annotations.NullMarked;
