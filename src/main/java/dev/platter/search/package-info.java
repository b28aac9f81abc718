/**
 * The loop of a search for failures: it runs a checker on each case, in the guest or on the host,
 * and confirms, shrinks and groups what fails.
 */
@NullMarked
package dev.platter.search;

import org.jspecify.annotations.NullMarked;
