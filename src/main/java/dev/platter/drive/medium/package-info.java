/**
 * The recorded bytes, as on a flawless surface: data, protection information, lazy fill, write
 * pointers and the volatile cache.
 */
@NullMarked
package dev.platter.drive.medium;

import org.jspecify.annotations.NullMarked;
