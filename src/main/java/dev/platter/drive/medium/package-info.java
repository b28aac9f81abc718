/**
 * The recorded bytes, as on a flawless surface: data, protection information and the volatile
 * cache.
 */
@NullMarked
package dev.platter.drive.medium;

import org.jspecify.annotations.NullMarked;
