/** The HTTP control API, its client, and how a command finds the daemon of an image. */
@NullMarked
package dev.platter.control;

import org.jspecify.annotations.NullMarked;
