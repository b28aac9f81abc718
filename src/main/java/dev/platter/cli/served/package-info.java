/** The commands that act only on a drive that is being served, a class for each. */
@NullMarked
package dev.platter.cli.served;

import org.jspecify.annotations.NullMarked;
