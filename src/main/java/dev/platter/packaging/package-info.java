/**
 * What runs when Platter is built or first started, and never for a command: the man page, shell
 * completion and the list of classes to cache.
 */
@NullMarked
package dev.platter.packaging;

import org.jspecify.annotations.NullMarked;
