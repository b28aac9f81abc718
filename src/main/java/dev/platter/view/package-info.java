/**
 * What people look at: the terminal screen of platter watch, the SVG of platter map, and reports on
 * fault rules.
 */
@NullMarked
package dev.platter.view;

import org.jspecify.annotations.NullMarked;
