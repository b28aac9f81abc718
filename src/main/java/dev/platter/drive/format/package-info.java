/** The format engine, and the operations that it runs: formats and sanitizing. */
@NullMarked
package dev.platter.drive.format;

import org.jspecify.annotations.NullMarked;
