package dev.platter.drive.state;

import dev.platter.drive.defect.AdvancedFormat;
import dev.platter.input.Checks;
import dev.platter.model.Mechanics;
import java.util.Objects;

/**
 * What a drive was made with. No command changes it.
 *
 * @param factoryDefects how many primary defects there were at first, which fixes the geometry
 * @param lazyFill a pattern is only recorded, and not written
 */
public record Construction(
    long bytes, int spares, int factoryDefects, AdvancedFormat advancedFormat, boolean lazyFill) {
  public Construction {
    Objects.requireNonNull(advancedFormat);
    Checks.require(factoryDefects >= 0, "the factory's defects are out of range");
    Checks.require(bytes > 0 && bytes <= Mechanics.MAX_BYTES, "the size is out of range");
    Checks.require(spares >= 0 && spares <= DriveSpec.MAX_DEFECTS, "spares is out of range");
  }
}
