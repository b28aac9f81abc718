/** Fault rules, which sit between a transport and its target, and power cuts. */
@NullMarked
package dev.platter.fault;

import org.jspecify.annotations.NullMarked;
