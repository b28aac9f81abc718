package dev.platter.drive.store;

import com.fasterxml.jackson.databind.annotation.JsonDeserialize;
import dev.platter.drive.defect.DefectChange;
import dev.platter.drive.defect.DefectTables;
import dev.platter.drive.state.DriveState;
import dev.platter.input.Checks;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The content of {@code state.json}.
 *
 * @param secondsSinceFormat the time served since the last format
 */
record StateFile(
    @JsonDeserialize(using = FlatState.EitherShape.class) DriveState drive,
    long secondsSinceFormat,
    DefectTables defects) {
  StateFile {
    Objects.requireNonNull(drive);
    Objects.requireNonNull(defects);
    requireInRange(secondsSinceFormat);
  }

  /** An entry of {@code state.log}. What it leaves alone is null. */
  record Change(
      @JsonDeserialize(using = FlatState.EitherShape.class) @Nullable DriveState drive,
      long secondsSinceFormat,
      @Nullable DefectChange defects) {
    Change {
      requireInRange(secondsSinceFormat);
    }
  }

  private static void requireInRange(long seconds) {
    Checks.require(seconds >= 0 && seconds < 1L << 32, "the time served is out of range");
  }
}
