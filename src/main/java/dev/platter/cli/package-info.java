/** The commands of the platter program, a class for each. */
@NullMarked
package dev.platter.cli;

import org.jspecify.annotations.NullMarked;
