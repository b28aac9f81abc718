/** Records of the commands that a target has served, as text, JSON or pcap. */
@NullMarked
package dev.platter.trace;

import org.jspecify.annotations.NullMarked;
