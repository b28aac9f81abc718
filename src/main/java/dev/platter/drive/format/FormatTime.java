package dev.platter.drive.format;

import dev.platter.model.Model;
import java.time.Duration;

/** The least time that a format takes. */
public interface FormatTime {
  /** As long as the model's mechanism would need to write every track. */
  FormatTime REAL = (model, bytes) -> model.mechanics().timeToSweep(bytes);

  static FormatTime of(Duration duration) {
    return (model, bytes) -> duration;
  }

  Duration toFormat(Model model, long bytes);
}
