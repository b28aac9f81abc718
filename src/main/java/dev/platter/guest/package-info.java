/** Starts and stops the test guest. The scripts in qemu and vm-images build and boot it. */
@NullMarked
package dev.platter.guest;

import org.jspecify.annotations.NullMarked;
