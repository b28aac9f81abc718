/** The platter program, and a class for each command that also works without a daemon. */
@NullMarked
package dev.platter.cli;

import org.jspecify.annotations.NullMarked;
