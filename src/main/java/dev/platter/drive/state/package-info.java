/** What a drive remembers, as values that change whole. */
@NullMarked
package dev.platter.drive.state;

import org.jspecify.annotations.NullMarked;
