/**
 * Owns the test guest: QEMU, its monitor, the guest's ports and the saved copies of it. The scripts
 * in vm-images build the guest, and are what runs inside it.
 */
@NullMarked
package dev.platter.guest;

import org.jspecify.annotations.NullMarked;
