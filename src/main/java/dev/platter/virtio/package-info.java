/** The virtio-scsi transport: its request, control and event queues. */
@NullMarked
package dev.platter.virtio;

import org.jspecify.annotations.NullMarked;
