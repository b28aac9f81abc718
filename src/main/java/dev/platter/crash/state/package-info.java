/**
 * The states that a power cut could leave of a record: which are legal, how many there are, in
 * which order to try them, and how to make a drive hold one.
 */
@NullMarked
package dev.platter.crash.state;

import org.jspecify.annotations.NullMarked;
