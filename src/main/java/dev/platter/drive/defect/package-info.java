/** Where blocks lie: the geometry, flaws, defect lists, spares and retired sectors. */
@NullMarked
package dev.platter.drive.defect;

import org.jspecify.annotations.NullMarked;
