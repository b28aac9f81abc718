/**
 * The files on the host: the mapped image and the state folder, with their locking, space,
 * durability and snapshots. It knows bytes, not blocks.
 */
@NullMarked
package dev.platter.image;

import org.jspecify.annotations.NullMarked;
