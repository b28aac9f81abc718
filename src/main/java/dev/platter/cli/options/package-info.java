/** Groups of options and operands, most of which several commands share. */
@NullMarked
package dev.platter.cli.options;

import org.jspecify.annotations.NullMarked;
