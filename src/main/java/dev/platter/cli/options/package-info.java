/** The options and operands that several commands share. */
@NullMarked
package dev.platter.cli.options;

import org.jspecify.annotations.NullMarked;
