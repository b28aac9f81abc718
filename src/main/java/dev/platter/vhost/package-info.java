/**
 * A vhost-user back end for any virtio device: messages, guest memory, rings and in-flight
 * tracking. This is public API. Implement {@link dev.platter.vhost.Device}, and call {@link
 * dev.platter.vhost.VhostServer#listen}.
 */
@NullMarked
package dev.platter.vhost;

import org.jspecify.annotations.NullMarked;
