/** What people look at: the terminal screen of platter watch, and the SVG of platter map. */
@NullMarked
package dev.platter.view;

import org.jspecify.annotations.NullMarked;
