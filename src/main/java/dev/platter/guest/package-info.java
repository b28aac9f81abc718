/**
 * Boots and stops the test guest, and carries its platter command to the host. The scripts in qemu
 * and vm-images build and boot it.
 */
@NullMarked
package dev.platter.guest;

import org.jspecify.annotations.NullMarked;
